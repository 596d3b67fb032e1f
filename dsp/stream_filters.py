"""Resampling and filtering chunk by chunk, for the live display."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import signal

from .arrays import Floats, bridge
from .conditioning import ORDER, resampling_ratio

_HALF_TAPS = 16


@lru_cache
def _resampling(rate_hz: float) -> tuple[int, int, Any]:
    up, down = resampling_ratio(rate_hz)
    # Images of a drifting offset fall on flash rates (256 − 250 = 6 Hz), so the stop band is 100 dB deep.
    return up, down, signal.firwin(2 * _HALF_TAPS * max(up, down) + 1, 0.999 / max(up, down), window=("kaiser", 10.0))


def resample(samples: Floats, rate_hz: float) -> Floats:
    """(..., n) at `rate_hz` to the analysis rate."""
    up, down, taps = _resampling(rate_hz)
    return samples if up == down else signal.resample_poly(samples, up, down, axis=-1, window=taps)


def band_pass(band_hz: tuple[float, float], rate_hz: float) -> Floats:
    """A Butterworth filter as second-order sections, (sections, 6). The top edge is kept below half the rate."""
    return signal.butter(ORDER, [band_hz[0], min(band_hz[1], 0.49 * rate_hz)], "bandpass", fs=rate_hz, output="sos")


class StreamingFilter:
    """A causal filter that starts from the signal's level, and again after each missing stretch."""

    def __init__(self, sos: Floats, n_channels: int) -> None:
        self._sos = sos
        self._settled = signal.sosfilt_zi(sos)[:, None, :]
        self._state = np.full((len(sos), n_channels, 2), np.nan)

    def push(self, chunk: Floats) -> Floats:
        """(channels, n) -> the same, NaN where the input was."""
        missing = ~np.isfinite(chunk)
        filled = bridge(chunk)
        fresh = np.isnan(self._state[0, :, 0])
        if fresh.any():
            self._state[:, fresh] = self._settled * filled[fresh, :1]
        filtered, self._state = signal.sosfilt(self._sos, filled, zi=self._state)
        self._state[:, missing[:, -1]] = np.nan
        filtered[missing] = np.nan
        return filtered


class StreamingResampler:
    """`resample` chunk by chunk; the output trails the input by half the filter."""

    def __init__(self, rate_hz: float, n_channels: int) -> None:
        self._rate_hz = rate_hz
        self._up, self._down, taps = _resampling(rate_hz)
        self._reach = 0 if self._up == self._down else len(taps) // 2 // self._up + 1
        self._kept = np.empty((n_channels, 0))
        self._given = 0  # outputs already returned, counted from the start of what is kept

    def push(self, chunk: Floats) -> Floats:
        """(channels, n) in; out come the resampled columns that later input cannot change, perhaps none."""
        self._kept = np.concatenate([self._kept, chunk], axis=1)
        final = self._kept.shape[1] - self._reach
        ready = max(self._given, final * self._up // self._down)
        fresh = resample(self._kept, self._rate_hz)[:, self._given : ready]
        # Dropping whole periods of the ratio keeps the filter's phase.
        periods = max(0, (final - self._reach - 1) // self._down - 1)
        self._kept, self._given = self._kept[:, periods * self._down :], ready - periods * self._up
        return fresh
