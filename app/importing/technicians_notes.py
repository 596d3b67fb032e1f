"""Keeping what the technician wrote, apart from the labels that the system wrote."""

from collections.abc import Sequence

from ...drivers.files.recording import Annotation
from ..store import own_annotations
from ..store.events import FileAnnotated
from .labels import interpret


def kept_annotations(annotations: Sequence[Annotation]) -> tuple[FileAnnotated, ...]:
    """A label for the lamp or the eyes may say more, as "Photic off, patient jerked" does: then it is no routine."""
    kept = []
    for note in annotations:
        label = interpret(note.text)
        if own_annotations.is_structure(note.text) or (label and label.meaning == "flash"):
            continue
        is_routine = label is not None and not label.unknown_words
        kept.append(FileAnnotated(t=note.onset_s, text=note.text, duration_s=note.duration_s, is_routine=is_routine))
    return tuple(kept)


def notes_to_export(annotations: Sequence[FileAnnotated]) -> tuple[Annotation, ...]:
    """Trains and eyes are written anew, so a label that says more becomes a note, which starts no train."""
    return tuple(
        Annotation(note.t, note.duration_s, _as_note(note.text)) for note in annotations if not note.is_routine
    )


def _as_note(text: str) -> str:
    return own_annotations.NOTE + text if interpret(text) else text
