"""Trains from the labels that start and stop them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...drivers.files.recording import Annotation, Span
from ...drivers.files.vocabulary import Kind
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block, regular_flashes
from .label_marks import Mark, Role, gate_at, marks_of
from .labels import interpret, wording_of

_ASSUMED_S = 5.0
_LONGEST_LABELLED_S = 125.0
_STEP_TOLERANCE = 0.1
_LISTED = 8


@dataclass
class _Stretch:
    """From a start to the next start or stop."""

    start: Mark
    end: Mark | None = None
    unclear: list[Mark] = field(default_factory=list)
    is_sweep_step: bool = False

    @property
    def room_s(self) -> float:
        return self.end.onset_s - self.start.onset_s if self.end else math.inf

    @property
    def is_stopped(self) -> bool:
        return self.end is not None and self.end.role is Role.STOP and self.room_s <= _LONGEST_LABELLED_S


def train_of_span(frequency_hz: float, onset_s: float, duration_s: float) -> Block:
    return Block(frequency_hz, onset_s, duration_s, regular_flashes(onset_s, duration_s, frequency_hz))


def trains_of_labels(annotations: Sequence[Annotation], gates: Sequence[Span] = ()) -> list[Block]:
    """Each start label that names a rate, up to its own end, a stop label, or the end of its gate.

    The trains' notes name each doubt by its time. They reach anonymised exports, so they quote no label.
    """
    trains: list[Block] = []
    for stretch in _stretches(marks_of(annotations, gates)):
        start = stretch.start
        if not start.rate_hz or not _is_a_lamps_rate(start.rate_hz):
            continue
        if stretch.room_s < 0.05 or (trains and start.onset_s < trains[-1].onset_s + 0.5):
            continue  # a label that was at once replaced
        train = _train(stretch, start.rate_hz, gate_at(start.onset_s, gates))
        trains.append(replace(train, notes=(*train.notes, *_doubts(stretch, train))))
    return trains


def label_warnings(annotations: Sequence[Annotation]) -> list[str]:
    """The labels about the lamp that were passed over or understood in part. These quote the file."""
    roles = {mark.note: mark.role for mark in marks_of(annotations)}
    alike: defaultdict[tuple[str, tuple[str, ...]], list[Annotation]] = defaultdict(list)
    for note in annotations:
        if doubt := _doubt_about(note.text, roles.get(note)):
            alike[doubt, tuple(word.text for word in wording_of(note.text).words)].append(note)
    warnings = []
    for (doubt, _), (first, *others) in list(alike.items())[:_LISTED]:
        more = f" The same holds for {len(others)} more like it." if others else ""
        warnings.append(f"The label {' '.join(first.text.split())[:60]!r} at {first.onset_s:.1f} s {doubt}.{more}")
    if len(alike) > _LISTED:
        warnings.append(f"{len(alike) - _LISTED} more kinds of label were passed over or understood in part.")
    return warnings


def _is_a_lamps_rate(rate_hz: float) -> bool:
    return MIN_RATE_HZ <= rate_hz <= 1.05 * MAX_RATE_HZ


def _stretches(marks: Sequence[Mark]) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    for mark in marks:
        if stretches and stretches[-1].end is None:
            if mark.role is Role.UNCLEAR:
                stretches[-1].unclear.append(mark)
            else:
                stretches[-1].end = mark
        if mark.role is Role.START:
            stretches.append(_Stretch(mark))
    # A sweep has one stop. If its last step is as long as the others are apart, they had no dark time.
    for step, following in zip(stretches[-2::-1], stretches[::-1], strict=False):
        step.is_sweep_step = (
            step.end is following.start
            and step.start.rate_hz != following.start.rate_hz
            and (following.is_stopped or following.is_sweep_step)
            and not step.unclear
            and math.isclose(step.room_s, following.room_s, rel_tol=_STEP_TOLERANCE)
        )
    return stretches


def _train(stretch: _Stretch, rate_hz: float, gate: Span | None) -> Block:
    note = stretch.start.note
    if gate:
        return train_of_span(rate_hz, gate[0], gate[1] - gate[0])
    if note.duration_s >= 1:
        return train_of_span(rate_hz, note.onset_s, min(note.duration_s, stretch.room_s))
    if stretch.is_stopped:
        return train_of_span(rate_hz, note.onset_s, stretch.room_s)
    if stretch.is_sweep_step:
        doubt = "No label stops this train. It was taken as a step of a sweep, which lasts until the next rate."
        return replace(train_of_span(rate_hz, note.onset_s, stretch.room_s), notes=(doubt,))
    maybe_ends_s = [mark.onset_s - note.onset_s for mark in stretch.unclear if mark.onset_s >= note.onset_s + 1]
    length_s = min(_ASSUMED_S, stretch.room_s, *maybe_ends_s)
    reason = f"Nothing marks the train's end; its first {length_s:.3g} s were analysed."
    return replace(train_of_span(rate_hz, note.onset_s, length_s), status="cut", status_reason=reason, end_known=False)


def _doubts(stretch: _Stretch, train: Block) -> list[str]:
    start, end = stretch.start, stretch.end
    unknown = "has words that Photic does not know"
    doubts = []
    if not start.is_sure:
        doubts.append(f"The label at {start.onset_s:.1f} s {unknown}; it was taken as the train's start.")
    if inside := [mark for mark in stretch.unclear if not mark.is_sure and mark.onset_s <= train.end_s + 0.01]:
        doubts.append(f"The label at {inside[0].onset_s:.1f} s {unknown}; the lamp may have changed there.")
    if end and end.role is Role.STOP and math.isclose(end.onset_s, train.end_s):
        if not end.is_sure:
            doubts.append(f"The label at {end.onset_s:.1f} s {unknown}; it was taken as the train's end.")
        elif end.rate_hz and end.rate_hz != start.rate_hz:
            doubts.append(f"The label that stops the train at {end.onset_s:.1f} s names {end.rate_hz:g} Hz.")
    return doubts


def _doubt_about(text: str, role: Role | None) -> str | None:
    """What follows "The label ...", or None for one that is plain or is not about the lamp."""
    label, wording = interpret(text), wording_of(text)
    if label and label.meaning in ("flash", "open", "closed") and not wording.rates_hz:
        return None
    if role is Role.START and wording.rate_hz and not _is_a_lamps_rate(wording.rate_hz):
        return f"names a rate outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz and starts no train"
    unknown = f"has words that Photic does not know ({', '.join(wording.unknown_words[:4])[:60]})"
    if role in (Role.START, Role.STOP):
        if wording.unknown_words:
            return f"{unknown} and was read as the lamp's {'start' if role is Role.START else 'stop'}"
        is_unnamed = role is Role.START and wording.has(Kind.STIMULUS) and not wording.has(Kind.LAMP)
        return "names no flashing lamp; its stimulus was taken to be one" if is_unnamed else None
    if role is Role.UNCLEAR and wording.rate_hz and not wording.has(Kind.HERTZ):
        return "has a number that does not seem to be a rate, and starts no train"
    if not wording.has(Kind.LAMP):
        is_rate = role is Role.UNCLEAR and wording.rate_hz and _is_a_lamps_rate(wording.rate_hz)
        return f"{unknown} and starts no train" if is_rate else None
    if len(wording.rates_hz) > 1:
        return "names several rates, so it was read as a summary and starts no train"
    if wording.has(Kind.OTHER, Kind.ASIDE, Kind.FINDING):
        return "was read as a remark and starts no train" if wording.rates_hz or wording.has(Kind.STOP) else None
    return f"{unknown} and neither starts nor stops a train" if wording.unknown_words else None
