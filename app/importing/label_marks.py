"""Which labels start and stop the lamp. One with unknown words is judged by its place among the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from ...drivers.files.recording import Annotation, Span
from ...drivers.files.vocabulary import Kind
from .labels import Wording, interpret, wording_of

_LONGEST_DOUBTFUL_S = 30.0  # a label with unknown words bounds no longer train
_REPEATED_WITHIN_S = 10.0
_GATE_WITHIN_S = 1.0


class Role(Enum):
    START = auto()
    STOP = auto()
    UNCLEAR = auto()  # names the lamp, but starts and stops nothing


@dataclass(frozen=True)
class Mark:
    note: Annotation
    role: Role
    wording: Wording
    names_eyes: bool = False

    @property
    def onset_s(self) -> float:
        return self.note.onset_s

    @property
    def rate_hz(self) -> float | None:
        return self.wording.rate_hz

    @property
    def is_sure(self) -> bool:
        return not self.wording.unknown_words

    @property
    def phrase(self) -> tuple[str, ...]:
        """The same in all the labels that a system writes for one purpose."""
        return tuple(word.text for word in self.wording.words)


def marks_of(annotations: Sequence[Annotation], gates: Sequence[Span] = ()) -> list[Mark]:
    """In order of time. Every start has a rate."""
    marks = [mark for note in annotations if (mark := _mark(note))]
    marks.sort(key=lambda mark: (mark.onset_s, mark.role is Role.START))
    marks = _without_repeats(_without_numbered_remarks(marks))
    stops = _phrases_that_stop(marks)
    marks = [replace(mark, role=Role.STOP) if mark.phrase in stops else mark for mark in marks]
    return _without_doubtful_starts(marks, gates)


def gate_at(onset_s: float, gates: Sequence[Span]) -> Span | None:
    return next((gate for gate in gates if abs(gate[0] - onset_s) < _GATE_WITHIN_S), None)


def _mark(note: Annotation) -> Mark | None:
    label, wording = interpret(note.text), wording_of(note.text)
    if label and (label.meaning == "stop" or label.frequency_hz):
        return Mark(note, Role.STOP if label.meaning == "stop" else Role.START, wording, label.eyes is not None)
    may_stop = wording.has(Kind.LAMP, Kind.STIMULUS) or wording.rate_hz
    if not label and may_stop and wording.unknown_words and not wording.has(Kind.OTHER, Kind.ASIDE, Kind.FINDING):
        return Mark(note, Role.UNCLEAR, wording)
    return None


def _without_numbered_remarks(marks: Sequence[Mark]) -> list[Mark]:
    """A number with no Hz may count something else. Where starts mostly say Hz, it needs their words and an end."""
    starts = [mark for mark in marks if mark.role is Role.START]
    in_hertz = [mark for mark in starts if mark.wording.has(Kind.HERTZ)]
    usual = {tuple(word.text for word in mark.wording.words if Kind.HERTZ not in word.kinds) for mark in in_hertz}
    judged = list(marks)
    for position, mark in enumerate(marks):
        if mark.role is Role.START and not mark.wording.has(Kind.HERTZ):
            is_ended = mark.note.duration_s >= 1 or _is_stopped(mark, marks[position + 1 : position + 9])
            is_odd = 2 * len(in_hertz) >= len(starts) and not (mark.phrase in usual and is_ended)
            if is_odd or any(Kind.NUMBERED in word.kinds for word in mark.wording.words[-1:]):
                judged[position] = replace(mark, role=Role.UNCLEAR)
    return judged


def _without_repeats(marks: Sequence[Mark]) -> list[Mark]:
    """A start may stand twice, or be given again inside its train when the eyes change."""
    kept: list[Mark] = []
    for mark in marks:
        last = kept[-1] if kept else None
        if last and last.role is mark.role is Role.START and last.rate_hz == mark.rate_hz:
            is_for_eyes = mark.names_eyes and mark.is_sure and mark.phrase != last.phrase
            has_ended = last.note.duration_s >= 1 and mark.onset_s >= last.onset_s + last.note.duration_s
            within_s = _REPEATED_WITHIN_S if is_for_eyes and last.is_sure and not has_ended else 0.5
            if mark.onset_s - last.onset_s <= within_s and (last.is_sure or not mark.is_sure):
                continue
        kept.append(mark)
    return kept


def _phrases_that_stop(marks: Sequence[Mark]) -> set[tuple[str, ...]]:
    """Unknown phrases that stand, time after time, where a stop would: after a start, with no other rate."""
    uses = Counter(mark.phrase for mark in marks)
    closing = Counter(
        mark.phrase
        for position, (before, mark) in enumerate(pairwise(marks))
        if before.role is Role.START
        and not (mark.is_sure or mark.role is Role.STOP or mark.wording.has(Kind.START))
        and mark.phrase != before.phrase
        and mark.rate_hz in (None, before.rate_hz)
        and mark.onset_s - before.onset_s <= _LONGEST_DOUBTFUL_S
        and not any(after.role is Role.STOP for after in marks[position + 2 : position + 3])
    )
    shares = {phrase: count / uses[phrase] for phrase, count in closing.items() if count >= 2}
    # Where all trains have one rate, an unknown start follows an unknown stop too, but less often.
    best = max(shares.values(), default=0.0)
    return {phrase for phrase, share in shares.items() if share == best and share > 0.5}


def _without_doubtful_starts(marks: Sequence[Mark], gates: Sequence[Span]) -> list[Mark]:
    """A start with unknown words may be a remark or a stop, so it stands only where something bears it out."""
    starts = Counter(mark.phrase for mark in marks if mark.role is Role.START)
    has_sure_starts = any(mark.role is Role.START and mark.is_sure for mark in marks)
    judged: list[Mark] = []
    running: Mark | None = None
    for position, mark in enumerate(marks):
        if mark.role is Role.START and not mark.is_sure:
            is_usual, is_brief = starts[mark.phrase] >= 2, len(mark.wording.unknown_words) == 1
            is_lit = running is not None and mark.onset_s - running.onset_s <= _LONGEST_DOUBTFUL_S
            is_inside = is_lit and running is not None and running.phrase != mark.phrase
            is_ended = mark.note.duration_s >= 1 or _is_stopped(mark, marks[position + 1 : position + 9])
            is_the_only_kind = is_usual and len(starts) == 1
            is_borne_out = (
                (is_ended and not is_inside and (is_usual or is_brief or not has_sure_starts))
                or (mark.wording.has(Kind.START) and (is_usual or is_brief) and not (is_inside or has_sure_starts))
                or (is_the_only_kind and is_brief)
                or gate_at(mark.onset_s, gates)
            )
            mark = mark if is_borne_out else replace(mark, role=Role.UNCLEAR)
        if mark.role is not Role.UNCLEAR:
            running = mark if mark.role is Role.START else None
        judged.append(mark)
    return judged


def _is_stopped(start: Mark, later: Sequence[Mark]) -> bool:
    """Whether a stop comes soon, and before any other start."""
    following = next((mark for mark in later if mark.role is not Role.UNCLEAR), None)
    return (
        following is not None
        and following.role is Role.STOP
        and following.onset_s - start.onset_s <= _LONGEST_DOUBTFUL_S
    )
