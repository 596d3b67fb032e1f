"""The order of a session's blocks, and what the operator may change in it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...drivers.lamp.lamp import Flash, Lamp, TrainEnd
from ...protocols.model import PlannedBlock, Protocol
from ..analysis.study import EyeState, baseline_within
from ..store import events
from .holds import Cause, Hold

Phase = Literal["idle", "baseline", "train", "relaxation"]
_MANUAL_RELAXATION_S = 5.0
_DOWN_SERIES = Hold(Cause.SERIES, "The upward series is over. Resume to start the downward series.")
_MANUAL = Hold(Cause.MANUAL_TRAIN, "Paused for a manual train. Resume to go on with the protocol.")
Log = Callable[[events.Event], None]  # takes events whose time is still the host's


@dataclass(frozen=True)
class Entry:
    plan: PlannedBlock
    index: int | None  # in the protocol; None for a manual train


class Sequencer:
    """Times are the host's. While `hold` is set no block begins, and only the operator lifts it."""

    def __init__(self, protocol: Protocol, lamp: Lamp, log: Log, *, attended: bool) -> None:
        self.lamp = lamp
        self.queue = deque(Entry(plan, index) for index, plan in enumerate(protocol.blocks))
        self.current: Entry | None = None
        self.last_lit: Entry | None = None
        self.phase: Phase = "idle"
        self.hold: Hold | None = None
        self.until_s = 0.0  # when the phase is due to end
        self.eyes: EyeState | None = None  # the instruction to the subject
        self._light, self._log = protocol.light, log
        self._dark_since_s: float | None = None
        self._ended_series: set[str] = set()
        self._down_allowed = not attended

    @property
    def is_done(self) -> bool:
        return self.phase == "idle" and not self.queue and self.hold is None

    @property
    def can_repeat(self) -> bool:
        return self.last_lit is not None and self.last_lit.plan.series not in self._ended_series

    def is_lighting(self, now_s: float) -> bool:
        """Whether the lamp is lit, or would be by a step at this time."""
        return self.phase == "train" or (self.phase == "baseline" and now_s >= self.until_s)

    def step(self, now_s: float) -> None:
        if self._dark_since_s is None:
            self._dark_since_s = now_s
        if self.phase == "relaxation" and now_s >= self.until_s:
            self._end_block(now_s)
        if self.phase == "idle" and self.queue and self.hold is None:
            turning = self.queue[0].plan.series == "down" and self.last_lit and self.last_lit.plan.series != "down"
            if turning and not self._down_allowed:
                self.hold = _DOWN_SERIES
            else:
                self._begin(self.queue.popleft(), now_s)
        elif self.current and self.phase == "baseline" and now_s >= self.until_s:
            plan = self.current.plan
            self.phase, self.until_s = "train", now_s + plan.train_s
            self.lamp.start(self._light, plan.frequency_hz, plan.n_flashes)
        elif self.current and self.phase == "train" and self.current.plan.eyes == "open then closed":
            if now_s >= self.until_s - self.current.plan.train_s / 2:
                self._instruct("closed", now_s)

    def on_flash(self, flash: Flash) -> None:
        if self.current:
            self.last_lit = self.current
            self._dark_since_s = flash.host_s + 1 / self.current.plan.frequency_hz
            self._log(events.Flashed(t=flash.host_s))

    def on_train_end(self, end: TrainEnd, now_s: float) -> None:
        if self.current is None or self.phase != "train":
            return
        self._log(events.TrainEnded(t=now_s, text=end.reason))
        if self.last_lit is self.current:
            self.phase, self.until_s = ("relaxation", (self._dark_since_s or now_s) + self.current.plan.relaxation_s)
        else:
            self._put_back(now_s)

    def halt(self, hold: Hold, now_s: float) -> None:
        """The lamp has been stopped. A train's relaxation runs on; a baseline will begin again."""
        self.hold = hold
        if self.phase == "baseline":
            self._put_back(now_s)

    def resume(self, now_s: float) -> None:
        if self.hold is None or self.phase == "train":
            return
        if self.queue and self.queue[0].plan.series == "down":
            self._down_allowed = True
        self.hold = None
        self._log(events.Resumed(t=now_s))
        self.lamp.arm()

    def conclude(self) -> None:
        """With nothing left to give, as after a screening's second PPR, ending the session completes it."""
        if self.phase == "idle" and not self.queue:
            self.hold = None

    def skip(self, now_s: float) -> None:
        """Leave out the block in its baseline, or else the next; in a relaxation, cut that short."""
        if self.phase == "relaxation":
            self._end_block(now_s)
            return
        if self.phase == "baseline":
            self._put_back(now_s)
        if self.phase == "idle" and self.queue:
            self._log(events.Skipped(t=now_s, index=self.queue.popleft().index, text="Skipped by the operator."))

    def repeat(self, now_s: float) -> None:
        if self.last_lit is None or not self.can_repeat:
            return
        if self.phase == "baseline":
            self._put_back(now_s)
        self.queue.appendleft(Entry(self.last_lit.plan, self.last_lit.index))

    def manual(self, frequency_hz: float, train_s: float, now_s: float) -> None:
        """One train at once, against the dark time before it. The protocol then waits for the operator."""
        if self.phase == "train":
            return
        self.halt(_MANUAL, now_s)
        if self.phase == "relaxation":
            self._end_block(now_s)
        baseline_s = baseline_within(now_s - (self._dark_since_s or now_s))
        eyes = "open" if self.eyes == "open" else "closed"
        self.current = Entry(PlannedBlock(frequency_hz, baseline_s, train_s, _MANUAL_RELAXATION_S, eyes), None)
        self.phase, self.until_s = "baseline", now_s
        self._log(events.BlockBegan(t=now_s, plan=self.current.plan))
        self.lamp.arm()

    def mark_ppr(self, now_s: float) -> None:
        """A PPR belongs to the last train given, and ends that train's series."""
        plan = self.last_lit.plan if self.last_lit else None
        self._log(events.PprMarked(t=now_s, plan=plan))
        if plan and plan.series:
            self._ended_series.add(plan.series)
            self._drop_ended_series(now_s, f"Not given after the PPR at {plan.frequency_hz:g} Hz.")

    def _drop_ended_series(self, now_s: float, reason: str) -> None:
        for entry in [entry for entry in self.queue if entry.plan.series in self._ended_series]:
            self.queue.remove(entry)
            self._log(events.Skipped(t=now_s, index=entry.index, text=reason))

    def _begin(self, entry: Entry, now_s: float) -> None:
        self.current, self.phase, self.until_s = entry, "baseline", now_s + entry.plan.baseline_s
        self._log(events.BlockBegan(t=now_s, index=entry.index, plan=entry.plan))
        self._instruct("closed" if entry.plan.eyes == "closed" else "open", now_s)

    def _instruct(self, eyes: EyeState, now_s: float) -> None:
        if eyes != self.eyes:
            self.eyes = eyes
            self._log(events.EyesChanged(t=now_s, text=eyes))

    def _put_back(self, now_s: float) -> None:
        if self.current and self.current.index is not None:
            self.queue.appendleft(self.current)
            self._drop_ended_series(now_s, "Not given after the PPR.")
        self._end_block(now_s)

    def _end_block(self, now_s: float) -> None:
        self._log(events.BlockEnded(t=now_s))
        self.current, self.phase = None, "idle"
