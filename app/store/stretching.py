"""A session's times at another sampling rate. Everything stays on its sample, and flash rates stay as stated."""

from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel

from ..analysis.course import Flag
from ..analysis.photosensitivity import Evidence, Mark
from ..analysis.study import Block
from . import events
from .scan_file import StoredScan
from .schema import AddedPpr, Exclusion, MarkIdentity, Note, PprChange, Review

# Each type's fields that are, or hold, seconds of the recording. A protocol's own seconds are none of these.
_TIMES: dict[type, tuple[str, ...]] = {
    events.SamplesLost: ("t", "duration_s"),
    events.TimeJoined: ("t", "duration_s"),
    events.FileAnnotated: ("t", "duration_s"),
    events.DischargeFlagged: ("t", "flag"),
    events.BlockImported: ("t", "block"),
    events.EvidenceImported: ("t", "evidence"),
    Block: ("onset_s", "duration_s", "flashes_s", "baseline_s", "relaxation_s"),
    Flag: ("onset_s", "detected_s", "end_s"),
    Mark: ("time_s", "stretch"),
    Evidence: ("marks", "flags", "dismissed_s", "confirmed_s", "scanned"),
    StoredScan: ("flags", "spans_s"),
    Review: (
        "excluded_stretches",
        "notes",
        "added_pprs",
        "ppr_changes",
        "dismissed_flags_s",
        "confirmed_flags_s",
        "numbered_marks",
    ),
    Exclusion: ("from_s", "to_s"),
    Note: ("time_s",),
    AddedPpr: ("time_s", "end_s"),
    PprChange: ("stretch",),
    MarkIdentity: ("time_s",),
}
_Value = TypeVar("_Value")


def stretched(value: _Value, factor: float) -> _Value:
    """An event, a block, evidence or a review, or a tuple of them, with each time multiplied by `factor`."""
    return value if factor == 1 else _stretched(value, factor)


def _stretched(value: Any, factor: float) -> Any:
    match value:
        case None:
            return None
        case int() | float():
            return value * factor
        case tuple():
            return tuple(_stretched(item, factor) for item in value)
        case dict():
            return {key: _stretched(item, factor) for key, item in value.items()}
    times = {name: _stretched(getattr(value, name), factor) for name in _TIMES.get(type(value), ("t",))}
    return value.model_copy(update=times) if isinstance(value, BaseModel) else replace(value, **times)
