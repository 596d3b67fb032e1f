"""What the technician wrote in an outside file."""

from collections.abc import Sequence

from ..analysis.results import Moment
from ..analysis.study import Block
from .events import FileAnnotated

_BEFORE_S, _AFTER_S = 30.0, 120.0  # a remark is typed some time after what it describes


def remarks_near(annotations: Sequence[FileAnnotated], blocks: Sequence[Block]) -> tuple[Moment, ...]:
    """Those during or near the trains, without the routine labels of the lamp and the eyes."""
    return tuple(
        Moment(time_s=note.t, text=note.text)
        for note in annotations
        if not note.is_routine
        and any(b.onset_s - _BEFORE_S <= note.t + note.duration_s and note.t <= b.end_s + _AFTER_S for b in blocks)
    )
