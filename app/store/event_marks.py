"""What a logged event leaves in the EEG file: annotations and flashes."""

from collections.abc import Sequence

from ...drivers.files.recording import Annotation
from . import events, own_annotations
from .event_log import Ledger
from .events import Event


def annotations_of(event: Event, ledger: Ledger) -> list[Annotation]:
    """`ledger` has applied the event already."""
    match event:
        case events.Flashed() if ledger.n_open_flashes == 1 and (block := ledger.open_block(event.t)):
            return own_annotations.opening(block)
        case events.TrainEnded() if block := ledger.open_block(event.t):
            return [own_annotations.train_end(block)]
        case events.BlockImported():
            return [*own_annotations.opening(event.block), own_annotations.train_end(event.block)]
        case events.SamplesLost():
            return [Annotation(event.t, event.duration_s, own_annotations.GAP)]
        case events.TimeJoined():
            return [Annotation(event.t, event.duration_s, own_annotations.JOIN)]
        case events.EyesChanged():
            return [own_annotations.eyes(event.t, event.text)]
        case events.Stopped():
            return [Annotation(event.t, 0.0, own_annotations.STOP + event.text)]
        case events.Noted():
            return [Annotation(event.t, 0.0, own_annotations.NOTE + event.text)]
        case events.PprMarked():
            return [Annotation(event.t, 0.0, own_annotations.PPR)]
    return []


def flashes_of(event: Event) -> Sequence[float]:
    if isinstance(event, events.BlockImported):
        return event.block.flashes_s
    return [event.t] if isinstance(event, events.Flashed) else []
