"""One train's result, as a table's row and in sentences."""

from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, ChannelResult
from ..analysis.summary import main_channels
from . import origin, response_timing
from .numbers import NONE, number, p_value, percent, size

BRACKETS = (
    "Values in round brackets describe no response: driving was not established, or the wavelet curve mostly follows "
    "the background, such as alpha."
)
_COEFFICIENT_WORDS = {
    "k_drive": "energy gain",
    "k_hold": "retention",
    "t_rise_s": "time to peak",
    "t_delay_s": "time to half",
}


def leading_site(block: BlockResult) -> str:
    """The channel to show: Oz as in the papers, unless it has no coefficients."""
    occipital = [site for site, channel in block.channels.items() if any(channel is c for c in main_channels(block))]
    return min(occipital, key=lambda site: (block.channels[site].peak_hz is None, site != "Oz"))


def verdict(block: BlockResult) -> str:
    remarks = [] if block.status in ("complete", "excluded") else [block.status]
    if block.provisional:
        remarks.append("provisional")
    return origin.train_verdict(block) + (f" ({', '.join(remarks)})" if remarks else "")


def timing(channel: ChannelResult) -> list[str]:
    cells = [number(channel.k_hold), number(channel.t_rise_s, 1), number(channel.t_delay_s, 1)]
    return [cell if channel.timing_meaningful or cell == NONE else f"({cell})" for cell in cells]


def k_drive(channel: ChannelResult) -> str:
    interval = channel.k_drive_interval
    return number(channel.k_drive) + (f" [{interval[0]:.3g}, {interval[1]:.3g}]" if interval else "")


def block_row(block: BlockResult, site: str | None = None) -> list[str]:
    """The cells under `columns.TRAIN_COLUMNS`."""
    site = site if site in block.channels else leading_site(block)
    channel = block.channels[site]
    return [
        str(block.number), f"{block.frequency_hz:g}", number(block.onset_s, 1), number(block.duration_s, 1),
        verdict(block), p_value(block.p_value), _response(block), site,
        number(channel.k_drive), *timing(channel), *response_timing.locked_cells(block),
    ]  # fmt: skip


def _response(block: BlockResult) -> str:
    return NONE if block.response_uv is None else origin.marked(size(block.response_uv), block)


def remarked_row(block: BlockResult, site: str) -> list[str]:
    """The row, and a last cell with its remarks and the reason for each dash."""
    remarks = [*block_remarks(block), *response_timing.evoked_lines(block)]
    absences = [*response_timing.locked_remarks(block), *missing_values(block, site)]
    return [*block_row(block, site), " ".join([*remarks, *absences])]


def _has_brackets(block: BlockResult) -> bool:
    """Whether `timing` puts any of the block's values in brackets."""
    return any(
        not channel.timing_meaningful and (channel.k_hold, channel.t_rise_s, channel.t_delay_s) != (None,) * 3
        for channel in block.channels.values()
    )


def missing_values(block: BlockResult, only_site: str | None = None) -> list[str]:
    """Why each absent coefficient is absent, with those of one reason together."""
    by_reason: dict[str, dict[str, list[str]]] = {}
    for site, channel in block.channels.items():
        for name, words in _COEFFICIENT_WORDS.items():
            if name in channel.reasons and only_site in (None, site):
                by_reason.setdefault(channel.reasons[name], {}).setdefault(site, []).append(words)
    by_reason.pop(block.reasons.get("driven", ""), None)  # the remarks give that one
    lines = []
    for reason, sites in by_reason.items():
        names = dict.fromkeys(name for listed in sites.values() for name in listed)
        lines.append(f"No {', '.join(names)} at {', '.join(sites)}: {reason}.")
    return lines


def title(block: BlockResult) -> str:
    return f"Train {block.number}: {block.frequency_hz:g} Hz, {verdict(block)}"


def block_facts(block: BlockResult) -> str:
    facts = [
        f"{block.n_flashes} flashes over {block.duration_s:.1f} s from {block.onset_s:.1f} s",
        f"baseline {block.baseline_s:.1f} s",
        f"relaxation {block.relaxation_s:.1f} s",
        f"eyes {block.eyes or 'not stated'}",
    ]
    if block.p_value is not None:
        facts.append(f"p {p_value(block.p_value)} from {', '.join(block.tested_channels)}")
    return "; ".join(facts) + "."


def block_in_words(block: BlockResult) -> list[str]:
    lines = [title(block), block_facts(block), *block_remarks(block)]
    lines += [*response_timing.locked_lines(block), *response_timing.evoked_lines(block)]
    if block.driven is None:
        return [*lines, *missing_values(block)]
    asymmetry = f"{percent(block.asymmetry, '+')} %" if block.asymmetry is not None else block.reasons["asymmetry"]
    lines.append(
        f"Corrected p {p_value(block.p_corrected)}; artefact {percent(block.artefact_share)} %; asymmetry: {asymmetry}."
    )
    for site, channel in block.channels.items():
        parts = [
            f"{h.frequency_hz:g} Hz: {number(h.amplitude_uv)} µV, "
            f"SNR {number(h.snr_db, 1)} dB, locking {number(h.phase_locking)}"
            for h in channel.harmonics
        ]
        lines.append(f"{site}: energy gain {k_drive(channel)}; {'; '.join(parts)}.")
    lines += missing_values(block)
    if _has_brackets(block):
        lines.append(BRACKETS)
    return lines
