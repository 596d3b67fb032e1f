"""Lines that the EEG has without the lamp, such as an amplifier's own.

Their phase wanders, so one long transform misses them. Short windows are tested one by one and combined.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ..arrays import Bools, Floats, detrend

WINDOW_S = 4.0
_LIT_P = 0.001  # a window this clear, next to the train, may have been lit already


@dataclass(frozen=True, kw_only=True)
class ForeignLine:
    p_value: float  # that there is none
    excess_per_s: float  # the energy that it adds to the line's bin in each second, in units of the background
    n_windows: int
    lit_early: bool = False  # a line that began just before the train was taken for the lamp's

    @property
    def is_certain(self) -> bool:
        return self.p_value < 1e-4

    @property
    def is_suspected(self) -> bool:
        """Few windows can hide a large line, so they need less evidence."""
        return self.p_value < max(0.002, self.n_windows**-1.5)


def window_length(flash_hz: float, rate_hz: float) -> int:
    """Whole flash periods, so that every harmonic falls on a bin."""
    return round(max(1, round(WINDOW_S * flash_hz)) / flash_hz * rate_hz)


class EarlierSpectra:
    """Of `windows`, (windows, channels, n), the latest first."""

    def __init__(self, windows: Floats, rate_hz: float) -> None:
        n = windows.shape[2]
        self._duration_s = n / rate_hz
        ramp = np.minimum(np.minimum(np.arange(n), np.arange(n)[::-1]) / (0.15 * rate_hz), 1)
        tapered = detrend(windows)
        tapered *= np.sin(np.pi / 2 * ramp) ** 2
        # Duplicate or bridged channels add no dimension.
        strengths, directions = np.linalg.eigh((tapered @ tapered.swapaxes(1, 2)).sum(axis=0))
        mixing = directions[:, strengths >= 1e-10 * strengths[-1]].T
        self._spectra = np.empty((len(windows), len(mixing), n // 2 + 1), np.complex64)
        for spectrum, window in zip(self._spectra, tapered, strict=True):  # one at a time stays in the cache
            spectrum[:] = fft.rfft((mixing @ window).astype(np.float32))

    def line(self, freq_hz: float, unlit: Bools) -> ForeignLine | None:
        """What the `unlit` windows show at a frequency; None if there are none."""
        centre, n_channels = round(freq_hz * self._duration_s), self._spectra.shape[1]
        count = min(max(5, n_channels, round(0.45 * freq_hz)), 16, centre - 1, self._spectra.shape[2] - 1 - centre)
        if not unlit.any() or count < max(2, n_channels / 2):
            return None
        bins = self._spectra[:, :, centre - count : centre + count + 1][unlit].astype(complex)
        parts = np.stack([np.real(bins), np.imag(bins)], axis=-1)
        line, noise = parts[:, :, count], np.delete(parts, count, axis=2).reshape(len(bins), n_channels, -1)
        covariance = noise @ noise.swapaxes(1, 2)
        ridge = 1e-9 * np.trace(covariance, axis1=1, axis2=2)[:, None, None] + 1e-30
        ratios = line.swapaxes(1, 2) @ np.linalg.solve(covariance + ridge * np.eye(n_channels), line)
        freedom = 4 * count - n_channels + 1
        p_values = special.betainc(freedom, n_channels, np.minimum(np.linalg.det(np.eye(2) + ratios), 1e30) ** -0.5)
        p_values = np.clip(np.nan_to_num(p_values, nan=1.0), 1e-300, 1)
        excess = np.trace(ratios, axis1=1, axis2=2) * (freedom - 2) / (2 * n_channels) - 1
        lit = int(np.argmax(p_values > _LIT_P))
        lit_early = lit > 0 and len(p_values) - lit >= 3 and _fisher(p_values[lit + 1 :]) > 0.2
        kept = slice(lit + 1 if lit_early else 0, None)  # the window before the clear ones may be partly lit
        return ForeignLine(
            p_value=_fisher(p_values[kept]),
            excess_per_s=max(0.0, float(excess[kept].mean())) / self._duration_s,
            n_windows=len(p_values[kept]),
            lit_early=lit_early,
        )


def _fisher(p_values: Floats) -> float:
    return float(special.chdtrc(2 * len(p_values), -2 * np.log(p_values).sum()))
