"""What a window sees of a running session or replay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...drivers.files.recording import Recording
from ...protocols.model import PlannedBlock
from ..analysis.results import BlockResult, Moment
from ..analysis.study import Block
from .sequencer import Phase


@dataclass(frozen=True)
class Progress:
    phase: Phase = "idle"
    plan: PlannedBlock | None = None  # the block under way
    index: int | None = None  # its place in the protocol
    remaining_s: float = 0.0  # of the phase
    upcoming: PlannedBlock | None = None
    upcoming_index: int | None = None
    eyes: str | None = None
    hold: str | None = None  # why the lamp is held dark
    device_fault: bool = False  # reconnecting may help


class Watched(Protocol):
    """Everything here may be read from another thread."""

    progress: Progress

    @property
    def sites(self) -> Mapping[str, int]: ...

    @property
    def results(self) -> Mapping[int, BlockResult]: ...

    @property
    def notes(self) -> Sequence[Moment]: ...

    def recording(self) -> Recording:
        """What has arrived so far."""
        ...

    def blocks(self) -> Sequence[Block]:
        """The blocks so far, the last with the flashes that it has had."""
        ...
