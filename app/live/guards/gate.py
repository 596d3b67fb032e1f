"""The one rule by which a train may be lit. It is pure, and every route asks it at the moment of lighting."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from ....protocols.model import PlannedBlock, Protocol, Series
from ...analysis.photosensitivity import Suspect
from ...analysis.study import Block
from .holds import Cause, Hold

DARK_S = 7.0  # between trains, after the European consensus of 1999
_BOTH_WAYS: tuple[Series, ...] = ("up", "down")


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
    is_from_earlier_session: bool = False

    def forbids(self, plan: PlannedBlock) -> bool:
        """That rate and all beyond it, except that the opposite series may come towards it from its own side."""
        if (plan.series or self.direction) == "up":
            return plan.frequency_hz >= self.frequency_hz
        return plan.frequency_hz <= self.frequency_hz

    @property
    def ppr(self) -> str:
        where = " in an earlier session" if self.is_from_earlier_session else ""
        return f"the PPR at {self.frequency_hz:g} Hz{where}"


@dataclass(frozen=True, kw_only=True)
class Situation:
    holds: Collection[Hold]
    limits: Collection[Limit]
    undecided: Collection[Limit] = ()  # those that would follow if the unanswered flags were PPRs
    is_covered: bool | None = False  # on the operator's word; None if it is not known
    dark_s: float  # since the last flash that was, or may have been, given
    needed_dark_s: float


class Answer(Enum):
    LIGHT = auto()
    FORBIDDEN = auto()  # by a PPR; or by an unanswered flag, if the protocol does not itself give the train
    HELD = auto()
    TOO_SOON = auto()


def ask(train: Train, situation: Situation) -> Answer:
    if forbidding(train.plan, situation.limits):
        return Answer.FORBIDDEN
    if train.route is not Route.PROTOCOL and forbidding(train.plan, situation.undecided):
        return Answer.FORBIDDEN
    # A manual train pauses the protocol with a hold of its own.
    own = Cause.MANUAL_TRAIN if train.route is Route.MANUAL else None
    if any(hold.cause is not own for hold in situation.holds) or situation.is_covered != train.plan.covered:
        return Answer.HELD
    if situation.dark_s < situation.needed_dark_s:
        return Answer.TOO_SOON
    return Answer.LIGHT


def forbidding(plan: PlannedBlock, limits: Collection[Limit]) -> Limit | None:
    """The first limit that forbids such a train."""
    return next((limit for limit in limits if limit.forbids(plan)), None)


def limits_after(protocol: Protocol | None, trains: Sequence[PlannedBlock | Block | Suspect]) -> list[Limit]:
    """What follows from a PPR in the last of a session's `trains`.

    A train that is in no series and not in the protocol counts as tested upwards, and amid falling rates as both.
    """
    tested = [_directions(protocol, train.frequency_hz, train.series) for train in trains]
    directions = tested[-1]
    if not directions:
        before = next(filter(None, reversed(tested)), ())
        directions = _BOTH_WAYS if "down" in before else ("up",)
    return [Limit(trains[-1].frequency_hz, direction) for direction in directions]


def _directions(protocol: Protocol | None, frequency_hz: float, series: Series | None) -> tuple[Series, ...]:
    """In which the protocol comes to this rate. Outside a series its rates tell, and both count if they do not."""
    if series:
        return (series,)
    steps = [step.frequencies_hz for step in (protocol.steps if protocol else ()) if not (step.series or step.covered)]
    if not any(frequency_hz in rates_hz for rates_hz in steps):
        return ()
    runs = [rates_hz for rates_hz in steps if len(set(rates_hz)) > 1] or [[rates_hz[0] for rates_hz in steps]]
    changes_hz = [later - earlier for rates_hz in runs for earlier, later in pairwise(rates_hz)]
    if all(change_hz >= 0 for change_hz in changes_hz):
        return ("up",)
    return ("down",) if all(change_hz <= 0 for change_hz in changes_hz) else _BOTH_WAYS


def needed_dark_s(plans: Sequence[PlannedBlock]) -> float:
    """7 s, or the protocol's own shortest spacing if that is less."""
    pairs = pairwise(plans if len(plans) > 1 else [*plans, *plans])
    return min(DARK_S, *(first.relaxation_s + second.baseline_s for first, second in pairs))
