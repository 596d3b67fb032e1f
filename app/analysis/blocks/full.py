"""The slow parts of a block's analysis."""

from ..measured import Why
from ..results import BlockResult
from ..study import Study
from .coupling import ThresholdRule, coherence_at_flash_rate, recurrence_measures
from .energy import band_energy
from .excerpt import BlockExcerpt, synchronised


def with_full_analysis(study: Study, result: BlockResult, threshold_rule: ThresholdRule = "rate") -> BlockResult:
    """Coherence and recurrence at the occipital channels, and band energy at all."""
    skipped = Why(
        "the train was excluded" if result.status == "excluded" else "it is given for occipital channels only"
    )
    channels = {
        site: channel.updated(coherence=skipped, recurrence=skipped) for site, channel in result.channels.items()
    }
    if result.status == "excluded":
        return result.updated(channels=channels, band_energy=skipped)
    block, _ = synchronised(study, study.blocks[result.number - 1])
    excerpt = BlockExcerpt(study, block, [study.sites[site] for site in study.main_sites])
    for row, site in enumerate(study.main_sites):
        channels[site] = channels[site].updated(
            coherence=coherence_at_flash_rate(excerpt, row),
            recurrence=recurrence_measures(excerpt, row, threshold_rule),
        )
    return result.updated(channels=channels, band_energy=band_energy(study, block))
