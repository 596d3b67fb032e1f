"""A session's results as CSV tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...dsp.coefficients import GUARD_CYCLES
from ..analysis.curves import BlockCurves
from ..analysis.excerpt import BlockExcerpt, synchronised
from ..analysis.pipeline import OnProgress
from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, Results
from ..analysis.study import Study
from .spreadsheet import write_csv

_BLOCK = (
    "frequency_hz", "onset_s", "duration_s", "n_flashes", "status", "eyes", "verdict", "driven", "p_value",
    "p_corrected", "response_uv", "asymmetry",
)  # fmt: skip
_CHANNEL = (
    "k_drive", "peak_hz", "reproduced", "k_hold", "t_rise_s", "t_delay_s", "timing_meaningful", "artefact_share",
)  # fmt: skip
_HARMONIC = ("amplitude_uv", "snr_db", "phase_locking")
_EXTRA = {
    "coherence": ("mean", "significant_share", "phase_deg"),
    "recurrence": ("joint_rate", "joint_rate_over_chance", "determinism", "laminarity", "mean_line_length"),
}
_CURVE_STEP = 8  # 32 rows a second


def write_blocks(results: Results, subject: str, path: Path, *, anonymize: bool) -> None:
    """A row for each block and channel."""
    head = [
        *("subject", "simulated", "block", "channel", *_BLOCK, *_CHANNEL, "k_drive_low", "k_drive_high"),
        *(f"h{order}_{name}" for order in (1, 2, 3) for name in _HARMONIC),
        *(f"{part}_{name}" for part, names in _EXTRA.items() for name in names),
        "remarks",
    ]
    blocks = [block.updated(status_reason=None) if anonymize else block for block in results.blocks]
    rows = ([subject, results.session.simulated, *_row(block, site)] for block in blocks for site in block.channels)
    write_csv(path, head, rows)


def _row(block: BlockResult, site: str) -> list[object]:
    channel = block.channels[site]
    absent: dict[str, list[str]] = {}
    for name, reason in (block.reasons | channel.reasons).items():
        if name not in ("band_energy", "spectra"):
            absent.setdefault(reason, []).append(name)
    for harmonic in channel.harmonics:
        for name, reason in harmonic.reasons.items():
            absent.setdefault(reason, []).extend([f"h{harmonic.order}_{name}"] * (name in _HARMONIC))
    remarks = [f"No {', '.join(names)}: {reason}." for reason, names in absent.items()]
    return [
        *(block.number, site, *(getattr(block, name) for name in _BLOCK)),
        *(getattr(channel, name) for name in _CHANNEL),
        *(channel.k_drive_interval or (None, None)),
        *(getattr(harmonic, name) for harmonic in channel.harmonics for name in _HARMONIC),
        *(getattr(getattr(channel, part), name, None) for part, names in _EXTRA.items() for name in names),
        " ".join([*block_remarks(block), *remarks]),
    ]


def write_curves(study: Study, path: Path, progress: OnProgress) -> None:
    """The driving curves of each block's main sites, 32 rows a second. Unusable blocks and sites have none."""
    head = ("block", "frequency_hz", "channel", "time_s", "from_onset_s", "eeg_curve", "light_curve")
    write_csv(path, head, _curve_rows(study, progress))


def _curve_rows(study: Study, progress: OnProgress) -> Iterator[tuple[object, ...]]:
    for number, stored in enumerate(study.blocks, 1):
        progress(number - 1, len(study.blocks))
        block, _ = synchronised(study, stored)
        excerpt = BlockExcerpt(study, block, [study.sites[site] for site in study.main_sites])
        curves = BlockCurves(study, excerpt)
        for row, site in enumerate(study.main_sites):
            if block.status == "excluded" or curves.obstacle or excerpt.states[row].obstacle:
                continue
            found = curves.curves(row)
            eeg = np.where(excerpt.usable(row, GUARD_CYCLES / block.axis_hz), found.eeg, np.nan)
            columns = np.stack([excerpt.times_s, excerpt.times_s - block.onset_s, eeg, found.light], axis=1)
            for values in columns[excerpt.between(*block.span)][::_CURVE_STEP].round(5).tolist():
                yield number, block.frequency_hz, site, *values
