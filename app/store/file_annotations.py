"""What the technician wrote, in an outside file or during a session."""

from collections.abc import Sequence
from dataclasses import replace

from ...drivers.files.recording import Annotation
from ..analysis.course import Moment
from ..analysis.notes import hyperventilation, names_seizure_or_discharge
from ..analysis.study import Block, Study
from . import own_annotations
from .events import FileAnnotated

_BEFORE_S, _AFTER_S = 30.0, 120.0  # a remark is typed some time after what it describes


def with_annotations(study: Study, annotations: Sequence[FileAnnotated]) -> Study:
    """With what these and the session's own notes say. Routine labels of the lamp and the eyes are left out."""
    remarks = [note for note in annotations if not note.is_routine]
    chief, further = [], []
    for note in remarks:
        is_chief = names_seizure_or_discharge(note.text) or _is_near(note, study.blocks)
        (chief if is_chief else further).append(Moment(time_s=note.t, text=note.text))
    named = [note for note in (*chief, *study.course.notes) if names_seizure_or_discharge(note.text)]
    typed = [Annotation(note.t, note.duration_s, note.text.removeprefix(own_annotations.NOTE)) for note in remarks]
    typed += [Annotation(note.time_s, 0.0, note.text) for note in study.course.notes]
    course = study.course.updated(
        annotations=chief,
        further_annotations=further,
        seizure_notes=sorted(named, key=lambda note: note.time_s),
        hyperventilation=hyperventilation(typed, study.blocks, study.recording.duration_s),
    )
    return replace(study, course=course)


def _is_near(note: FileAnnotated, blocks: Sequence[Block]) -> bool:
    return any(b.onset_s - _BEFORE_S <= note.t + note.duration_s and note.t <= b.end_s + _AFTER_S for b in blocks)
