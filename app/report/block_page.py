"""The words and tables of one block's page in the report."""

from collections.abc import Sequence
from typing import TypedDict

from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, ChannelResult
from . import text

_COEFFICIENTS = ("k_drive [95 %]", "Peak Hz", "Reproduced", "k_hold", "t_rise s", "t_delay s")
_COUPLING = ("Coherence", "Significant %", "Joint rec. / chance", "Determinism")


class Table(TypedDict):
    """As the template takes one."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]


class BlockPage(TypedDict):
    """`figure` names a file beside the template."""

    title: str
    facts: str
    figure: str
    coefficients: Table
    harmonics: Table
    remarks: list[str]


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return {"head": head, "rows": rows}


def block_page(block: BlockResult) -> BlockPage:
    """The tables show the first four channels."""
    channels = list(block.channels.items())[:4]
    head = [cell for h in channels[0][1].harmonics for cell in (f"{h.frequency_hz:g} Hz: µV", "SNR dB", "Locking")]
    return {
        "title": text.block_title(block),
        "facts": text.block_facts(block),
        "figure": f"block{block.number}.png",
        "coefficients": table(("Site", *_COEFFICIENTS, *_COUPLING), [_coefficient_row(*entry) for entry in channels]),
        "harmonics": table(("Site", *head), [_harmonic_row(*entry) for entry in channels]),
        "remarks": [
            *block_remarks(block),
            *text.response_lines(block),
            *text.missing_values(block),
            *_absences(block),
            *[text.BRACKETS] * text.has_brackets(block),
        ],
    }


def _coefficient_row(site: str, channel: ChannelResult) -> list[str]:
    coherence, recurrence = channel.coherence, channel.recurrence
    return [
        site,
        text.k_drive(channel),
        text.number(channel.peak_hz),
        {True: "yes", False: "no", None: text.NONE}[channel.reproduced],
        *text.timing(channel),
        text.number(coherence.mean if coherence else None),
        text.percent(coherence.significant_share if coherence else None),
        text.number(recurrence.joint_rate_over_chance if recurrence else None),
        text.number(recurrence.determinism if recurrence else None),
    ]


def _harmonic_row(site: str, channel: ChannelResult) -> list[str]:
    cells = [site]
    for harmonic in channel.harmonics:
        cells += [
            text.number(harmonic.amplitude_uv),
            text.number(harmonic.snr_db, 1),
            text.number(harmonic.phase_locking),
        ]
    return cells


def _absences(block: BlockResult) -> list[str]:
    channel = block.channels[text.leading_site(block)]
    if block.driven is None and channel.peak_hz is None:
        return []  # nothing could be measured, and the remarks say why
    absent = [
        f"No amplitude at {h.frequency_hz:g} Hz: {h.reasons['amplitude_uv']}."
        for h in channel.harmonics
        if h.amplitude_uv is None
    ]
    if block.asymmetry is None and block.driven is not None:
        absent.append(f"No asymmetry: {block.reasons['asymmetry']}.")
    return absent + [
        f"No {name} values: {channel.reasons[name]}." for name in ("coherence", "recurrence") if name in channel.reasons
    ]
