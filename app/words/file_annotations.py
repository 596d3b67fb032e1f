"""What an outside file's annotations say around the trains, and any note of a seizure, as typed."""

import re
from collections import Counter
from collections.abc import Sequence

from ..analysis.course import Course, Moment
from ..analysis.notes import names_seizure

_MOST_LINES = 40
_MOST_TIMES, _MOST_SEIZURE_TIMES = 4, 10
_MOST_CHARACTERS = 240


def every_annotation(annotations: Sequence[Moment]) -> list[str]:
    return [f"{annotation.time_s:.1f} s: {annotation.text}" for annotation in annotations]


def annotation_lines(course: Course) -> list[str]:
    named, named_are_all = seizure_notes(course, _MOST_LINES)
    entries, are_all = chief_annotations(remarks_near(course), _MOST_LINES)
    lines = [f"{'Annotation' if course.status == 'imported' else 'Note'} at {entry}" for entry in named]
    lines += [f"Annotation at {entry}" for entry in entries]
    if not (are_all and named_are_all):
        lines.append("This is a selection. The report and results.json have them all in full.")
    return lines


def remarks_near(course: Course) -> list[Moment]:
    """The annotations near the trains that name no seizure or discharge."""
    named = set(course.seizure_notes)
    return [annotation for annotation in course.annotations if annotation not in named]


def seizure_notes(course: Course, room: int) -> tuple[list[str], bool]:
    """As `chief_annotations`. Those that name a seizure come first, so that no flood of spikes hides one."""
    seizures = [note for note in course.seizure_notes if names_seizure(note.text)]
    discharges = [note for note in course.seizure_notes if not names_seizure(note.text)]
    first, first_are_all = chief_annotations(seizures, room, _MOST_SEIZURE_TIMES)
    others, others_are_all = chief_annotations(discharges, room - len(first), _MOST_SEIZURE_TIMES)
    return [*first, *others], first_are_all and others_are_all


def chief_annotations(
    annotations: Sequence[Moment], room: int, most_times: int = _MOST_TIMES
) -> tuple[list[str], bool]:
    """At most `room` entries in order of time, one for each text, and whether they tell everything.

    A machine repeats itself with other numbers and a person does not, so in a flood the rarest wordings are kept.
    """
    times_s: dict[str, list[float]] = {}
    for annotation in annotations:
        times_s.setdefault(annotation.text, []).append(annotation.time_s)
    uses = Counter(_wording(annotation.text) for annotation in annotations)
    kept = sorted(times_s, key=lambda text: uses[_wording(text)])[:room]
    kept.sort(key=lambda text: times_s[text][0])
    is_cut = any(len(text) > _MOST_CHARACTERS or len(times_s[text]) > most_times for text in kept)
    return [_entry(text, times_s[text], most_times) for text in kept], len(kept) == len(times_s) and not is_cut


def _wording(text: str) -> str:
    return re.sub(r"[\d.,\s]+", "", text)


def _entry(text: str, times_s: Sequence[float], most_times: int) -> str:
    when = ", ".join(f"{time_s:.1f}" for time_s in times_s[:most_times]) + " s"
    if len(times_s) > most_times:
        when += f" and {len(times_s) - most_times} more"
    one_line = " ".join(text[:_MOST_CHARACTERS].splitlines())
    if len(text) > _MOST_CHARACTERS:
        one_line += "…"
    return f"{when}: {one_line}"
