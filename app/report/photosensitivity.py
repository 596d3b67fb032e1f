"""The report's opening on PPRs, flags and annotations, and its pages of EEG, as photosensitivity.typ prints them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypedDict

from ..analysis.course import Course, Discharge, Moment, Ppr
from ..analysis.results import Results
from ..store.folder import Session
from ..words import photosensitivity
from ..words.file_annotations import chief_annotations, every_annotation, remarks_near, seizure_notes
from ..words.photosensitivity import Finding
from ..words.whole_recording import away_flags, counts_line
from .figures.eeg_figure import Marked, draw_eeg, strips
from .figures.rates_chart import draw_rates, outcomes

MOST_FLAG_PAGES = 12
_OPENING_FLAGS, _OPENING_AWAY_FLAGS = 5, 12
_OPENING_ANNOTATIONS, _CAPTION_NOTES = 18, 8
_OPENING_NOTE_CHARACTERS, _KEPT_FOR_REMARKS = 1200, 300


class Entry(TypedDict):
    headline: str
    description: str
    facts: str
    page: int | None  # its place among the pages of EEG


class EegPage(TypedDict):
    entry: Entry
    figure: str
    caption: str


class AwayFlags(TypedDict):
    """Those in hyperventilation, or the others, in short."""

    name: str
    entries: list[Entry]


class Notes(TypedDict):
    entries: list[str]
    are_all: bool


class Photosensitivity(TypedDict):
    """`title` is empty where there is neither a PPR nor a flag. Figures name files beside the template."""

    title: str
    has_ppr: bool
    ranges: list[str]
    entries: list[Entry]
    counts: str | None
    away: list[AwayFlags]
    remarks: list[str]
    chart: str | None
    eeg_pages: list[EegPage]
    away_pages: list[EegPage]  # they follow all that is about the lamp
    further_entries: list[Entry]
    seizure_notes: Notes
    annotations: Notes
    further_annotations: list[str]  # those that page one does not tell


def photosensitivity_pages(session: Session, results: Results, folder: Path) -> Photosensitivity:
    """Draws its figures into `folder`."""
    course = results.session
    near, away = photosensitivity.unconfirmed_flags(course), away_flags(course)
    drawn = {number for number, _ in [*near, *away][:MOST_FLAG_PAGES]}
    pages: list[EegPage] = []

    def entry_of(finding: Finding, marked: Marked | None) -> Entry:
        page = len(pages) if marked else None
        entry = Entry(headline=finding.headline, description=finding.description, facts=finding.facts, page=page)
        if marked:
            caption = draw_eeg(folder / f"eeg{page}.svg", session.unreviewed, marked)
            pages.append(EegPage(entry=entry, figure=f"eeg{page}.svg", caption=caption + _about_file(session, marked)))
        return entry

    def flag_entry(number: int, flag: Discharge) -> Entry:
        marked = Marked(label=f"Flag {number}", stretch=(flag.onset_s, flag.end_s), moment_label="onset")
        return entry_of(photosensitivity.flag_finding(number, flag, results, eyes), marked if number in drawn else None)

    eyes = session.study.eyes
    entries = [
        entry_of(photosensitivity.ppr_finding(ppr, course, eyes, results.blocks), _marked(ppr, course))
        for ppr in course.pprs
    ]
    entries += [flag_entry(number, flag) for number, flag in near]
    n_near_pages, n_opening = len(pages), len(course.pprs) + _OPENING_FLAGS
    away_entries = {number: flag_entry(number, flag) for number, flag in sorted(away, key=lambda entry: entry[0])}
    opening_away = dict(away[:_OPENING_AWAY_FLAGS])
    further = [*entries[n_opening:], *(entry for n, entry in away_entries.items() if n not in opening_away)]
    chart = None
    if entries and (rates := outcomes(session, course)):
        draw_rates(folder / (chart := "rates.png"), rates, course)
    named = _fitting(lambda room: seizure_notes(course, room), _OPENING_NOTE_CHARACTERS)
    left = _OPENING_NOTE_CHARACTERS + _KEPT_FOR_REMARKS - sum(map(len, named["entries"]))
    remarks = _fitting(lambda room: chief_annotations(remarks_near(course), room), left)
    untold = [*course.further_annotations, *(() if named["are_all"] and remarks["are_all"] else course.annotations)]
    return Photosensitivity(
        title=_title(course),
        has_ppr=bool(course.pprs),
        ranges=photosensitivity.range_lines(course),
        entries=entries[:n_opening],
        counts=counts_line(course),
        away=_in_short(opening_away, away_entries),
        remarks=[
            *_flag_remarks(course, len(further), len(near) + len(away)),
            *photosensitivity.withdrawn_lines(course),
        ],
        chart=chart,
        eeg_pages=pages[:n_near_pages],
        away_pages=pages[n_near_pages:],
        further_entries=further,
        seizure_notes=named,
        annotations=remarks,
        further_annotations=every_annotation(sorted(untold, key=lambda note: note.time_s)),
    )


def _title(course: Course) -> str:
    if course.pprs:
        return "Photoparoxysmal response (PPR)"
    return "Possible discharges flagged by the watch" if course.discharges else ""


def _in_short(flags: Mapping[int, Discharge], entries: Mapping[int, Entry]) -> list[AwayFlags]:
    groups: dict[str, list[Entry]] = {}
    for number in sorted(flags):
        flag = flags[number]
        length = f"{'' if flag.end_known else 'at least '}{flag.end_s - flag.onset_s:.1f} s"
        decision = "" if flag.decision == "open" else f", {flag.decision}"
        headline = f"flag {number} at {flag.onset_s:.1f} s for {length}{decision}"
        entry = Entry(headline=headline, description="", facts="", page=entries[number]["page"])
        groups.setdefault("In hyperventilation" if flag.during == "hyperventilation" else "Elsewhere", []).append(entry)
    return [AwayFlags(name=name, entries=group) for name, group in groups.items()]


def _about_file(session: Session, marked: Marked) -> str:
    """For a page's caption: where its flashes are from, and what the technician wrote meanwhile."""
    study, sentences = session.unreviewed, [""]
    spans = strips(marked, study.blocks, study.recording.duration_s)
    from_s, to_s = spans[0][0], spans[-1][1]
    if study.course.status == "imported" and any(b.onset_s < to_s and b.end_s > from_s for b in study.blocks):
        sentences.append(
            f"Trains are from {study.course.evidence}; flashes that the file does not time are drawn evenly."
        )
    notes = [Moment(time_s=note.t, text=note.text) for note in session.file_annotations if from_s <= note.t <= to_s]
    entries, are_all = chief_annotations(notes, _CAPTION_NOTES)
    if entries:
        sentences.append(f"{'The' if are_all else 'Some of the'} file's annotations here: {'; '.join(entries)}")
    return " ".join(sentences)


def _marked(ppr: Ppr, course: Course) -> Marked:
    flagged = tuple((flag.onset_s, flag.end_s) for flag in course.discharges if ppr.number in flag.ppr_numbers)
    is_the_flag = ppr.timed_by == "watch" and ppr.duration_s is not None and len(flagged) == 1
    return Marked(
        label=f"PPR {ppr.number}",
        stretch=(ppr.onset_s, ppr.onset_s + (ppr.duration_s or 0)),
        moment_label="key press" if ppr.timed_by == "key" else "onset",
        flagged=() if is_the_flag else flagged,
    )


def _flag_remarks(course: Course, n_further: int, n_listed: int) -> list[str]:
    if (tally := photosensitivity.flag_tally(course)) is None:
        return []
    sentences = [tally]
    if any(flag.decision == "open" for flag in course.discharges):
        sentences.append("An undecided flag needs a person to read its EEG and confirm or dismiss it.")
    if away_flags(course):
        sentences.append("Flags away from the lamp get no flash rate and no part in a sensitive range.")
    sentences.append("A flag may be longer or shorter than its discharge.")
    if n_further > 0:
        sentences.append(f"Under “Further flags”: {n_further} more.")
    if (n_undrawn := n_listed - MOST_FLAG_PAGES) > 0:
        sentences.append(
            f"Only {MOST_FLAG_PAGES} flags have a page of EEG, the undecided ones in the light first; "
            f"see the other {n_undrawn} in Photic's review."
        )
    return [" ".join(sentences)]


def _fitting(chosen: Callable[[int], tuple[list[str], bool]], n_characters: int) -> Notes:
    """As many entries as page one has room for."""
    room = _OPENING_ANNOTATIONS
    while True:
        entries, are_all = chosen(room)
        if sum(map(len, entries)) <= n_characters:
            return Notes(entries=entries, are_all=are_all)
        room -= 1
