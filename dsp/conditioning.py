"""Resampling to the analysis rate, and the band-pass.

Both are one product in the frequency domain. That is quicker than scipy.signal's filters, and spares
every command the import of that module, which takes longer than a session's whole analysis.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft

from .arrays import Floats, bridge, detrend

ANALYSIS_RATE_HZ = 256.0
ORDER = 4  # of the Butterworth filter, at each edge
_SETTLING_CYCLES = 4  # of the band's low edge


@lru_cache
def resampling_ratio(rate_hz: float) -> tuple[int, int]:
    """(up, down): the factors that bring `rate_hz` nearest to the analysis rate."""
    return Fraction(ANALYSIS_RATE_HZ / rate_hz).limit_denominator(2000).as_integer_ratio()


def analysis_rate_hz(rate_hz: float) -> float:
    """256 Hz, or as near as a ratio of small whole numbers comes from an odd rate."""
    up, down = resampling_ratio(rate_hz)
    return rate_hz * up / down


def condition(samples: Floats, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """A stretch of raw EEG, (channels, n), at the analysis rate and band-passed with zero phase."""
    (up, down), n = resampling_ratio(rate_hz), samples.shape[1]
    lead = math.ceil(_SETTLING_CYCLES * rate_hz / band_hz[0] / down)  # in periods of the ratio
    periods = fft.next_fast_len(math.ceil(n / down) + 2 * lead, real=True)
    padding = (lead * down, (periods - lead) * down - n)
    padded = np.pad(detrend(bridge(samples)), ((0, 0), padding), "reflect", reflect_type="odd")
    spectrum = fft.rfft(padded, norm="forward")[:, : periods * up // 2 + 1]
    freqs_hz = np.arange(spectrum.shape[1]) * rate_hz / (periods * down)
    gains = _two_pass_gains(freqs_hz, band_hz, analysis_rate_hz(rate_hz))
    if up > down:  # the spectrum ends at the recording's Nyquist frequency, and a sharp end would ring
        gains *= np.sin(np.pi / 2 * np.clip(10 - 20 * freqs_hz / rate_hz, 0, 1)) ** 2
    return fft.irfft(spectrum * gains, periods * up, norm="forward")[:, lead * up :][:, : math.ceil(n * up / down)]


def _two_pass_gains(freqs_hz: Floats, band_hz: tuple[float, float], rate_hz: float) -> Floats:
    """|H|² of the digital Butterworth band-pass, which is what running it forwards and backwards applies."""
    low, high = (math.tan(math.pi * min(edge_hz / rate_hz, 0.49)) for edge_hz in band_hz)
    warped = np.tan(np.pi * np.clip(freqs_hz / rate_hz, 1e-9, 0.5 - 1e-9))
    return 1 / (1 + ((warped - low * high / warped) / (high - low)) ** (2 * ORDER))
