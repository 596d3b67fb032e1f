"""Why the lamp is kept dark."""

from dataclasses import dataclass
from enum import Enum, auto


class Cause(Enum):
    OPERATOR = auto()  # STOP itself
    REQUEST = auto()  # a pause, a PPR, a signal: a stop that says more
    SERIES = auto()
    MANUAL_TRAIN = auto()
    FAULT = auto()
    ERROR = auto()


@dataclass(frozen=True)
class Hold:
    cause: Cause
    message: str


OPERATOR_STOP = Hold(Cause.OPERATOR, "Stopped by the operator.")
