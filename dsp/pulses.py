"""Flash times from a marker channel, and the rate that they keep."""

import numpy as np

from .arrays import Floats, Ints


def pulse_levels(samples: Floats) -> tuple[float, float] | None:
    """(resting level, active level) of a two-level channel of either polarity; None if it is not one."""
    known = samples[np.isfinite(samples)]
    if known.size < 2 or known.min() == known.max():
        return None
    rest = float(np.median(known))
    deviation = known - rest
    # A few spikes must not set the level: take what the tenth-largest excursion reaches.
    far = np.sort(deviation[np.argsort(np.abs(deviation))[-10:]])
    active = float(np.median(far[far != 0]))
    noise = 1.48 * float(np.median(np.abs(deviation)))
    return (rest, rest + active) if abs(active) > 10 * noise else None


def pulse_edges(samples: Floats, levels: tuple[float, float]) -> tuple[Ints, Ints]:
    """The first sample of each pulse and the first after it, with hysteresis against ringing."""
    height = np.nan_to_num((samples - levels[0]) / (levels[1] - levels[0]))
    decided = np.flatnonzero((height > 0.4) | (height < 0.2))
    on = height[decided] > 0.4
    changes = np.flatnonzero(np.diff(on, prepend=False))
    edges = decided[changes]
    return edges[::2], np.append(edges[1::2], len(samples))[: len(edges[::2])]


def fit_flashes(flashes_s: Floats) -> tuple[float, Floats]:
    """The flash rate by least squares, and the flashes moved onto that line. Flashes may be missing."""
    intervals_s = np.diff(flashes_s)
    # Rounding to samples makes single intervals coarse, so average those near the median.
    median_s = np.quantile(intervals_s, 0.5, method="lower")
    usual_s = intervals_s[np.abs(intervals_s - median_s) <= 0.55 * median_s].mean()
    numbers = np.concatenate([[0], np.cumsum(np.maximum(1, np.rint(intervals_s / usual_s)))])
    period_s, first_s = np.polyfit(numbers, flashes_s - flashes_s[0], 1)
    return float(1 / period_s), flashes_s[0] + first_s + period_s * numbers
