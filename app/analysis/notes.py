"""What notes say of seizures, discharges and hyperventilation, in any language of the vocabulary."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ...drivers.files.recording import Annotation
from ...drivers.files.vocabulary import Kind, words_of
from .course import Hyperventilation
from .study import Block

_LONGEST_TEXT = 2000
_USUAL_S = 180.0  # what hyperventilation is taken to last where no end is marked
_LONGEST_SILENCE_S = 600.0  # an end that comes later than this after the last note on it is not its end
_SHORTEST_STATED_S = 10.0  # some systems give every annotation a second or so
_TIMER = re.compile(r"(?<![\d:])(0?\d):([0-5]\d)(?![\d:])")


@lru_cache(maxsize=4096)
def _kinds(text: str) -> frozenset[Kind]:
    return frozenset(kind for word in words_of(text[:_LONGEST_TEXT]) for kind in word.kinds)


def names_seizure(text: str) -> bool:
    """Also where it denies one: a note is shown as typed, and never counted."""
    return Kind.SEIZURE in _kinds(text)


def names_seizure_or_discharge(text: str) -> bool:
    return bool(_kinds(text) & {Kind.SEIZURE, Kind.DISCHARGE})


def hyperventilation(
    notes: Sequence[Annotation], blocks: Sequence[Block], duration_s: float
) -> tuple[Hyperventilation, ...]:
    """From a start, a bare label or a timer to an end or a note of the time after it; or for a note's own duration."""
    periods: list[Hyperventilation] = []
    start_s, last_s = None, 0.0

    def close(from_s: float, to_s: float | None = None) -> None:
        end_known = to_s is not None
        if to_s is None:
            trains_s = [block.onset_s for block in blocks if block.onset_s > last_s]
            to_s = min([max(last_s, from_s + _USUAL_S), *trains_s])
        from_s, to_s = max(from_s, periods[-1].to_s if periods else 0.0), min(to_s, duration_s)
        if to_s > from_s:
            periods.append(Hyperventilation(from_s=from_s, to_s=to_s, end_known=end_known))

    for note in sorted(note for note in notes if Kind.HYPERVENTILATION in _kinds(note.text)):
        kinds = _kinds(note.text)
        if kinds & {Kind.SEIZURE, Kind.DISCHARGE}:  # "seizure ends in HV" ends only the seizure
            kinds -= {Kind.START, Kind.STOP, Kind.AFTER}
        is_end = bool(kinds & {Kind.STOP, Kind.AFTER})
        if start_s is not None and note.onset_s - last_s > (_USUAL_S if Kind.START in kinds else _LONGEST_SILENCE_S):
            close(start_s)
            start_s = None
        if is_end:
            if start_s is not None:
                since_s = 0.0 if Kind.STOP in kinds else _timer_s(note.text)
                close(start_s, max(last_s, note.onset_s - since_s))
            start_s = None
        elif Kind.ASIDE in kinds:
            continue
        elif note.duration_s >= _SHORTEST_STATED_S:
            close(note.onset_s if start_s is None else start_s, note.onset_s + note.duration_s)
            start_s = None
        elif start_s is not None:
            last_s = note.onset_s
        elif Kind.START in kinds:
            start_s = last_s = note.onset_s
        elif _is_label(note.text) and not (periods and note.onset_s <= periods[-1].to_s):
            start_s, last_s = note.onset_s - _timer_s(note.text), note.onset_s
    if start_s is not None:
        close(start_s)
    return tuple(periods)


def _is_label(text: str) -> bool:
    """Such as "HV" or "HV 1 min", unlike "explained HV"."""
    return all(word.kinds & {Kind.HYPERVENTILATION, Kind.FILLER} for word in words_of(text[:_LONGEST_TEXT]))


def _timer_s(text: str) -> float:
    """Of "HV 01:30"."""
    timer = _TIMER.search(text)
    return 60.0 * int(timer[1]) + int(timer[2]) if timer else 0.0
