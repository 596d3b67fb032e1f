"""Wavelet energy by frequency band (Ding 2011)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import fft

from .arrays import Floats
from .morlet import OMEGA, TONE_GAIN, power
from .response.driving import MAINS_HZ

BANDS_HZ = {
    "octaves": {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 16), "beta": (16, 32), "gamma": (32, 64)},
    "clinical": {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 64)},
}
# ∫ |W|² df/f for a tone of power 1; the last factor is the second-order term of the integral.
_TONE_ENERGY = 2 * TONE_GAIN**2 * math.sqrt(math.pi) / OMEGA * (1 + 0.5 / OMEGA**2)


@dataclass(frozen=True)
class BandGrid:
    """Frequencies and weights df/f that integrate |W|² over each band, scaled so that a tone gives its power."""

    bands_hz: dict[str, tuple[float, float]]
    freqs_hz: Floats
    weights: Floats  # (bands, freqs)


def band_grid(bands_hz: Mapping[str, tuple[float, float]], top_hz: float, per_octave: int = 8) -> BandGrid:
    """Gauss's rule in log f within each band, so that the result does not depend on the grid."""
    kept = {name: (float(low), min(float(high), top_hz)) for name, (low, high) in bands_hz.items() if low < top_hz}
    freqs_hz, weights, owners = [], [], []
    for number, (low, high) in enumerate(kept.values()):
        nodes, shares = np.polynomial.legendre.leggauss(math.ceil(per_octave * math.log2(high / low)))
        half = math.log(high / low) / 2
        freqs_hz += list(low * np.exp(half * (nodes + 1)))
        weights += list(shares * half / _TONE_ENERGY)
        owners += [number] * len(nodes)
    return BandGrid(kept, np.array(freqs_hz), (np.arange(len(kept))[:, None] == owners) * np.array(weights))


def without_mains(samples: Floats, rate_hz: float) -> Floats:
    """Both mains frequencies ± 1 Hz removed; they would count as gamma."""
    n = samples.shape[-1]
    size = fft.next_fast_len(n, real=True)
    distance_hz = np.min([np.abs(fft.rfftfreq(size, 1 / rate_hz) - hz) for hz in MAINS_HZ], axis=0)
    return fft.irfft(fft.rfft(samples, size) * np.clip(2 * distance_hz - 1, 0, 1), size)[..., :n]


def welch(series: Floats, rate_hz: float, size: int) -> tuple[Floats, Floats]:
    """Frequencies and Welch's density over half-overlapping Hann segments, without the import of scipy.signal."""
    taper = np.hanning(size + 1)[:-1]
    segments = np.lib.stride_tricks.sliding_window_view(series, size)[:: size // 2]
    return fft.rfftfreq(size, 1 / rate_hz), power(fft.rfft(segments * taper)).mean(axis=0) * 2 / (
        rate_hz * taper @ taper
    )
