"""The locked driving curves of the blocks in view, as their trains run."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from ....drivers.files.recording import Recording
from ...analysis.blocks.locked import LockedCurve, running_locked_curve
from ...analysis.measured import Why
from ...analysis.study import Block


@dataclass(frozen=True)
class _Computed:
    until_s: float
    curve: LockedCurve | Why


class RunningLocked:
    """A finished block keeps its curve, so only the one under way is computed again."""

    def __init__(self) -> None:
        self._by_onset: dict[float, _Computed] = {}
        self._thread = ThreadPoolExecutor(1, "locked-curve")
        self._under_way: Future[None] | None = None

    def advance(
        self, recording: Recording, sites: Mapping[str, int], blocks: Sequence[Block], *, wait: bool = True
    ) -> None:
        """Bring one curve up to date, the oldest first.

        That takes as long as a key may wait, so without `wait` it is left to a thread, unless that is still busy.
        What the thread raised is raised by the next call.
        """
        if (under_way := self._under_way) is not None:
            if not wait and not under_way.done():
                return
            self._under_way = None
            under_way.result()
        if wait:
            self._compute(recording, sites, blocks)
        else:
            self._under_way = self._thread.submit(self._compute, recording, sites, blocks)

    def _compute(self, recording: Recording, sites: Mapping[str, int], blocks: Sequence[Block]) -> None:
        by_onset = {b.onset_s: self._by_onset[b.onset_s] for b in blocks if b.onset_s in self._by_onset}
        for block in blocks:
            until_s, known = min(recording.duration_s, block.span[1]), by_onset.get(block.onset_s)
            if known is None or known.until_s != until_s:
                by_onset[block.onset_s] = _Computed(until_s, running_locked_curve(recording, sites, block, until_s))
                break
        self._by_onset = by_onset

    @property
    def curves(self) -> list[LockedCurve | Why]:
        """In the order of their blocks."""
        return [computed.curve for _, computed in sorted(self._by_onset.items())]
