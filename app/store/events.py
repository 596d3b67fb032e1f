"""What can happen in a session, each as one line of `events.jsonl`."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, TypeAdapter

from ...protocols.model import PlannedBlock
from ..analysis.course import Flag, WatchMode
from ..analysis.photosensitivity import Evidence
from ..analysis.study import Block, EyeState

Outcome = Literal["complete", "aborted"]


class _Event(BaseModel, frozen=True):
    t: float  # seconds on the EEG's time axis

    def line(self) -> bytes:
        return self.model_dump_json(exclude_none=True).encode() + b"\n"


class BlockBegan(_Event, frozen=True):
    kind: Literal["block"] = "block"
    index: int | None = None  # in the protocol, from 0; None for a manual train
    plan: PlannedBlock


class TrainOrdered(_Event, frozen=True):
    kind: Literal["train"] = "train"


class Flashed(_Event, frozen=True):
    kind: Literal["flash"] = "flash"


class TrainEnded(_Event, frozen=True):
    kind: Literal["train_end"] = "train_end"
    text: str | None = None  # why, if it did not run its course
    unreported: bool | None = None  # the lamp may have given flashes that are not logged


class BlockEnded(_Event, frozen=True):
    kind: Literal["block_end"] = "block_end"


class Skipped(_Event, frozen=True):
    kind: Literal["skip"] = "skip"
    text: str = ""
    index: int | None = None


class Reinstated(_Event, frozen=True):
    """A block that was left out is to be given after all."""

    kind: Literal["reinstated"] = "reinstated"
    index: int | None = None


class Stopped(_Event, frozen=True):
    kind: Literal["stop"] = "stop"
    text: str = ""
    cause: str | None = None  # releases up to 0.2 logged only the text


class Resumed(_Event, frozen=True):
    kind: Literal["resume"] = "resume"


class PprMarked(_Event, frozen=True):
    kind: Literal["ppr"] = "ppr"
    plan: PlannedBlock | None = None  # of the last train given
    earlier: PlannedBlock | None = None  # of the one before it, where that may as well be the cause


class PprAttributed(_Event, frozen=True):
    """The operator's word on which of two trains provoked a PPR."""

    kind: Literal["ppr_train"] = "ppr_train"
    index: int  # of the PPR, from 0
    frequency_hz: float


class PprDescribed(_Event, frozen=True):
    kind: Literal["ppr_details"] = "ppr_details"
    text: str = ""
    index: int  # of the PPR, from 0


class DischargeFlagged(_Event, frozen=True):
    """Logged when the watch first flags it, and again when it is over."""

    kind: Literal["discharge"] = "discharge"
    index: int  # of the flag, from 0
    flag: Flag


class DischargeDismissed(_Event, frozen=True):
    kind: Literal["discharge_dismissed"] = "discharge_dismissed"
    index: int


class Noted(_Event, frozen=True):
    kind: Literal["note"] = "note"
    text: str = ""


class EyesChanged(_Event, frozen=True):
    kind: Literal["eyes"] = "eyes"
    text: EyeState


class SamplesLost(_Event, frozen=True):
    kind: Literal["gap"] = "gap"
    duration_s: float


class TimeJoined(_Event, frozen=True):
    """Time of unknown length was lost here, or somewhere in the stretch that begins here."""

    kind: Literal["join"] = "join"
    duration_s: float = 0.0


class Warned(_Event, frozen=True):
    kind: Literal["warning"] = "warning"
    text: str = ""


class BlockImported(_Event, frozen=True):
    kind: Literal["imported_block"] = "imported_block"
    block: Block
    replaces_earlier: bool | None = None  # the user's trains begin here, in place of all that were logged


class EvidenceImported(_Event, frozen=True):
    """The marks, flags and protocol that one of Photic's own exports carried."""

    kind: Literal["imported_evidence"] = "imported_evidence"
    evidence: Evidence
    watch: WatchMode | None = None


class FileAnnotated(_Event, frozen=True):
    """An outside file's annotation, whole and as typed."""

    kind: Literal["annotation"] = "annotation"
    text: str
    duration_s: float = 0.0
    is_routine: bool = False  # a label for the lamp or the eyes that says nothing more


class SessionEnded(_Event, frozen=True):
    kind: Literal["end"] = "end"
    text: Outcome


Event = (
    BlockBegan | Flashed | TrainEnded | BlockEnded | Skipped | Stopped | Resumed | PprMarked | PprDescribed | Noted
    | EyesChanged | SamplesLost | Warned | BlockImported | SessionEnded | TrainOrdered | Reinstated | PprAttributed
    | DischargeFlagged | DischargeDismissed | FileAnnotated | EvidenceImported | TimeJoined
)  # fmt: skip
_READER: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


def parse_event(line: bytes) -> Event:
    """Raises pydantic's ValidationError for a damaged line."""
    return _READER.validate_json(line)
