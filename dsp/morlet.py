"""The Morlet wavelet and its transform (Dick 2013)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .arrays import Complexes, Floats

OMEGA = 2 * math.pi
NORM = math.pi**-0.25 / math.sqrt(1 - 2 * math.exp(-0.75 * OMEGA**2) + math.exp(-(OMEGA**2)))
TONE_GAIN = NORM * math.sqrt(2 * math.pi) / 2  # |W| of a tone of amplitude 1, at its frequency
REACH_CYCLES = 4.5  # the envelope is 4e-5 of its peak there
_HALF_BAND = 0.8  # the response at f (1 ± 0.8) is 3e-6 of its peak


def wavelet(u: Floats) -> Complexes:
    """ψ(u) = D exp(−u²/2) [exp(iω0 u) − exp(−ω0²/2)], with ω0 = 2π."""
    return NORM * np.exp(-(u**2) / 2) * (np.exp(1j * OMEGA * u) - math.exp(-(OMEGA**2) / 2))


def checked_freqs(freqs_hz: ArrayLike, rate_hz: float) -> Floats:
    """As (freqs,). Raises ValueError unless all are above 0 and at most half of `rate_hz`."""
    freqs = np.atleast_1d(np.asarray(freqs_hz, dtype=float))
    if freqs.ndim != 1 or not freqs.size or not np.all((freqs > 0) & (freqs <= rate_hz / 2)):
        raise ValueError(f"freqs_hz must be a list of frequencies above 0 and up to {rate_hz / 2:g} Hz")
    return freqs


def checked_samples(samples: ArrayLike) -> Floats:
    """As (channels, n). Raises ValueError for another shape, NaN or infinity."""
    array = np.asarray(samples, dtype=float)
    if array.ndim != 2:
        raise ValueError(f"samples must have the shape (channels, n), not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError("samples hold NaN or infinity; fill or cut the missing stretches first")
    return array


def filter_into(folded: Complexes, spectrum: Complexes, freq_bins: float) -> None:
    """Add one wavelet's part of `spectrum` to `folded`, whose inverse FFT is then the transform.

    Only the bins that the wavelet passes are touched. A shorter `folded` wraps them around, which
    is the same as keeping every (len(spectrum) / len(folded))th sample of the full transform.
    """
    size, n_fft = folded.shape[-1], spectrum.shape[-1]
    low = math.ceil(freq_bins * (1 - _HALF_BAND))
    high = min(math.floor(freq_bins * (1 + _HALF_BAND)) + 1, n_fft)
    offsets = (np.arange(low, high, dtype=np.float32) - np.float32(freq_bins)) * np.float32(OMEGA / freq_bins)
    response = np.exp(-0.5 * offsets * offsets) * np.float32(2 * TONE_GAIN * size / n_fft)
    for lap in range(low - low % size, high, size):
        start, stop = max(low, lap), min(high, lap + size)
        folded[..., start - lap : stop - lap] += spectrum[..., start:stop] * response[start - low : stop - low]


def cwt(samples: ArrayLike, rate_hz: float, freqs_hz: ArrayLike, *, step: int = 1) -> Complexes:
    """W(f, t0) = f ∫ x(t) ψ*(f (t − t0)) dt: (channels, n) -> complex64 (channels, freqs, n).

    The signal is taken as zero beyond its ends. `step` keeps every step-th column, exactly.
    """
    signal, freqs = checked_samples(samples), checked_freqs(freqs_hz, rate_hz)
    if step < 1:
        raise ValueError(f"step must be 1 or more, not {step}")
    n = signal.shape[1]
    size = fft.next_fast_len(math.ceil((n + REACH_CYCLES * rate_hz / freqs.min()) / step), real=True)
    spectrum = fft.fft(signal, size * step).astype(np.complex64)
    folded = np.zeros((len(signal), len(freqs), size), np.complex64)
    for index, freq_hz in enumerate(freqs):
        filter_into(folded[:, index], spectrum, freq_hz * size * step / rate_hz)
    return fft.ifft(folded, overwrite_x=True)[..., : math.ceil(n / step)]


def power(transform: Complexes) -> Floats:
    """|W|²."""
    return np.square(transform.real) + np.square(transform.imag)


def amplitude_of(wavelet_power: Floats) -> Floats:
    """The amplitude of the tone that would give this |W|²."""
    return np.sqrt(wavelet_power) / np.float32(TONE_GAIN)
