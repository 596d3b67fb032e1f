"""Flash times from a marker channel, and the rate that they keep."""

import numpy as np

from ..arrays import Floats, Ints
from .analog_pulses import analog_readings
from .digital_pulses import Word, word_readings


def pulse_onsets(samples: Floats, rate_hz: float, expected: int) -> Ints:
    """The first sample of each pulse, in the reading of the channel that comes nearest to `expected` pulses."""
    word = Word.of(samples)
    readings = word_readings(word, rate_hz) if word and word.is_digital() else analog_readings(samples, rate_hz)
    found = [pulses for pulses in readings if len(pulses.starts)]
    if not found:
        return np.empty(0, int)
    # An undershoot gives as many pulses as the flashes do, but later.
    return min(found, key=lambda pulses: (abs(len(pulses.starts) - expected), pulses.starts[0])).starts


def fit_flashes(flashes_s: Floats) -> tuple[float, Floats]:
    """The flash rate by least squares, and the flashes moved onto that line. Flashes may be missing."""
    intervals_s = np.diff(flashes_s)
    # Rounding to samples makes single intervals coarse, so average those near the median.
    median_s = np.quantile(intervals_s, 0.5, method="lower")
    usual_s = intervals_s[np.abs(intervals_s - median_s) <= 0.55 * median_s].mean()
    numbers = np.concatenate([[0], np.cumsum(np.maximum(1, np.rint(intervals_s / usual_s)))])
    period_s, first_s = np.polyfit(numbers, flashes_s - flashes_s[0], 1)
    return float(1 / period_s), flashes_s[0] + first_s + period_s * numbers
