"""The EEG averaged over flashes, and the main peak of that average."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Floats, widen
from ..conditioning import analysis_rate_hz, condition

STEP_S = 0.001
_UPSAMPLING = 4  # so that straight lines between samples lose nothing of a fast wave
_MAINS_HZ = (50.0, 60.0)
_MAINS_REACH_HZ = 1.0
_AROUND_GAP_S = 0.1


@dataclass(frozen=True)
class Average:
    """In the samples' unit, from the average's own median."""

    times_s: Floats  # from the flash
    odd: Floats
    even: Floats
    mean: Floats
    error: float  # the standard error of `mean`, pooled over its times
    n_flashes: int

    @property
    def noise(self) -> Floats:
        """Half of odd minus even: the response cancels, and noise of the size of that in `mean` is left."""
        return (self.odd - self.even) / 2


@dataclass(frozen=True)
class Peak:
    latency_s: float
    amplitude: float  # with its sign
    errors: float  # its size in standard errors
    repeatability: float  # the correlation of odd with even flashes, over the window that was searched


def sweeps(samples: Floats, rate_hz: float, flashes_s: Floats, *, flash_hz: float, length_s: float) -> Floats:
    """(flashes, times) from one channel's raw samples, without the flashes that are near a NaN or an end.

    `flashes_s` count from the first sample. Mains is taken out, since it keeps its phase to many flash rates.
    """
    band_hz = (min(1.0, flash_hz / 2), float(np.clip(4 * flash_hz, 30.0, 70.0)))
    eeg, eeg_hz = condition(samples[None], rate_hz, band_hz)[0], analysis_rate_hz(rate_hz)
    n = fft.next_fast_len(len(eeg), real=True)
    spectrum, freqs_hz = np.fft.rfft(eeg, n, norm="forward"), np.fft.rfftfreq(n, 1 / eeg_hz)
    for mains_hz in _MAINS_HZ:
        if abs(mains_hz - flash_hz) > _MAINS_REACH_HZ:
            spectrum[np.abs(freqs_hz - mains_hz) <= _MAINS_REACH_HZ] = 0
    fine = np.fft.irfft(spectrum, _UPSAMPLING * n, norm="forward")
    times_s = flashes_s[:, None] + np.arange(round(length_s / STEP_S)) * STEP_S
    bad = widen(np.isnan(samples), round(_AROUND_GAP_S * rate_hz))
    spoilt = np.interp(times_s * rate_hz, np.arange(len(bad)), bad, left=1, right=1).any(axis=1)
    return np.interp(times_s[~spoilt] * eeg_hz * _UPSAMPLING, np.arange(len(fine)), fine)


def average(sweeps: Floats) -> Average:
    """Of at least two sweeps."""
    centred = sweeps - sweeps.mean(axis=1, keepdims=True)
    centred -= np.median(centred.mean(axis=0))
    return Average(
        times_s=np.arange(sweeps.shape[1]) * STEP_S,
        odd=centred[::2].mean(axis=0),
        even=centred[1::2].mean(axis=0),
        mean=centred.mean(axis=0),
        error=float(np.sqrt(centred.var(axis=0, ddof=1).mean() / len(sweeps))),
        n_flashes=len(sweeps),
    )


def main_peak(found: Average, window_s: tuple[float, float]) -> Peak | None:
    """The largest turning point of either sign within the window; None if there is none."""
    inside, size = (found.times_s >= window_s[0]) & (found.times_s <= window_s[1]), np.abs(found.mean)
    turns = np.flatnonzero(inside[1:-1] & (size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])) + 1
    if not turns.size or not found.error:
        return None
    top = turns[np.argmax(size[turns])]
    return Peak(
        latency_s=float(found.times_s[top]),
        amplitude=float(found.mean[top]),
        errors=float(size[top] / found.error),
        repeatability=float(np.corrcoef(found.odd[inside], found.even[inside])[0, 1]),
    )
