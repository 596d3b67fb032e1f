"""Which trains the patient has seen, and which of them provoked a PPR."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....protocols.model import Protocol
from .gate import Limit, Train, limits_after

REACTION_S = 2.0  # a PPR marked before a train has run this long may be the answer to the one before
_SAME_PPR_S = 3.0  # a key pressed twice


@dataclass
class Given:
    """A train counts from the moment that it is ordered. Times are the host's."""

    train: Train
    ordered_s: float
    limits: list[Limit]  # that a PPR in it sets
    cut_short_s: float | None = None
    is_whole: bool = False


class Exposure:
    """The engine's thread changes it; `limits` and `undecided` may be read from any."""

    def __init__(self, protocol: Protocol, earlier_limits: Sequence[Limit]) -> None:
        self._protocol = protocol
        self._earlier = tuple(replace(limit, is_from_earlier_session=True) for limit in earlier_limits)
        self.given: list[Given] = []
        self.last_flash_s = -math.inf
        self.limits = self._earlier
        self.undecided: tuple[Limit, ...] = ()  # would follow if the unanswered flags were PPRs
        self._suspects: list[list[Given]] = []  # for each PPR
        self._marked_s = -math.inf

    def add(self, train: Train, now_s: float) -> None:
        plans = [given.train.plan for given in self.given]
        self.given.append(Given(train, now_s, limits_after(self._protocol, [*plans, train.plan])))

    def weigh_flags(self, onsets_s: Sequence[float]) -> None:
        """Take in when the flags began that nobody has answered. Each casts doubt on the train before it."""
        undecided: list[Limit] = []
        for onset_s in onsets_s:
            if before := [given for given in self.given if given.ordered_s <= onset_s]:
                undecided += before[-1].limits
        self.undecided = tuple(undecided)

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
        own = [limit for suspects in self._suspects for given in suspects for limit in given.limits]
        self.limits = (*own, *self._earlier)
