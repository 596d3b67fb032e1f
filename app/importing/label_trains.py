"""Trains from the labels that start and stop them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...drivers.files.recording import Annotation, Span
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block, regular_flashes
from .labels import interpret

_ASSUMED_S = 5.0
_LONGEST_LABELLED_S = 125.0


def train_of_span(frequency_hz: float, onset_s: float, duration_s: float) -> Block:
    return Block(frequency_hz, onset_s, duration_s, regular_flashes(onset_s, duration_s, frequency_hz))


def trains_of_labels(annotations: Sequence[Annotation], gates: Sequence[Span] = ()) -> list[Block]:
    """Each start label that names a rate, up to its own end, a stop label, or the end of its gate."""
    marks = [
        (note, label) for note in annotations if (label := interpret(note.text)) and label.meaning in ("start", "stop")
    ]
    marks.sort(key=lambda mark: (mark[0].onset_s, mark[1].meaning == "start"))
    marks = [mark for mark in marks if mark[1].meaning == "stop" or mark[1].frequency_hz]
    trains: list[Block] = []
    for position, (note, label) in enumerate(marks):
        if not label.frequency_hz or not MIN_RATE_HZ <= label.frequency_hz <= 1.05 * MAX_RATE_HZ:
            continue
        later = [
            mark
            for mark in marks[position + 1 : position + 9]
            if mark[1] != label or mark[0].onset_s > note.onset_s + 0.5
        ]
        room_s = later[0][0].onset_s - note.onset_s if later else np.inf
        if room_s < 0.05 or (trains and note.onset_s < trains[-1].onset_s + 0.5):
            continue  # a label that stands twice, or was at once replaced
        if gate := next((gate for gate in gates if abs(gate[0] - note.onset_s) < 1), None):
            trains.append(train_of_span(label.frequency_hz, gate[0], gate[1] - gate[0]))
        elif note.duration_s >= 1:
            trains.append(train_of_span(label.frequency_hz, note.onset_s, min(note.duration_s, room_s)))
        elif later and later[0][1].meaning == "stop" and room_s <= _LONGEST_LABELLED_S:
            trains.append(train_of_span(label.frequency_hz, note.onset_s, room_s))
        else:
            length_s = min(_ASSUMED_S, room_s)
            reason = f"Nothing marks the train's end; its first {length_s:.3g} s were analysed."
            train = train_of_span(label.frequency_hz, note.onset_s, length_s)
            trains.append(replace(train, status="cut", status_reason=reason, end_known=False))
    return trains
