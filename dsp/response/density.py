"""A fine Fourier spectrum, in which stretches of different lengths have the same background."""

import math

import numpy as np

from ..arrays import Floats, bridge, detrend

WINDOW_S = 8.0
_TAPERED_SHARE = 0.125  # of a window, at each end
_PADDED_S = 32.0


def power_density(samples: Floats, rate_hz: float, freqs_hz: Floats) -> Floats:
    """The mean over the channels of (channels, n), in unit²/Hz. NaN counts as time not recorded.

    Welch's method, with windows of `WINDOW_S` (or the whole stretch) that overlap by at least half.
    """
    n = samples.shape[1]
    width, padded = min(n, round(WINDOW_S * rate_hz)), round(_PADDED_S * rate_hz)
    starts = np.linspace(0, n - width, 1 + math.ceil(2 * (n - width) / width)).astype(int)
    columns = starts[:, None] + np.arange(width)
    from_end = np.minimum(np.arange(width), np.arange(width)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(1, from_end / (_TAPERED_SHARE * width))) ** 2
    power = np.abs(np.fft.rfft(detrend(bridge(samples)[:, columns]) * taper, padded)) ** 2
    weight = (np.isfinite(samples)[:, columns] * taper**2).sum()
    return np.interp(freqs_hz, np.fft.rfftfreq(padded, 1 / rate_hz), 2 * power.sum(axis=(0, 1)) / (weight * rate_hz))
