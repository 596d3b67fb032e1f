"""The locked driving curves of the blocks in view, as their trains run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....drivers.files.recording import Recording
from ...analysis.blocks.locked import LockedCurve, running_locked_curve
from ...analysis.results import Why
from ...analysis.study import Block


@dataclass(frozen=True)
class _Computed:
    until_s: float
    curve: LockedCurve | Why


class RunningLocked:
    """A finished block keeps its curve, so only the one under way is computed again."""

    def __init__(self) -> None:
        self._by_onset: dict[float, _Computed] = {}

    def advance(self, recording: Recording, sites: Mapping[str, int], blocks: Sequence[Block]) -> None:
        """Bring one curve up to date, the oldest first."""
        self._by_onset = {b.onset_s: self._by_onset[b.onset_s] for b in blocks if b.onset_s in self._by_onset}
        for block in blocks:
            until_s, known = min(recording.duration_s, block.span[1]), self._by_onset.get(block.onset_s)
            if known is None or known.until_s != until_s:
                curve = running_locked_curve(recording, sites, block, until_s)
                self._by_onset[block.onset_s] = _Computed(until_s, curve)
                return

    @property
    def curves(self) -> list[LockedCurve | Why]:
        """In the order of their blocks."""
        return [computed.curve for _, computed in sorted(self._by_onset.items())]
