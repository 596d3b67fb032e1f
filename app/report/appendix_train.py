"""The words and tables of one train in the appendix."""

from typing import TypedDict

from ..analysis.results import BlockResult, ChannelResult
from ..words import columns, response_timing, single_train
from ..words.numbers import NONE, number, percent
from ..words.tables import Table, table

_COEFFICIENTS = (
    f"{columns.GAIN.heading} [95 %]",
    "Peak Hz",
    "Reproduced",
    *columns.headings(columns.PAPERS_COLUMNS[1:]),
)
_COUPLING = ("Coherence", "Significant %", "Joint rec. / chance", "Determinism")
LEGEND = (
    "Each train has the figures of Dick's papers. Peak Hz: where the wavelet spectrum peaks near the "
    "flash rate. Reproduced: no if that peak is at the edge of the band searched. Coherence: how closely "
    "EEG and light go together at the flash rate, from 0 to 1. Significant %: the share of the train in which that "
    "is above chance. Joint rec. / chance: how often EEG and light return to an earlier state together, over what "
    "chance gives. Determinism: the share of those returns that come in runs. For each harmonic: its amplitude; "
    "SNR, its power over that of the frequencies beside it; and locking, how steady its phase is, from 0 to 1."
)


class BlockPage(TypedDict):
    """`figure` names a file beside the template."""

    title: str
    facts: str
    figure: str
    coefficients: Table
    harmonics: Table
    remarks: list[str]


def block_page(block: BlockResult) -> BlockPage:
    """The tables show the first four channels."""
    channels = list(block.channels.items())[:4]
    head = [cell for h in channels[0][1].harmonics for cell in (f"{h.frequency_hz:g} Hz: µV", "SNR dB", "Locking")]
    remarks = [*response_timing.locked_intervals(block), *_other_sites_absences(block), *_absences(block)]
    return {
        "title": single_train.title(block),
        "facts": single_train.block_facts(block),
        "figure": f"block{block.number}.png",
        "coefficients": table(("Site", *_COEFFICIENTS, *_COUPLING), [_coefficient_row(*entry) for entry in channels]),
        "harmonics": table(("Site", *head), [_harmonic_row(*entry) for entry in channels]),
        "remarks": [block.origin_caution, *remarks] if block.origin_caution else remarks,
    }


def _coefficient_row(site: str, channel: ChannelResult) -> list[str]:
    coherence, recurrence = channel.coherence, channel.recurrence
    return [
        site,
        single_train.k_drive(channel),
        number(channel.peak_hz),
        {True: "yes", False: "no", None: NONE}[channel.reproduced],
        *single_train.timing(channel),
        number(coherence.mean if coherence else None),
        percent(coherence.significant_share if coherence else None),
        number(recurrence.joint_rate_over_chance if recurrence else None),
        number(recurrence.determinism if recurrence else None),
    ]


def _harmonic_row(site: str, channel: ChannelResult) -> list[str]:
    cells = [site]
    for harmonic in channel.harmonics:
        cells += [number(harmonic.amplitude_uv), number(harmonic.snr_db, 1), number(harmonic.phase_locking)]
    return cells


def _other_sites_absences(block: BlockResult) -> list[str]:
    """The notes under the table of trains give those of the leading site."""
    told = single_train.missing_values(block, single_train.leading_site(block))
    return [line for line in single_train.missing_values(block) if line not in told]


def _absences(block: BlockResult) -> list[str]:
    channel = block.channels[single_train.leading_site(block)]
    if block.driven is None and channel.peak_hz is None:
        return []  # nothing could be measured, and the findings say why
    absent = [
        f"No amplitude at {h.frequency_hz:g} Hz: {h.reasons['amplitude_uv']}."
        for h in channel.harmonics
        if h.amplitude_uv is None
    ]
    return absent + [
        f"No {name} values: {channel.reasons[name]}." for name in ("coherence", "recurrence") if name in channel.reasons
    ]
