"""What an outside file's own annotations say around the trains, as typed."""

import re
from collections import Counter
from collections.abc import Sequence

from ..analysis.results import Moment

_MOST_LINES = 40
_MOST_TIMES = 4
_MOST_CHARACTERS = 240


def every_annotation(annotations: Sequence[Moment]) -> list[str]:
    return [f"Annotation at {annotation.time_s:.1f} s: {annotation.text}" for annotation in annotations]


def annotation_lines(annotations: Sequence[Moment]) -> list[str]:
    entries, are_all = chief_annotations(annotations, _MOST_LINES)
    lines = [f"Annotation at {entry}" for entry in entries]
    if not are_all:
        lines.append(f"The report and results.json have all {len(annotations)} annotations in full.")
    return lines


def chief_annotations(annotations: Sequence[Moment], room: int) -> tuple[list[str], bool]:
    """At most `room` entries in order of time, one for each text, and whether they tell everything.

    A machine repeats itself with other numbers and a person does not, so in a flood the rarest wordings are kept.
    """
    times_s: dict[str, list[float]] = {}
    for annotation in annotations:
        times_s.setdefault(annotation.text, []).append(annotation.time_s)
    uses = Counter(_wording(annotation.text) for annotation in annotations)
    kept = sorted(times_s, key=lambda text: uses[_wording(text)])[:room]
    kept.sort(key=lambda text: times_s[text][0])
    is_cut = any(len(text) > _MOST_CHARACTERS or len(times_s[text]) > _MOST_TIMES for text in kept)
    return [_entry(text, times_s[text]) for text in kept], len(kept) == len(times_s) and not is_cut


def _wording(text: str) -> str:
    return re.sub(r"[\d.,\s]+", "", text)


def _entry(text: str, times_s: Sequence[float]) -> str:
    when = ", ".join(f"{time_s:.1f}" for time_s in times_s[:_MOST_TIMES]) + " s"
    if len(times_s) > _MOST_TIMES:
        when += f" and {len(times_s) - _MOST_TIMES} more"
    one_line = " ".join(text[:_MOST_CHARACTERS].splitlines())
    if len(text) > _MOST_CHARACTERS:
        one_line += "…"
    return f"{when}: {one_line}"
