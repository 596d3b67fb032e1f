"""Which trains the patient has seen, and which of them provoked a PPR."""

import math
from dataclasses import dataclass

from .gate import Limit, Train

REACTION_S = 2.0  # a PPR marked before a train has run this long may be the answer to the one before
_SAME_PPR_S = 3.0  # a key pressed twice


@dataclass
class Given:
    """A train counts from the moment that it is ordered. Times are the host's."""

    train: Train
    ordered_s: float
    amid_downward_series: bool
    cut_short_s: float | None = None
    is_whole: bool = False

    @property
    def limits(self) -> list[Limit]:
        """A train outside any series counts as tested upwards, and amid a downward series as both."""
        plan = self.train.plan
        limits = [Limit(plan.frequency_hz, plan.series or "up")]
        if plan.series is None and self.amid_downward_series:
            limits.append(Limit(plan.frequency_hz, "down"))
        return limits


class Exposure:
    """The engine's thread changes it; `limits` may be read from any."""

    def __init__(self) -> None:
        self.given: list[Given] = []
        self.last_flash_s = -math.inf
        self.limits: tuple[Limit, ...] = ()
        self._suspects: list[list[Given]] = []  # for each PPR
        self._marked_s = -math.inf

    def add(self, train: Train, now_s: float) -> None:
        series = [given.train.plan.series for given in self.given if given.train.plan.series]
        self.given.append(Given(train, now_s, amid_downward_series=series[-1:] == ["down"]))

    def is_repeated_mark(self, time_s: float) -> bool:
        no_train_since = not self.given or self.given[-1].ordered_s <= self._marked_s
        return no_train_since and 0 <= time_s - self._marked_s < _SAME_PPR_S

    def mark_ppr(self, time_s: float, *, is_onset: bool = False) -> list[Train]:
        """The trains that may have provoked a PPR at this time, the later one last. All of them count.

        An onset that was measured leaves no doubt about a reaction time, but a train may have begun since.
        """
        before = [given for given in self.given if given.ordered_s <= time_s]
        suspects = before[-1:]
        if is_onset:
            suspects += self.given[len(before) :][:1]
        elif len(before) > 1 and self._may_precede(before[-2], before[-1], time_s):
            suspects = before[-2:]
        self._suspects.append(suspects)
        self._marked_s = time_s
        self._draw_limits()
        return [given.train for given in suspects]

    def attribute(self, index: int, frequency_hz: float) -> bool:
        """Take the operator's word on which of two trains provoked a PPR; False if it names neither."""
        suspects = self._suspects[index] if 0 <= index < len(self._suspects) else []
        chosen = [given for given in suspects if given.train.plan.frequency_hz == frequency_hz]
        if len(suspects) < 2 or not chosen:
            return False
        self._suspects[index] = chosen
        self._draw_limits()
        return True

    def _may_precede(self, earlier: Given, later: Given, time_s: float) -> bool:
        lit_s = min(time_s, math.inf if later.cut_short_s is None else later.cut_short_s) - later.ordered_s
        has_its_ppr = any(suspects == [earlier] for suspects in self._suspects)
        return lit_s < REACTION_S and not later.is_whole and not has_its_ppr and earlier.limits != later.limits

    def _draw_limits(self) -> None:
        self.limits = tuple(limit for suspects in self._suspects for given in suspects for limit in given.limits)
