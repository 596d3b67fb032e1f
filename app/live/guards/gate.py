"""The one rule by which a train may be lit. It is pure, and every route asks it at the moment of lighting."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from ....protocols.model import PlannedBlock, Series
from .holds import Cause, Hold

DARK_S = 7.0  # between trains, after the European consensus of 1999


class Route(Enum):
    PROTOCOL = auto()
    REPEAT = auto()  # by the operator, or by the protocol while a verdict is open
    MANUAL = auto()


@dataclass(frozen=True)
class Train:
    plan: PlannedBlock
    index: int | None  # in the protocol; None for a manual train and its repeats
    route: Route = Route.PROTOCOL


@dataclass(frozen=True)
class Limit:
    """A rate that provoked a PPR, and the direction in which rates were being tested."""

    frequency_hz: float
    direction: Series

    def forbids(self, plan: PlannedBlock) -> bool:
        """That rate and all beyond it, except that the opposite series may come towards it from its own side."""
        if (plan.series or self.direction) == "up":
            return plan.frequency_hz >= self.frequency_hz
        return plan.frequency_hz <= self.frequency_hz


@dataclass(frozen=True, kw_only=True)
class Situation:
    holds: Collection[Hold]
    limits: Collection[Limit]
    dark_s: float  # since the last flash that was, or may have been, given
    needed_dark_s: float


class Answer(Enum):
    LIGHT = auto()
    FORBIDDEN = auto()  # by a PPR, for the rest of the session
    HELD = auto()
    TOO_SOON = auto()


def ask(train: Train, situation: Situation) -> Answer:
    if forbidding(train.plan, situation.limits):
        return Answer.FORBIDDEN
    # A manual train pauses the protocol with a hold of its own.
    own = Cause.MANUAL_TRAIN if train.route is Route.MANUAL else None
    if any(hold.cause is not own for hold in situation.holds):
        return Answer.HELD
    if situation.dark_s < situation.needed_dark_s:
        return Answer.TOO_SOON
    return Answer.LIGHT


def forbidding(plan: PlannedBlock, limits: Collection[Limit]) -> Limit | None:
    """The first limit that forbids such a train."""
    return next((limit for limit in limits if limit.forbids(plan)), None)


def needed_dark_s(plans: Sequence[PlannedBlock]) -> float:
    """7 s, or the protocol's own shortest spacing if that is less."""
    pairs = pairwise(plans if len(plans) > 1 else [*plans, *plans])
    return min(DARK_S, *(first.relaxation_s + second.baseline_s for first, second in pairs))
