"""Keeping what the technician wrote, apart from the labels that the system wrote."""

import re
from collections import Counter
from collections.abc import Sequence

from ...drivers.files.recording import Annotation
from ..store import own_annotations
from ..store.events import FileAnnotated
from .labels import interpret

_ROUTINE_WORDS = 3  # "Photic On 10 Hz" has three besides its number


def kept_annotations(annotations: Sequence[Annotation]) -> tuple[FileAnnotated, ...]:
    """A label for the lamp or the eyes may say more, as "Photic off, patient jerked" does: then it is no routine."""
    uses = Counter(_wording(note.text) for note in annotations)
    kept = []
    for note in annotations:
        label, wording = interpret(note.text), _wording(note.text)
        if own_annotations.is_structure(note.text) or (label and label.meaning == "flash"):
            continue
        is_routine = label is not None and (uses[wording] > 2 or _is_brief(wording, label.frequency_hz is not None))
        kept.append(FileAnnotated(t=note.onset_s, text=note.text, duration_s=note.duration_s, is_routine=is_routine))
    return tuple(kept)


def notes_to_export(annotations: Sequence[FileAnnotated]) -> tuple[Annotation, ...]:
    """Trains and eyes are written anew, so a label that says more becomes a note, which starts no train."""
    return tuple(
        Annotation(note.t, note.duration_s, own_annotations.NOTE * bool(interpret(note.text)) + note.text)
        for note in annotations
        if not note.is_routine
    )


def _wording(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+", text.casefold()))


def _is_brief(wording: tuple[str, ...], has_rate: bool) -> bool:
    return len(wording) <= _ROUTINE_WORDS - (not has_rate)
