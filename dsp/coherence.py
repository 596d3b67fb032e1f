"""Wavelet coherence and its significance (Grinsted, Moore and Jevrejeva 2004)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from .arrays import Bools, Complexes, Floats
from .morlet import REACH_CYCLES, filter_into, power

SMOOTHING_OCTAVES = 0.6
N_SURROGATES = 100
_SAMPLES_PER_CYCLE = 1.3  # smoothing removes what aliases at this rate, to 1e-5
_SURROGATE_TIMES = 96
_NO_POWER = 1e-7  # of the largest: below it single precision leaves only rounding


@dataclass(frozen=True)
class CoherenceMap:
    """Arrays are (freqs, times). The coherence is NaN where a signal has no power."""

    freqs_hz: Floats
    times_s: Floats
    coherence: Floats  # squared, 0 to 1
    cross: Complexes  # the smoothed W_x W_y*; its angle is the phase by which x leads
    trusted: Bools  # outside the cone of influence


def coherence(
    x: Floats, y: Floats, rate_hz: float, freqs_hz: Floats, times_s: Floats, *, octaves: float = SMOOTHING_OCTAVES
) -> CoherenceMap:
    """R² = |S(W_x W_y*)|² / (S(|W_x|²) S(|W_y|²)), with S a Gaussian of width 1/f in time and a boxcar in
    scale. `freqs_hz` must be evenly spaced in log f."""
    xx, yy, real, imaginary = (
        _smoothed(x[None], y[None], rate_hz, freqs_hz, times_s, octaves)[:, :, 0].swapaxes(0, 1).astype(float)
    )
    powered = (xx > _NO_POWER * xx.max()) & (yy > _NO_POWER * yy.max())
    squared = np.divide(real**2 + imaginary**2, xx * yy, out=np.full(xx.shape, np.nan), where=powered)
    trusted = _outside_cone(freqs_hz, times_s, len(x) / rate_hz)
    return CoherenceMap(
        freqs_hz=freqs_hz,
        times_s=times_s,
        coherence=np.minimum(squared, 1.0),
        cross=real + 1j * imaginary,
        trusted=trusted,
    )


def significance(x: Floats, y: Floats, rate_hz: float, freqs_hz: Floats, *, seed: int = 0) -> Floats:
    """Per frequency, the coherence that 5 % of AR(1) pairs with these signals' lag-1 coefficients exceed."""
    return ar1_thresholds((_lag1(x), _lag1(y)), len(x), rate_hz, tuple(freqs_hz.tolist()), seed).copy()


@lru_cache(maxsize=256)
def ar1_thresholds(lags: tuple[float, float], n: int, rate_hz: float, grid_hz: tuple[float, ...], seed: int) -> Floats:
    """The 95th percentile of squared coherence, (freqs,), between AR(1) noises of `n` samples with the
    lag-1 correlations `lags`. NaN where all of a frequency lies in the cone of influence."""
    random, freqs_hz, duration_s = np.random.default_rng(seed), np.array(grid_hz), n / rate_hz
    times_s = (np.arange(_SURROGATE_TIMES) + 0.5) * duration_s / _SURROGATE_TIMES
    batch = max(1, min(N_SURROGATES, 200_000 // n))
    values = []
    for done in range(0, N_SURROGATES, batch):
        first, second = (_red_noise(lag1, (min(batch, N_SURROGATES - done), n), random) for lag1 in lags)
        xx, yy, real, imaginary = _smoothed(first, second, rate_hz, freqs_hz, times_s, SMOOTHING_OCTAVES).swapaxes(0, 1)
        values.append((real**2 + imaginary**2) / (xx * yy))
    by_frequency = zip(np.concatenate(values, axis=1), _outside_cone(freqs_hz, times_s, duration_s), strict=True)
    return np.array([np.quantile(row[:, kept], 0.95) if kept.any() else np.nan for row, kept in by_frequency])


def _outside_cone(freqs_hz: Floats, times_s: Floats, duration_s: float) -> Bools:
    """Further from both ends than the wavelet power's e-folding time, √2/f."""
    return np.minimum(times_s, duration_s - times_s) >= math.sqrt(2) / freqs_hz[:, None]


def _lag1(series: Floats) -> float:
    """To two decimals, which moves no threshold by more than its own noise and lets channels share surrogates."""
    centred = series - series.mean()
    return round(float(np.clip(centred[1:] @ centred[:-1] / (centred @ centred or 1.0), -0.99, 0.99)), 2)


def _red_noise(lag1: float, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    """White noise through 1 / (1 − a z⁻¹), around a circle so that it starts in the steady state."""
    size = fft.next_fast_len(shape[1], real=True)
    response = (1 / (1 - lag1 * np.exp(-2j * np.pi * fft.rfftfreq(size)))).astype(np.complex64)
    return fft.irfft(fft.rfft(random.standard_normal((shape[0], size), np.float32)) * response, size)[:, : shape[1]]


def _smoothed(x: Floats, y: Floats, rate_hz: float, freqs_hz: Floats, times_s: Floats, octaves: float) -> Floats:
    """(freqs, 4, pairs, times): S of |W_x|², |W_y|², and the real and imaginary parts of W_x W_y*."""
    pairs, n = x.shape
    n_fft = fft.next_fast_len(n + math.ceil(REACH_CYCLES * rate_hz / freqs_hz.min()), real=True)
    spectrum = fft.fft(np.concatenate([x, y]).astype(np.float32), n_fft)
    in_time = np.empty((len(freqs_hz), 4, pairs, len(times_s)), np.float32)
    for out, freq_hz in zip(in_time, freqs_hz.tolist(), strict=True):
        bins = freq_hz * n_fft / rate_hz
        size = fft.next_fast_len(math.ceil(_SAMPLES_PER_CYCLE * bins))
        folded = np.zeros((2 * pairs, size), np.complex64)
        filter_into(folded, spectrum, bins)
        transform = fft.ifft(folded, overwrite_x=True)[:, : math.ceil(size * n / n_fft)]
        cross = transform[:pairs] * transform[pairs:].conj()
        products = np.concatenate([power(transform), cross.real, cross.imag])
        cycles = (np.arange(transform.shape[1])[:, None] * (bins / size) - times_s * freq_hz).astype(np.float32)
        gaussian = np.exp(-0.5 * np.minimum(cycles * cycles, 60)) * np.float32(bins / size / math.sqrt(2 * math.pi))
        out[:] = (products @ gaussian).reshape(out.shape)
    return np.tensordot(_boxcar(freqs_hz, octaves), in_time, 1)


def _boxcar(freqs_hz: Floats, octaves: float) -> Floats:
    """Each row averages the scales within ± octaves/2; the two at its edges count in part."""
    step = abs(math.log2(freqs_hz[1] / freqs_hz[0]))
    index = np.arange(len(freqs_hz))
    weights = np.clip(octaves / 2 / step + 0.5 - np.abs(index[:, None] - index), 0, 1)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
