"""The flashes as a signal, and its wavelet transform in closed form (Dick 2013, corrected)."""

import math

import numpy as np

from .arrays import Complexes, Floats, Ints
from .morlet import NORM, OMEGA


def flash_width_s(flash_hz: float) -> float:
    """r0. Above 30 Hz the papers' 10 ms would melt the flashes into steady light, so it shrinks with the period."""
    return min(0.010, 0.3 / flash_hz)


def _near(flashes_s: Floats, rate_hz: float, n: int, reach_s: float) -> tuple[Ints, Floats]:
    """Every pair of a flash and a sample within its reach: the sample's number, and t_j − t."""
    half = math.ceil(reach_s * rate_hz)
    index = np.rint(flashes_s * rate_hz).astype(int)[:, None] + np.arange(-half, half + 1)
    inside = (index >= 0) & (index < n)
    return index[inside], (flashes_s[:, None] - index / rate_hz)[inside]


def light_signal(flashes_s: Floats, width_s: float, rate_hz: float, n: int) -> Floats:
    """p(t) = Σ 0.5/(r0 √π) exp(−(t − t_j)²/(4 r0²)) at n samples from t = 0."""
    index, lead_s = _near(flashes_s, rate_hz, n, 10 * width_s)
    pulses = np.exp(-((lead_s / (2 * width_s)) ** 2)) * 0.5 / (width_s * math.sqrt(math.pi))
    return np.bincount(index, pulses, n).astype(float)


def light_transform(flashes_s: Floats, width_s: float, rate_hz: float, n: int, freqs_hz: Floats) -> Complexes:
    """W_p as (freqs, n), with s = 1 + 2 (f r0)² and z = f (t_j − t0):

    W_p = Σ (D f/√s) exp(−(z² + 2 (ω0 f r0)²)/(2s)) [exp(−i ω0 z/s) − exp(−ω0²/(2s))]
    """
    spreads = 1 + 2 * (freqs_hz * width_s) ** 2
    index, lead_s = _near(flashes_s, rate_hz, n, float(np.max(5.5 * np.sqrt(spreads) / freqs_hz)))
    lead_s = lead_s.astype(np.float32)
    transform = np.empty((len(freqs_hz), n), np.complex64)
    for row, freq_hz, s in zip(transform, freqs_hz.tolist(), spreads.tolist(), strict=True):
        z = freq_hz * lead_s
        gain = NORM * freq_hz / math.sqrt(s) * math.exp(-((OMEGA * freq_hz * width_s) ** 2) / s)
        envelope, phase = gain * np.exp(z * z * (-0.5 / s)), z * (-OMEGA / s)
        row.real = np.bincount(index, envelope * (np.cos(phase) - math.exp(-(OMEGA**2) / (2 * s))), n)
        row.imag = np.bincount(index, envelope * np.sin(phase), n)
    return transform
