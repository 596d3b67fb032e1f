"""Flash marks whose times were rounded, so that several share a time or their intervals alternate."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_USUAL_GRAINS_S = (1.0, 0.5, 0.25, 0.2, 0.1)
_FINEST_GRAIN_S = 0.019  # finer rounding is read as jitter
_PAUSE_S = 2.1
_FEWEST_MARKS = 5
_SIGNS = 3  # fewer shared times or odd intervals are slips


@dataclass(frozen=True)
class Counted:
    """A train as the count of its marks gives it."""

    onset_s: float
    rate_hz: float
    count: int


def rounding_s(marks_s: Floats, sample_s: float) -> float | None:
    """The step to which the marks were rounded; None if nothing shows that they were."""
    times_s, counts = np.unique(marks_s, return_counts=True)
    if len(times_s) < 2 or (grain_s := _grain_s(times_s, sample_s)) is None:
        return None
    steps = np.rint(np.diff(times_s) / grain_s)
    # Rounding fills every step before two marks share one. Marks that were only written twice may lie apart.
    shared = (counts[:-1] > 1) & (steps == 1)
    apart = (counts[:-1] > 1) & (steps > 1) & (steps * grain_s < _PAUSE_S)
    changes = np.diff(steps)[np.maximum(steps[1:], steps[:-1]) * grain_s < _PAUSE_S]
    alternates = min(np.sum(changes == 1), np.sum(changes == -1)) >= _SIGNS
    return grain_s if alternates or shared.sum() >= max(_SIGNS, apart.sum()) else None


def _grain_s(times_s: Floats, sample_s: float) -> float | None:
    """The usual grains may since have been put on samples, and any other comes of a corrected sampling rate."""
    intervals_s = np.diff(times_s)
    differences_s = np.diff(np.sort(np.append(intervals_s, 0)))
    own_s = float(differences_s[differences_s > 1e-7].min(initial=np.inf))
    candidates = [(grain_s, 1.01 * sample_s) for grain_s in _USUAL_GRAINS_S]
    if _FINEST_GRAIN_S < own_s < 1.1:
        candidates.append((own_s, 1e-5))
    for grain_s, slack_s in candidates:
        if np.abs(intervals_s - grain_s * np.rint(intervals_s / grain_s)).max() <= slack_s:
            return grain_s
    return None


def counted_trains(marks_s: Floats, grain_s: float, sample_s: float) -> list[Counted] | None:
    """A train for each burst of marks; None if the rate of any cannot be known."""
    if np.gcd.reduce(np.unique(marks_s, return_counts=True)[1]) > 1:
        return None  # each mark may have been written twice
    trains = []
    for stretch_s in _parted(np.sort(marks_s), _PAUSE_S + grain_s):
        if not np.ptp(stretch_s):
            continue
        usual_s = float(np.median(np.diff(np.unique(stretch_s))))
        for burst_s in _parted(stretch_s, 2 * usual_s + 1.5 * grain_s):
            if (train := _counted(burst_s, grain_s + sample_s)) is None:
                return None
            trains.append(train)
    return trains or None


def _parted(marks_s: Floats, pause_s: float) -> list[Floats]:
    parts = np.split(marks_s, np.flatnonzero(np.diff(marks_s) > pause_s) + 1)
    return [part for part in parts if len(part) >= _FEWEST_MARKS]


def _counted(marks_s: Floats, spread_s: float) -> Counted | None:
    """The one whole or half rate that rounds to these marks, or else a rate that they fix to a quarter of a cycle."""
    if (length_s := float(np.ptp(marks_s))) <= 2 * spread_s:
        return None
    numbers = np.arange(len(marks_s))

    def fitting(rates_hz: Floats) -> list[float]:
        return [float(rate_hz) for rate_hz in rates_hz if np.ptp(marks_s - numbers / rate_hz) <= spread_s]

    low_hz, high_hz = numbers[-1] / (length_s + spread_s), numbers[-1] / (length_s - spread_s)
    rates_hz = fitting(np.arange(np.ceil(2 * low_hz), 2 * high_hz) / 2)
    if not rates_hz and (others_hz := fitting(np.linspace(low_hz, high_hz, 200))):
        rates_hz = [round(float(np.mean(others_hz)), 2)] if np.ptp(others_hz) * length_s < 0.5 else []
    if len(rates_hz) != 1:
        return None
    starts_s = marks_s - numbers / rates_hz[0]
    return Counted(max(0.0, float(starts_s.min() + starts_s.max()) / 2), rates_hz[0], len(marks_s))
