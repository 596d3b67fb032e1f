"""Resampling to the analysis rate, and the band-pass."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import signal

from .arrays import Floats, bridge, detrend

ANALYSIS_RATE_HZ = 256.0
_HALF_TAPS = 16


@lru_cache
def _resampling(rate_hz: float) -> tuple[int, int, Any]:
    ratio = Fraction(ANALYSIS_RATE_HZ / rate_hz).limit_denominator(2000)
    finest = max(ratio.numerator, ratio.denominator)
    # Images of a drifting offset fall on flash rates (256 − 250 = 6 Hz), so the stop band is 100 dB deep.
    taps = signal.firwin(2 * _HALF_TAPS * finest + 1, 0.999 / finest, window=("kaiser", 10.0))
    return ratio.numerator, ratio.denominator, taps


def analysis_rate_hz(rate_hz: float) -> float:
    """256 Hz, or as near as a ratio of small whole numbers comes from an odd rate."""
    up, down, _ = _resampling(rate_hz)
    return rate_hz * up / down


def resample(samples: Floats, rate_hz: float) -> Floats:
    up, down, taps = _resampling(rate_hz)
    return samples if up == down else signal.resample_poly(samples, up, down, axis=-1, window=taps)


@lru_cache
def band_pass(band_hz: tuple[float, float], rate_hz: float) -> Floats:
    """Butterworth, order 4 at each edge."""
    return signal.butter(4, [band_hz[0], min(band_hz[1], 0.49 * rate_hz)], "bandpass", fs=rate_hz, output="sos")


def condition(samples: Floats, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """A stretch of raw EEG, (channels, n), at the analysis rate and band-passed with zero phase."""
    resampled = resample(detrend(bridge(samples)), rate_hz)
    padding = min(resampled.shape[1] - 1, round(2 * ANALYSIS_RATE_HZ / band_hz[0]))
    return signal.sosfiltfilt(band_pass(band_hz, analysis_rate_hz(rate_hz)), resampled, padlen=padding)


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
        self._kept = np.concatenate([self._kept, chunk], axis=1)
        final = self._kept.shape[1] - self._reach
        ready = max(self._given, final * self._up // self._down)
        fresh = resample(self._kept, self._rate_hz)[:, self._given : ready]
        # Dropping whole periods of the ratio keeps the filter's phase.
        periods = max(0, (final - self._reach - 1) // self._down - 1)
        self._kept, self._given = self._kept[:, periods * self._down :], ready - periods * self._up
        return fresh
