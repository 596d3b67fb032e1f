"""The report's opening on PPRs, flags and annotations, and its pages of EEG, as photosensitivity.typ prints them."""

from pathlib import Path
from typing import TypedDict

from ..analysis.results import Course, Ppr, Results
from ..store.folder import Session
from ..words import photosensitivity
from ..words.file_annotations import chief_annotations, every_annotation
from ..words.photosensitivity import Finding
from .figures.eeg_figure import Marked, draw_eeg
from .figures.rates_chart import draw_rates, outcomes

MOST_FLAG_PAGES = 12
_OPENING_FLAGS = 5
_OPENING_ANNOTATIONS = 24
_OPENING_ANNOTATION_CHARACTERS = 1500


class Entry(TypedDict):
    headline: str
    description: str
    facts: str
    page: int | None  # its place among the pages of EEG


class EegPage(TypedDict):
    entry: Entry
    figure: str
    caption: str


class Photosensitivity(TypedDict):
    """`title` is empty where there is neither a PPR nor a flag. Figures name files beside the template."""

    title: str
    has_ppr: bool
    ranges: list[str]
    entries: list[Entry]
    remarks: list[str]
    chart: str | None
    eeg_pages: list[EegPage]
    further_entries: list[Entry]
    annotations: list[str]
    further_annotations: list[str]  # all of them, if page one does not tell everything


def photosensitivity_pages(session: Session, results: Results, folder: Path) -> Photosensitivity:
    """Draws its figures into `folder`."""
    course = results.session
    findings = _findings(session, results)
    n_pages, n_opening = len(course.pprs) + MOST_FLAG_PAGES, len(course.pprs) + _OPENING_FLAGS
    entries = [
        Entry(headline=f.headline, description=f.description, facts=f.facts, page=index if index < n_pages else None)
        for index, (f, _) in enumerate(findings)
    ]
    eeg_pages = []
    for index, (_, marked) in enumerate(findings[:n_pages]):
        caption = draw_eeg(folder / f"eeg{index}.png", session.unreviewed, marked)
        if course.status == "imported":
            caption += f" Trains are from {course.evidence}; flashes that the file does not time are drawn evenly."
        eeg_pages.append(EegPage(entry=entries[index], figure=f"eeg{index}.png", caption=caption))
    chart = None
    if findings and (rates := outcomes(session, course)):
        draw_rates(folder / (chart := "rates.png"), rates, course)
    annotations, are_all = _opening_annotations(course)
    return Photosensitivity(
        title=_title(course),
        has_ppr=bool(course.pprs),
        ranges=photosensitivity.range_lines(course),
        entries=entries[:n_opening],
        remarks=[*_flag_remarks(course, len(entries) - n_opening), *photosensitivity.withdrawn_lines(course)],
        chart=chart,
        eeg_pages=eeg_pages,
        further_entries=entries[n_opening:],
        annotations=annotations,
        further_annotations=[] if are_all else every_annotation(course.annotations),
    )


def _title(course: Course) -> str:
    if course.pprs:
        return "Photoparoxysmal response (PPR)"
    return "Possible discharges flagged by the watch" if course.discharges else ""


def _findings(session: Session, results: Results) -> list[tuple[Finding, Marked]]:
    """The PPRs, each with the flags that it confirms, and then the other flags."""
    course, eye_changes = results.session, session.study.eyes
    found = [
        (photosensitivity.ppr_finding(ppr, course, eye_changes, results.blocks), _marked(ppr, course))
        for ppr in course.pprs
    ]
    for number, flag in photosensitivity.unconfirmed_flags(course):
        marked = Marked(label=f"Flag {number}", stretch=(flag.onset_s, flag.end_s), moment_label="onset")
        found.append((photosensitivity.flag_finding(number, flag, results, eye_changes), marked))
    return found


def _marked(ppr: Ppr, course: Course) -> Marked:
    flagged = tuple((flag.onset_s, flag.end_s) for flag in course.discharges if ppr.number in flag.ppr_numbers)
    is_the_flag = ppr.timed_by == "watch" and ppr.duration_s is not None and len(flagged) == 1
    return Marked(
        label=f"PPR {ppr.number}",
        stretch=(ppr.onset_s, ppr.onset_s + (ppr.duration_s or 0)),
        moment_label="key press" if ppr.timed_by == "key" else "onset",
        flagged=() if is_the_flag else flagged,
    )


def _flag_remarks(course: Course, n_further: int) -> list[str]:
    if (tally := photosensitivity.flag_tally(course)) is None:
        return []
    sentences = [tally]
    if any(flag.decision == "open" for flag in course.discharges):
        sentences.append("An undecided flag needs a person to read its EEG and confirm or dismiss it.")
    if n_further > 0:
        sentences.append(f"Under “Further flags”: {n_further} more.")
    if (n_undrawn := len(photosensitivity.unconfirmed_flags(course)) - MOST_FLAG_PAGES) > 0:
        sentences.append(
            f"Only {MOST_FLAG_PAGES} flags have a page of EEG, the undecided ones in the light first; "
            f"see the other {n_undrawn} in Photic's review."
        )
    return [" ".join(sentences)]


def _opening_annotations(course: Course) -> tuple[list[str], bool]:
    room = _OPENING_ANNOTATIONS
    while True:
        entries, are_all = chief_annotations(course.annotations, room)
        if sum(map(len, entries)) <= _OPENING_ANNOTATION_CHARACTERS:
            return entries, are_all
        room -= 1
