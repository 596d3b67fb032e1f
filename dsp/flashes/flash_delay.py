"""A train as a photodiode or a sync wire shows it, against the lamp's own account."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .pulses import fit_flashes, pulse_onsets


@dataclass(frozen=True)
class SeenTrain:
    n_flashes: int
    rate_hz: float | None  # by the amplifier's clock; None with fewer than three flashes
    delays_s: tuple[float, ...]  # of each flash; empty unless the counts agree, since only then are the pairs certain


def seen_train(samples: Floats, rate_hz: float, stated_s: Sequence[float]) -> SeenTrain:
    """`stated_s` are the lamp's times, counted from the first sample."""
    # An edge lies, on average, half a sample before the first sample that shows it.
    seen_s = (pulse_onsets(samples, rate_hz, len(stated_s)) - 0.5) / rate_hz
    return SeenTrain(
        n_flashes=len(seen_s),
        rate_hz=fit_flashes(seen_s)[0] if len(seen_s) >= 3 else None,
        delays_s=tuple((seen_s - np.array(stated_s)).tolist()) if len(seen_s) == len(stated_s) else (),
    )
