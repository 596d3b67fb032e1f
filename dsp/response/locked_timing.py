"""When the locked curve steps up and down, and how well it holds in between."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .locked import Projection, smoothed

_EARLIEST_S = 1.5  # before the first flash, since a label can be late
_LEVEL_S = 10.0  # a step's height is the mean over this long beside it, so that a fading response keeps its end
_SHORTEST_S = 1.0
_NOISE_WIDTH_S = 0.15
_CAUTION = 1.1  # on the variance: real background comes in bursts, and real responses waver
_EARLY_ODDS = 0.35  # for a step before the lamp's own, against one after it
_PEAK_WIDTH_S = 0.25
_HOLD_DEVIATIONS = 2.2


@dataclass(frozen=True)
class Estimate:
    """With its 95 % interval."""

    value: float
    low: float
    high: float


class StepFit:
    """A box fitted to the curve. `onset` and `offset` are in the projection's times."""

    def __init__(self, projection: Projection, train_s: tuple[float, float]) -> None:
        self._projection = projection
        self._train = tuple(np.searchsorted(projection.times_s, train_s).tolist())
        self._sums = np.concatenate([[0], np.cumsum(np.real(projection.scores) * projection.trust)])
        self._counts = np.concatenate([[0], np.cumsum(projection.trust)])
        step_s, n = projection.step_s, len(projection.times_s)
        earliest = max(0, self._train[0] - round(_EARLIEST_S / step_s))
        self.earliest_s = float(projection.times_s[earliest])  # where the search for the onset begins
        shortest, reach = round(_SHORTEST_S / step_s), round(_LEVEL_S / step_s)
        start, stop = self._train
        onsets = offsets = np.arange(n + 1)
        rising = falling = np.zeros(n + 1)
        for _ in range(3):
            onsets = np.arange(earliest, max(earliest, stop - shortest) + 1)
            rising = self._gains(onsets, stop, self._level(start, min(stop, start + reach)))
            start = int(onsets[rising.argmax()])
            offsets = np.arange(min(n, start + shortest), n + 1)
            falling = self._gains(start, offsets, self._level(max(start, stop - reach), stop))
            stop = int(offsets[falling.argmax()])
        self._variance = self._noise(start, stop)
        self.onset = self._estimate(onsets, rising, lamp=self._train[0])
        self.offset = self._estimate(offsets, falling, lamp=self._train[1])

    def hold(self) -> Estimate | None:
        """The train's last third over its largest third; None if a third is missing or none stands out."""
        edges = np.linspace(self._train[0], self._train[1], 4).round().astype(int)
        counts = np.diff(self._counts[edges])
        if np.any(counts < 0.25 * np.diff(edges)):
            return None
        means = np.diff(self._sums[edges]) / counts
        error = _HOLD_DEVIATIONS * math.sqrt(self._variance * np.mean(1 / counts))
        if means.max() <= error:
            return None
        lows, highs = zip(*(_ratio_bounds(means[2], other, error) for other in means[:2]), strict=True)
        value = max(0.0, float(means[2] / means.max()))
        return Estimate(value, min(value, *lows), max(value, min(highs)))

    def _level(self, start: int, stop: int) -> float:
        count = self._counts[stop] - self._counts[start]
        return max(float(self._sums[stop] - self._sums[start]) / max(count, 1.0), 0.0)

    def _gains(self, start: np.ndarray | int, stop: np.ndarray | int, level: float) -> Floats:
        """Half of what a box of this height takes off the sum of squares."""
        return level * (self._sums[stop] - self._sums[start] - level / 2 * (self._counts[stop] - self._counts[start]))

    def _noise(self, start: int, stop: int) -> float:
        """The variance that independent points would need for their means to scatter as these do."""
        projection = self._projection
        rest = projection.scores.copy()
        rest[start:stop] -= self._level(start, stop)
        width = max(_NOISE_WIDTH_S, 0.6 / projection.flash_hz) / projection.step_s
        power = np.abs(smoothed(rest * projection.trust, width)) ** 2 * math.sqrt(math.pi) * width
        first, last = self._train
        in_train = power[first:last].sum() / (self._counts[last] - self._counts[first])
        return max(float(in_train), float(power.sum() / self._counts[-1]), 1e-12)

    def _estimate(self, points: np.ndarray, gains: Floats, lamp: int) -> Estimate:
        """The smoothed peak and the central 95 % of the likelihood, widened by what the harmonics' bands blur."""
        projection = self._projection
        likelihood = np.exp((gains - gains.max()) / (_CAUTION * self._variance))
        likelihood[points < lamp] *= _EARLY_ODDS
        peak = smoothed(likelihood, _PEAK_WIDTH_S / projection.step_s).argmax()
        first, last = np.searchsorted(np.cumsum(likelihood) / likelihood.sum(), [0.025, 0.975])
        found = points[[peak, min(first, peak), max(last, peak)]]
        value, low, high = (projection.times_s[0] + (found - 0.5) * projection.step_s).tolist()
        blur_s = max(0.05, 0.3 / projection.flash_hz)
        return Estimate(value, low - blur_s, high + blur_s)


def _ratio_bounds(numerator: float, denominator: float, error: float) -> tuple[float, float]:
    """Fieller's interval for two means of like error, cut to between 0 and 1."""
    length = math.hypot(numerator, denominator)
    if length <= error:
        return 0.0, 1.0
    angle, half = math.atan2(numerator, denominator), math.asin(error / length)
    low, high = np.tan(np.clip([angle - half, angle + half], 0, math.pi / 4)).round(12).tolist()
    return low, high
