"""The true number of each sample of a finished recording, from its timestamps and packet counter."""

import numpy as np
from scipy import ndimage

from .arrays import Floats, Ints

_JITTERY_GAP_S = 0.03  # where stamps are times of arrival, a smaller step proves nothing


def estimated_rate_hz(times_s: Floats) -> float:
    """From the median of strides long enough to span bursts, and short enough that most span no gap."""
    stride = max(1, min(len(times_s) // 10, 2000))
    span_s = float(np.median(times_s[stride:] - times_s[:-stride]))
    return stride / span_s if span_s > 0 else np.inf


def counted_numbers(counter: Ints, step: int, modulus: int = 256) -> Ints:
    """Each sample's number from 0, by a counter that rises by `step` and wraps at `modulus`.
    A single damaged count between two good ones is no loss."""
    steps = np.diff(counter) % modulus // step
    damaged = np.flatnonzero((steps[:-1] != 1) & ((steps[:-1] + steps[1:]) % (modulus // step) == 2))
    steps[damaged] = steps[damaged + 1] = 1
    return np.concatenate([[0], np.cumsum(np.maximum(steps, 1))])


def timed_numbers(times_s: Floats, rate_hz: float, counted: Ints | None = None, lap: int = 1) -> Ints:
    """Samples are lost where the stamps fall behind and stay behind. A counter leaves only whole laps to find."""
    numbers = np.arange(len(times_s)) if counted is None else counted.copy()
    steps = np.diff(times_s) * rate_hz
    if counted is None and steps.min() > 0.3 and np.mean(steps < 1.5) > 0.9:
        return np.concatenate([[0], np.cumsum(np.where(steps > 1.75, np.rint(steps), 1))]).astype(int)
    width, least_s = max(3, round(rate_hz) | 1), max(_JITTERY_GAP_S, lap / rate_hz / 2)
    lags_s = times_s - numbers / rate_hz
    ahead_s = ndimage.minimum_filter1d(lags_s, width, mode="nearest", origin=-(width // 2))
    behind_s = ndimage.minimum_filter1d(lags_s, width, mode="nearest", origin=width // 2)
    for at in np.flatnonzero((ahead_s[1:] - behind_s[:-1] > least_s) & (np.diff(lags_s) > least_s)) + 1:
        near = slice(max(0, at - width), at + width)
        before_s, after_s = np.split(times_s[near] - numbers[near] / rate_hz, [at - near.start])
        if (step_s := after_s.min() - before_s.min()) > least_s and len(after_s) > width / 2:
            numbers[at:] += lap * round(step_s * rate_hz / lap)
    return numbers


def outruns(numbers: Ints, times_s: Floats, rate_hz: float) -> bool:
    """Whether these numbers have samples arriving before they were taken, as a garbled counter's do."""
    elapsed_s = times_s - times_s[0]
    lags_s = elapsed_s * 1.005 - numbers / rate_hz
    return bool(lags_s.min() < lags_s[: round(rate_hz)].min() - 0.25)


def followed_numbers(times_s: Floats, rate_hz: float) -> Ints:
    """Numbers that keep each sample as near its stamp as its order allows, for a stream that lost many."""
    count = np.arange(len(times_s))
    lags_s = np.minimum.accumulate((times_s - count / rate_hz)[::-1])[::-1]
    return count + np.floor((lags_s - lags_s[0]) * rate_hz).astype(int)
