"""A recording played as if it were arriving, through the same analysis as a live session."""

import contextlib
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...drivers.clocks import VirtualClock
from ...drivers.files.recording import Recording
from ...protocols.model import PlannedBlock
from ..analysis.results import BlockResult, Results
from ..analysis.study import Block, Study
from ..analysis.summary import summarize
from .analyst import Analyst
from .guards.holds import Cause, Hold
from .progress import Progress, captions

_LEAD_S = 10.0  # a long recording's idle stretches are passed over, up to this long before a block


class Replay:
    def __init__(self, study: Study, speed: float = 1.0) -> None:
        self.progress = Progress()
        self.plans = tuple(
            PlannedBlock(b.frequency_hz, b.baseline_s, b.duration_s, b.relaxation_s, covered=b.is_covered)
            for b in study.blocks
        )
        self._study, self._clock = study, VirtualClock(speed)
        self._errors: list[BaseException] = []
        self._analyst = Analyst(lambda: study, full=False, in_real_time=speed == 1, on_error=self._errors.append)
        self._time_s = 0.0
        self._hold: str | None = None
        self._ended = threading.Event()

    def run(self) -> Results | None:
        """The results, or None if it was ended early."""
        with contextlib.closing(self._analyst):
            return self._play()

    def _play(self) -> Results | None:
        blocks = self._study.blocks
        end_s = (
            min(self._study.recording.duration_s, blocks[-1].span[1] + _LEAD_S)
            if blocks
            else self._study.recording.duration_s
        )
        while self._time_s < end_s and not self._errors:
            if (self._hold and self._ended.wait(0.02)) or self._ended.is_set():
                return None
            if not self._hold:
                self._advance(blocks)
            self.progress = replace(self.progress, holds=(Hold(Cause.REQUEST, self._hold),) if self._hold else ())
        results = self._analyst.finish()
        if self._errors:
            raise self._errors[0]
        return summarize(self._study, results)

    def stop(self, reason: str = "Replay paused.") -> None:
        self._hold = reason

    def resume(self) -> None:
        self._hold = None

    def end(self) -> None:
        self._ended.set()

    def _advance(self, blocks: Sequence[Block]) -> None:
        self._clock.tick()
        self._time_s += self._clock.STEP_S
        index = sum(block.span[1] <= self._time_s for block in blocks)
        block = blocks[index] if index < len(blocks) else None
        last_end_s = blocks[index - 1].span[1] + _LEAD_S if index else 0.0
        if block and last_end_s <= self._time_s < block.span[0] - 3 * _LEAD_S:
            self._time_s = block.span[0] - _LEAD_S
        now_s = self._time_s
        self._analyst.update(now_s, blocks[:index], lambda: block if block and block.end_s <= now_s else None)
        eyes = next((state for time_s, state in reversed(self._study.eyes) if time_s <= now_s), None)
        if block is None or now_s < block.span[0]:
            self.progress = self._with_upcoming(Progress(eyes=eyes), index)
            return
        phase, until_s = "relaxation", block.span[1]
        if now_s < block.end_s:
            phase, until_s = ("baseline", block.onset_s) if now_s < block.onset_s else ("train", block.end_s)
        progress = Progress(phase=phase, plan=self.plans[index], index=index, remaining_s=until_s - now_s, eyes=eyes)
        self.progress = self._with_upcoming(progress, index + 1)

    def _with_upcoming(self, progress: Progress, index: int) -> Progress:
        if index >= len(self.plans):
            return progress
        return replace(progress, upcoming=self.plans[index], upcoming_index=index)

    @property
    def sites(self) -> Mapping[str, int]:
        return self._study.sites

    @property
    def results(self) -> Mapping[int, BlockResult]:
        return self._analyst.results.copy()

    @property
    def notes(self) -> Sequence[tuple[float, str]]:
        return captions(self._study.course.notes, self._study.course.pprs, self._study.eyes)

    @property
    def flagged(self) -> Sequence[tuple[float, float]]:
        """The possible discharges that a live session would have known of by now."""
        flags = self._study.course.discharges
        return [(flag.onset_s, min(flag.end_s, self._time_s)) for flag in flags if flag.detected_s <= self._time_s]

    def recording(self) -> Recording:
        whole = self._study.recording
        return replace(whole, n_samples=min(whole.n_samples, int(self._time_s * whole.rate_hz)))

    def blocks(self) -> Sequence[Block]:
        """As a live session would know them: the one under way has only the flashes given so far."""
        now_s = self._time_s
        return [_as_far_as(block, now_s) for block in self._study.blocks if block.onset_s <= now_s]


def _as_far_as(block: Block, now_s: float) -> Block:
    if block.span[1] <= now_s:
        return block
    flashes_s = tuple(flash_s for flash_s in block.flashes_s if flash_s <= now_s)
    if len(flashes_s) == len(block.flashes_s):
        return replace(block, relaxation_s=max(0.0, now_s - block.end_s))
    return replace(block, flashes_s=flashes_s, duration_s=now_s - block.onset_s, relaxation_s=0.0)
