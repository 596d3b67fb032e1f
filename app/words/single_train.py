"""Results in words and figures, the same in the terminal, the window and the report."""

from typing import TYPE_CHECKING

from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, ChannelResult, Course, Results
from ..analysis.summary import main_channels
from . import columns, photosensitivity, response_timing
from .file_annotations import chief_annotations
from .lists import first_sentence
from .numbers import NONE, number, p_value, percent

if TYPE_CHECKING:
    from ..store.folder import Session

COLUMNS = columns.headings(columns.TRAIN_COLUMNS)
BRACKETS = (
    "Values in round brackets describe no response: the train was not driven, or its wavelet curve mostly follows the "
    "background, such as alpha."
)
_COEFFICIENT_WORDS = {
    "k_drive": "energy gain",
    "k_hold": "retention",
    "t_rise_s": "time to peak",
    "t_delay_s": "time to half",
}
_MOST_ANNOTATIONS = 40
_STATUS = {
    "aborted": "The session was ended before its protocol was complete.",
    "interrupted": "The session was interrupted: it was cut off without a proper end.",
}


def leading_site(block: BlockResult) -> str:
    """The channel to show: Oz as in the papers, unless it has no coefficients."""
    occipital = [site for site, channel in block.channels.items() if any(channel is c for c in main_channels(block))]
    return min(occipital, key=lambda site: (block.channels[site].peak_hz is None, site != "Oz"))


def verdict(block: BlockResult) -> str:
    remarks = [block.status] * (block.status not in ("complete", "excluded")) + ["provisional"] * block.provisional
    return block.verdict + (f" ({', '.join(remarks)})" if remarks else "")


def timing(channel: ChannelResult) -> list[str]:
    cells = [number(value) for value in (channel.k_hold, channel.t_rise_s, channel.t_delay_s)]
    return [cell if channel.timing_meaningful or cell == NONE else f"({cell})" for cell in cells]


def k_drive(channel: ChannelResult) -> str:
    interval = channel.k_drive_interval
    return number(channel.k_drive) + (f" [{interval[0]:.3g}, {interval[1]:.3g}]" if interval else "")


def block_row(block: BlockResult, site: str | None = None) -> list[str]:
    """The cells under COLUMNS."""
    site = site if site in block.channels else leading_site(block)
    channel = block.channels[site]
    return [
        str(block.number), f"{block.frequency_hz:g}", number(block.onset_s, 1), number(block.duration_s, 1),
        verdict(block), p_value(block.p_value), number(block.response_uv, 1), site, number(channel.k_drive),
        *timing(channel), *response_timing.locked_cells(block),
    ]  # fmt: skip


def remarked_row(block: BlockResult, site: str) -> list[str]:
    """The row, and a last cell with its remarks and the reason for each dash."""
    remarks = [*block_remarks(block), *response_timing.evoked_lines(block)]
    absences = [*response_timing.locked_absences(block), *missing_values(block, site)]
    return [*block_row(block, site), " ".join([*remarks, *absences])]


def response_lines(block: BlockResult) -> list[str]:
    """The response's timing and its evoked peak."""
    return [*response_timing.locked_lines(block), *response_timing.evoked_lines(block)]


def has_brackets(block: BlockResult) -> bool:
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


def block_title(block: BlockResult) -> str:
    return f"Block {block.number}: {block.frequency_hz:g} Hz, {verdict(block)}"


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
    lines = [block_title(block), block_facts(block), *block_remarks(block), *response_lines(block)]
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
    return [*lines, *missing_values(block), *[BRACKETS] * has_brackets(block)]


def tally(results: Results) -> str:
    return f"{sum(bool(block.driven) for block in results.blocks)} of {len(results.blocks)} blocks driven"


def heading(session: "Session", results: Results) -> str:
    info, subject = session.info, session.subject
    return " · ".join(filter(None, [subject.code, subject.name, info.when, info.test_name, tally(results)]))


def events(session: "Session", results: Results) -> list[str]:
    """All that a reader must know beside the numbers, the gravest first."""
    return [*course_lines(results), *_cautions(session, results)]


def _cautions(session: "Session", results: Results) -> list[str]:
    return [
        *excluded_stretch_lines(session),
        *(f"Block {block.number}: {remark}" for block in results.blocks for remark in block_remarks(block)),
        *results.session.warnings,
    ]


def excluded_stretch_lines(session: "Session") -> list[str]:
    return [f"Excluded, {s.from_s:.1f} to {s.to_s:.1f} s: {s.reason}" for s in session.review.excluded_stretches]


def uneventful(results: Results) -> str:
    """In place of `events` where there are none. An outside file has no record of stops and marks to be empty."""
    if results.session.status == "imported":
        return "This is an outside file: Photic does not know whether the test was stopped, or what the operator saw."
    return "The operator marked no PPR. There were no stops, and nothing was left out."


def notes(results: Results) -> list[str]:
    return [f"Note at {note.time_s:.1f} s: {note.text}" for note in results.session.notes]


def course_lines(results: Results) -> list[str]:
    """What happened in the session, the gravest first."""
    if results.session.pprs or results.session.discharges:
        return [*photosensitivity.finding_lines(results), *annotation_lines(results.session), *_conduct_lines(results)]
    status, conduct = status_lines(results.session), _conduct_lines(results)
    return [
        *status,
        *photosensitivity.finding_lines(results),
        *annotation_lines(results.session),
        *conduct[len(status) :],
    ]


def annotation_lines(course: Course) -> list[str]:
    entries, are_all = chief_annotations(course.annotations, _MOST_ANNOTATIONS)
    more = f"The report and results.json have all {len(course.annotations)} annotations in full."
    return [*(f"Annotation at {entry}" for entry in entries), *[more] * (not are_all)]


def status_lines(course: Course) -> list[str]:
    return [_STATUS[course.status]] if course.status in _STATUS else []


def _conduct_lines(results: Results) -> list[str]:
    """How the session departed from its protocol."""
    course = results.session
    stops = [f"Stop at {stop.time_s:.1f} s: {first_sentence(stop.text)}" for stop in course.stops]
    return [*status_lines(course), *stops, *not_given_lines(course), *gap_lines(results)]


def not_given_lines(course: Course) -> list[str]:
    lines = [
        f"Possibly given: {train.frequency_hz:g} Hz was ordered at {train.time_s:.1f} s, with no flash reported."
        for train in course.possibly_given
    ]
    for reason in dict.fromkeys(entry.reason for entry in course.not_tested):
        rates = ", ".join(f"{entry.frequency_hz:g}" for entry in course.not_tested if entry.reason == reason)
        lines.append(f"Not tested: {rates} Hz. {reason}")
    return lines


def gap_lines(results: Results) -> list[str]:
    lost_s = sum(to_s - from_s for from_s, to_s in results.gaps_s)
    return [f"Gaps in the EEG: {len(results.gaps_s)}, {lost_s:.2f} s in all."] * bool(results.gaps_s)
