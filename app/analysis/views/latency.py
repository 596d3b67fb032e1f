"""What the figure of the latency shows."""

from dataclasses import dataclass

from ....dsp.arrays import Floats
from ....dsp.response.delays import DELAYS_S
from ..latency import response_delay
from ..measured import Why
from ..results import Latency, Results


@dataclass(frozen=True)
class LatencyCurve:
    """How well the phases of all harmonics agree with each delay."""

    delays_ms: Floats
    agreement: Floats  # from 0 to 1
    latency: Latency


def latency_curve(results: Results) -> LatencyCurve | Why:
    """There is a curve wherever there is a latency."""
    if results.latency is None:
        return Why(results.reasons.get("latency", "the trains were analysed by an older version"))
    delay = response_delay(results.blocks)
    return delay if isinstance(delay, Why) else LatencyCurve(1000 * DELAYS_S, delay.agreement, results.latency)
