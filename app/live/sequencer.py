"""The order of a session's blocks, and what the operator may change in it."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Literal

from ...drivers.lamp.lamp import Flash, Lamp, TrainEnd
from ...drivers.lamp.wire import KEEP_ALIVE_S
from ...protocols.model import PlannedBlock, Protocol
from ..analysis.study import EyeState, baseline_within
from ..store import events
from .guards import gate, holds
from .guards.cover import Cover
from .guards.exposure import Exposure
from .guards.gate import Answer, Limit, Route, Train
from .guards.holds import Cause, Holds

Phase = Literal["idle", "baseline", "train", "relaxation"]
Log = Callable[[events.Event], None]  # takes events whose time is still the host's
_MANUAL_RELAXATION_S = 5.0


class Sequencer:
    """It belongs to the engine's thread, and its times are the host's. Only `_light` orders a train."""

    def __init__(
        self, protocol: Protocol, lamp: Lamp, log: Log, earlier_limits: Sequence[Limit], *, attended: bool
    ) -> None:
        self.lamp, self.holds, self.exposure = lamp, Holds(), Exposure(protocol, earlier_limits)
        self.cover = Cover(self.holds, is_simulated=lamp.info.simulated and not attended)
        self.queue = deque(Train(plan, index) for index, plan in enumerate(protocol.blocks))
        self.current: Train | None = None
        self.phase: Phase = "idle"
        self.until_s = 0.0  # when the phase is due to end
        self.waits_for_dark = False  # the baseline lasts as long as it does only because the last train is so recent
        self.instructions: tuple[EyeState, ...] = ()  # to the subject, every one so far
        self._light_setting, self._log = protocol.light, log
        self._needed_dark_s = gate.needed_dark_s(protocol.blocks)
        self.awaiting_verdict: Train | None = None  # a whole train that may be repeated
        self._withheld: list[Train] = []
        self._manual: PlannedBlock | None = None  # a manual train that waits for the operator's word on the cover
        self._dark_since_s: float | None = None  # the end of the last train's last period, or the session's start
        self._has_flashed = False  # the current train
        self._attended = attended
        self._paused_after = 0  # how many trains had been given at the last pause before a downward series

    @property
    def eyes(self) -> EyeState | None:
        return self.instructions[-1] if self.instructions else None

    @property
    def is_done(self) -> bool:
        return self.phase == "idle" and not self.queue and not self.holds.standing and not self.awaiting_verdict

    @property
    def has_trains_to_give(self) -> bool:
        return bool(self.queue or self.awaiting_verdict or self._manual) or self.phase in ("baseline", "train")

    @property
    def can_repeat(self) -> bool:
        given, limits = self.exposure.given, (*self.exposure.limits, *self.exposure.undecided)
        return bool(given) and not gate.forbidding(given[-1].train.plan, limits)

    def is_lighting(self, now_s: float) -> bool:
        """Whether the lamp is lit, or would be by a step at this time."""
        return self.phase == "train" or (self.phase == "baseline" and now_s >= self.until_s)

    def leave_out(self, indices: Collection[int], reason: str, now_s: float) -> None:
        """Of the protocol's blocks, before the session begins."""
        if any(train.plan.covered for train in self.queue):
            self.cover.is_on = None  # the interrupted session may have left it on
        self.queue = deque(train for train in self.queue if train.index not in indices)
        for index in indices:
            self._log(events.Skipped(t=now_s, index=index, text=reason))

    def step(self, now_s: float) -> None:
        if self._dark_since_s is None:
            self._dark_since_s = now_s
            self._withhold_forbidden(now_s)  # after the PPRs of earlier sessions
        if self.phase == "relaxation" and now_s >= self.until_s:
            self._end_block(now_s)
        if self._manual is None:
            self.cover.withdraw_question()  # it is put again below, for as long as nothing else holds the next train
        if self.phase == "idle" and self.queue and not self.awaiting_verdict:
            self._pause_before_downward_series()
            if not self.holds.standing and self.cover.require(covered=self.queue[0].plan.covered):
                self._begin(self.queue.popleft(), now_s)
        elif self.current and self.phase == "baseline" and now_s >= self.until_s:
            self._light(self.current, now_s)
        elif self.current and self.phase == "train" and self.current.plan.eyes == "open then closed":
            if now_s >= self.until_s - self.current.plan.train_s / 2:
                self._instruct("closed", now_s)

    def _light(self, train: Train, now_s: float) -> None:
        with self.holds.lock:
            situation = gate.Situation(
                holds=self.holds.standing,
                limits=self.exposure.limits,
                undecided=self.exposure.undecided,
                is_covered=self.cover.is_on,
                dark_s=now_s - self.exposure.last_flash_s,
                needed_dark_s=self._needed_dark_s,
            )
            if (answer := gate.ask(train, situation)) is Answer.LIGHT:
                self.phase, self.until_s, self._has_flashed = "train", now_s + train.plan.train_s, False
                self.exposure.add(train, now_s)
                self.lamp.start(self._light_setting, train.plan.frequency_hz, train.plan.n_flashes)
        if answer is Answer.LIGHT:
            self._log(events.TrainOrdered(t=now_s))
            if train.plan.eyes == "closure":
                self._instruct("closed", now_s)
        elif answer is not Answer.TOO_SOON:
            self._put_back(now_s)

    def on_flash(self, flash: Flash) -> None:
        if self.current:
            self._has_flashed, self.exposure.last_flash_s = True, flash.host_s
            self._dark_since_s = flash.host_s + 1 / self.current.plan.frequency_hz
            self._log(events.Flashed(t=flash.host_s))

    def on_train_end(self, end: TrainEnd, now_s: float) -> None:
        if self.current is None or self.phase != "train":
            return
        self._log(events.TrainEnded(t=now_s, text=end.reason, unreported=end.unreported or None))
        if not self._has_flashed and not end.unreported:
            self.exposure.given.pop()
            self._put_back(now_s)
            return
        if end.unreported:
            self._dark_since_s = self.exposure.last_flash_s = now_s + KEEP_ALIVE_S
        given = self.exposure.given[-1]
        given.is_whole, given.cut_short_s = end.reason is None, None if end.reason is None else now_s
        if given.is_whole and self.current.plan.repeats and not self.holds.standing:
            self.awaiting_verdict = self.current
        self.phase, self.until_s = "relaxation", (self._dark_since_s or now_s) + self.current.plan.relaxation_s

    def halt(self, now_s: float) -> None:
        """After a stop: a relaxation runs on, a baseline will begin again, and repeats and manual trains are void."""
        self.queue = deque(train for train in self.queue if train.route is Route.PROTOCOL)
        self.awaiting_verdict = self._manual = None
        if self.phase == "baseline":
            self._put_back(now_s)

    def conclude(self) -> None:
        """With nothing left to give, as after a screening's second PPR, ending the session completes it."""
        if self.phase == "idle" and not self.queue:
            self.holds.lift(tuple(Cause))

    def skip(self, now_s: float) -> None:
        """Leave out the block in its baseline, or else the next; in a relaxation, cut that short."""
        if self.phase == "train":
            return
        if self._manual:
            self._manual = None
            return
        train = self.current
        if train is None and self.queue:
            train = self.queue.popleft()
        is_unlit = self.phase != "relaxation"
        if self.current:
            self._end_block(now_s)
        if train and is_unlit and train.route is Route.PROTOCOL:
            self._log(events.Skipped(t=now_s, index=train.index, text="Skipped by the operator."))

    def repeat(self, now_s: float) -> None:
        if not self.can_repeat:
            return
        if self.phase == "baseline":
            self._put_back(now_s)
        last, self._manual = self.exposure.given[-1].train, None
        self.queue.appendleft(Train(replace(last.plan, repeats=0), last.index, Route.REPEAT))

    def take_verdict(self, *, is_open: bool) -> None:
        train, self.awaiting_verdict = self.awaiting_verdict, None
        if train and is_open and not gate.forbidding(train.plan, self.exposure.limits):
            plan = replace(train.plan, repeats=train.plan.repeats - 1)
            self.queue.appendleft(Train(plan, train.index, Route.REPEAT))

    def manual(self, frequency_hz: float, train_s: float, now_s: float, *, covered: bool = False) -> None:
        """One train as soon as it has been dark long enough. The protocol then waits for the operator."""
        self.holds.place(holds.MANUAL_TRAIN)
        self.awaiting_verdict = None
        if self.phase == "baseline":
            self._put_back(now_s)
        elif self.phase == "relaxation":
            self._end_block(now_s)
        self._manual = PlannedBlock(frequency_hz, 0.0, train_s, _MANUAL_RELAXATION_S, covered=covered)
        if self.cover.require(covered=covered):
            self._begin_manual(self._manual, now_s)

    def confirm_cover(self, now_s: float, *, covered: bool) -> None:
        if self.cover.confirm(covered=covered) and self._manual:
            self._begin_manual(self._manual, now_s)

    def mark_ppr(self, now_s: float, onset_s: float | None = None) -> None:
        """`onset_s` is that of the flagged discharge which the operator takes for a PPR."""
        if onset_s is None and self.exposure.is_repeated_mark(now_s):
            return
        time_s = now_s if onset_s is None else onset_s
        plans = [train.plan for train in self.exposure.mark_ppr(time_s, is_onset=onset_s is not None)]
        earlier = plans[0] if len(plans) > 1 else None
        self._log(events.PprMarked(t=time_s, plan=plans[-1] if plans else None, earlier=earlier))
        self._withhold_forbidden(now_s)

    def attribute_ppr(self, index: int, frequency_hz: float, now_s: float) -> None:
        """Blocks that only the other train ruled out come back, unless the session has gone on meanwhile."""
        if not self.exposure.attribute(index, frequency_hz):
            return
        self._log(events.PprAttributed(t=now_s, index=index, frequency_hz=frequency_hz))
        if Cause.PPR in self.holds:
            for train in self._withheld:
                self._log(events.Reinstated(t=now_s, index=train.index))
            self.queue = deque(sorted([*self._withheld, *self.queue], key=lambda train: train.index or 0))
            self._withheld = []
            self._withhold_forbidden(now_s)

    def _withhold_forbidden(self, now_s: float) -> None:
        for train in list(self.queue):
            if limit := gate.forbidding(train.plan, self.exposure.limits):
                self.queue.remove(train)
                if train.route is Route.PROTOCOL:
                    self._withheld.append(train)
                    self._log(events.Skipped(t=now_s, index=train.index, text=f"Not given after {limit.ppr}."))

    def _pause_before_downward_series(self) -> None:
        trains = [given.train for given in self.exposure.given if given.train.route is Route.PROTOCOL]
        series = [train.plan.series for train in trains if not train.plan.covered]
        is_turning = self.queue[0].plan.series == "down" and series and series[-1] != "down"
        if self._attended and is_turning and self._paused_after != len(series):
            self._paused_after = len(series)
            self.holds.place(holds.DOWN_SERIES)

    def _begin(self, train: Train, now_s: float) -> None:
        self._withheld = []
        self._open_block(train, now_s, now_s + train.plan.baseline_s)
        self._instruct("closed" if train.plan.eyes == "closed" else "open", now_s)

    def _begin_manual(self, plan: PlannedBlock, now_s: float) -> None:
        self._manual = None
        self.holds.place(holds.MANUAL_TRAIN)  # a Resume may have come while it waited
        lit_at_s = max(now_s, self.exposure.last_flash_s + self._needed_dark_s)
        baseline_s = baseline_within(lit_at_s - (self._dark_since_s or now_s))
        plan = replace(plan, baseline_s=baseline_s, eyes="open" if self.eyes == "open" else "closed")
        self._open_block(Train(plan, None, Route.MANUAL), now_s, now_s)

    def _open_block(self, train: Train, now_s: float, baseline_end_s: float) -> None:
        dark_enough_s = self.exposure.last_flash_s + self._needed_dark_s
        self.current, self.phase = train, "baseline"
        self.until_s, self.waits_for_dark = max(baseline_end_s, dark_enough_s), dark_enough_s > baseline_end_s
        self._log(events.BlockBegan(t=now_s, index=train.index, plan=train.plan))

    def _instruct(self, eyes: EyeState, now_s: float) -> None:
        if eyes != self.eyes:
            self.instructions += (eyes,)
            self._log(events.EyesChanged(t=now_s, text=eyes))

    def _put_back(self, now_s: float) -> None:
        if self.current and self.current.route is Route.PROTOCOL:
            self.queue.appendleft(self.current)
            self._withhold_forbidden(now_s)
        self._end_block(now_s)

    def _end_block(self, now_s: float) -> None:
        self._log(events.BlockEnded(t=now_s))
        self.current, self.phase = None, "idle"
