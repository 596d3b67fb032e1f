"""Is there driving? A test for spectral lines at the flash rate and its harmonics.

Each harmonic's Fourier coefficients, one per channel, are compared with those of the bins around it
by Hotelling's T², which finds the best combination of channels. docs/method.md gives the reasons.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import fft, special

from .arrays import Bools, Complexes, Floats, Ints, bridge, detrend, runs

MIN_TRAIN_S = 2.9  # a nominal 3 s train, less the rounding to whole flashes
MAINS_HZ = (50.0, 60.0)
_TAPER_S = 0.15
_MAINS_REACH_HZ = 12.0
_TOP_HZ = 45.0
_EVOKED_TOP_HZ = 20.0


class LineSpectrum:
    """Fourier coefficients of a stretch, (channels, n), scaled so that a tone gives its amplitude.

    NaN marks samples to leave out; they and the ends are tapered away.
    """

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.duration_s = samples.shape[1] / rate_hz
        weights = _taper(np.isfinite(samples.sum(axis=0)), round(_TAPER_S * rate_hz))
        self._weights = 2 * weights / max(weights.sum(), 1.0)
        self._weighted = detrend(bridge(samples)) * self._weights
        self._shifted: dict[tuple[float, ...], Complexes] = {}

    def around(self, freq_hz: float, flash_hz: float, mains_hz: Sequence[float]) -> tuple[Complexes, Complexes]:
        """The coefficients at a harmonic, (channels,), and at its neighbours, (channels, bins)."""
        near_hz = [hz for hz in mains_hz if abs(hz - freq_hz) < _MAINS_REACH_HZ and hz < 0.495 * self.rate_hz]
        if (key := (freq_hz, *near_hz)) not in self._shifted:
            self._shifted[key] = fft.fft(reduce(self._without, near_hz, self._weighted) * self._turns(-freq_hz))
        spectrum = self._shifted[key]
        return spectrum[:, 0], spectrum[:, self.neighbours(freq_hz, flash_hz, mains_hz)]

    def _turns(self, freq_hz: float) -> Complexes:
        """exp(2πi f t) at each sample, as a product of two short series, which saves most of the exponentials."""
        n, step = len(self._weights), 2j * np.pi * freq_hz / self.rate_hz
        return np.outer(np.exp(step * np.arange(0, n, 64)), np.exp(step * np.arange(64))).ravel()[:n]

    def _without(self, weighted: Floats, line_hz: float) -> Floats:
        """Less a line whose size and phase wander slowly: the skirts of strong mains would swell the background."""
        degree = 1 + int(self.duration_s / 4)
        envelopes = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(self._weights)), min(degree, 16))
        waves = (envelopes * self._turns(line_hz)[:, None]).astype(complex, order="C").view(float)
        tapered = waves * self._weights[:, None]
        return weighted - (tapered @ np.linalg.lstsq(waves.T @ tapered, (weighted @ waves).T)[0]).T

    def fine(self, freqs_hz: Floats) -> Complexes:
        """The coefficients nearest to `freqs_hz` on a grid of an eighth of a bin: (channels, freqs)."""
        size = fft.next_fast_len(8 * self._weighted.shape[1], real=True)
        bins = np.rint(freqs_hz * size / self.rate_hz).astype(int)
        return fft.rfft(self._weighted.astype(np.float32), size)[:, np.minimum(bins, size // 2)]

    def neighbours(self, freq_hz: float, flash_hz: float, mains_hz: Sequence[float]) -> Ints:
        """Bins that show the background at a harmonic, in pairs so that a sloping spectrum cancels.

        They span less than the alpha peak is wide, widen where the spectrum is smooth, and stop half-way
        to the next harmonic, so that no two harmonics share one.
        """
        smooth_hz = min(1.25 + 0.35 * max(0.0, freq_hz - 13), 6.0)
        count = min(max(3, int(smooth_hz * self.duration_s)), 12 if freq_hz <= 14 else 30)
        steps = np.arange(1, count + 1)
        offsets_hz = steps / self.duration_s
        usable = (offsets_hz < 0.499 * flash_hz) & (freq_hz + offsets_hz < 0.495 * self.rate_hz)
        for line_hz in mains_hz:
            usable &= np.abs(offsets_hz - abs(line_hz - freq_hz)) > 0.2 + 1.5 / self.duration_s
        return np.concatenate([-steps[usable], steps[usable]])


def _taper(usable: Bools, ramp: int) -> Floats:
    weights = usable.astype(float)
    for start, stop in runs(usable):
        length = min(ramp, (stop - start) // 2)
        edge = np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2
        weights[start : start + length], weights[stop - length : stop] = edge, edge[::-1]
    return weights


def line_p_value(line: Complexes, background: Complexes) -> float | None:
    """The chance of coefficients `line`, (c,), if they were drawn like `background`, (c, m)."""
    m = background.shape[1]
    both = np.column_stack([line, background])
    scales = np.linalg.norm(both, axis=1)
    both = both[scales > 0] / scales[scales > 0, None]
    if not both.size or m < 2:
        return None
    if len(both) > m // 2:  # too few bins to learn that many channels: average neighbouring ones
        both = np.stack([group.mean(axis=0) for group in np.array_split(both, m // 2)])
    # Duplicate or bridged channels add no dimension.
    strengths, directions = np.linalg.eigh(np.real(both @ both.conj().T))
    both = directions[:, strengths > 1e-10 * strengths[-1]].T @ both
    if not (c := len(both)):
        return None
    z, noise = both[:, 0], both[:, 1:]
    covariance: Any = noise @ noise.conj().T + 1e-14 * np.eye(c)
    if c > 1 and not _has_phase_lags(covariance, m):
        # Volume conduction is instantaneous, so the real and imaginary parts are two draws of one law.
        parts = np.column_stack([np.real(z), np.imag(z)])
        wilks = 1 / np.linalg.det(np.eye(2) + parts.T @ np.linalg.solve(covariance.real, parts))
        return float(special.betainc(2 * m - c + 1, c, math.sqrt(min(1.0, abs(wilks)))))
    t_squared = abs(z.conj() @ np.linalg.solve(covariance, z))
    return float(special.fdtrc(2 * c, 2 * (m - c + 1), (m - c + 1) / c * t_squared))


def _has_phase_lags(covariance: Complexes, m: int) -> bool:
    """Likelihood-ratio test, at 5 %, of a complex covariance against a real one."""
    c = len(covariance)
    gain = np.linalg.slogdet(covariance.real)[1] - np.linalg.slogdet(covariance)[1]
    return bool(special.chdtrc(c * (c - 1) / 2, (2 * m - c - 0.5) * gain) < 0.05)


def mains_present(rest: LineSpectrum | None) -> tuple[float, ...]:
    """The one mains frequency that unlit EEG clearly shows; else both, since either may be there."""
    if rest is None:
        return MAINS_HZ
    found = [hz for hz in MAINS_HZ if hz < 0.49 * rest.rate_hz and _line_in(rest, hz, 10.0, ()) is not None]
    return (found[0],) if len(found) == 1 else MAINS_HZ


def _line_in(spectrum: LineSpectrum, freq_hz: float, flash_hz: float, mains_hz: Sequence[float]) -> float | None:
    """The amplitude of a clear line at this frequency, if there is one."""
    line, background = spectrum.around(freq_hz, flash_hz, mains_hz)
    p_value = line_p_value(line, background)
    return float(np.linalg.norm(line)) if p_value is not None and p_value < 1e-4 else None


@dataclass(frozen=True)
class DrivingTest:
    p_value: float | None
    orders: tuple[int, ...]  # the harmonics that were tested
    reason: str | None = None  # why there is no p-value


def harmonic_obstacle(train: LineSpectrum, freq_hz: float, flash_hz: float, mains_hz: Sequence[float]) -> str | None:
    """Why nothing can be measured at this harmonic, if so."""
    if freq_hz > 0.485 * train.rate_hz:
        return f"{freq_hz:.3g} Hz is too high for a recording at {train.rate_hz:g} Hz"
    if any(abs(freq_hz - line_hz) < 0.3 + 2 / train.duration_s for line_hz in mains_hz):
        return f"{freq_hz:.3g} Hz cannot be told from mains interference"
    if not train.neighbours(freq_hz, flash_hz, mains_hz).size:
        return f"the train is too short to show the background around {freq_hz:.3g} Hz"
    return None


def driving_test(
    train: LineSpectrum, flash_hz: float, mains_hz: Sequence[float], rest: LineSpectrum | None
) -> DrivingTest:
    """Combine the harmonics' p-values by Lancaster's method, those past the second at half weight."""
    if train.duration_s < MIN_TRAIN_S:
        return DrivingTest(None, (), f"the train lasted {train.duration_s:.1f} s; the test needs 3 s")
    # Slow flashes evoke separate potentials, whose energy lies in the harmonics up to about 20 Hz.
    count = max(1, min(3, int(1.01 * _TOP_HZ / flash_hz)), min(20, int(1.01 * _EVOKED_TOP_HZ / flash_hz)))
    p_values: dict[int, float] = {}
    obstacles = []
    for order in range(1, count + 1):
        freq_hz = order * flash_hz
        if obstacle := harmonic_obstacle(train, freq_hz, flash_hz, mains_hz):
            obstacles.append(obstacle)
            continue
        line, background = train.around(freq_hz, flash_hz, mains_hz)
        unlit = _line_in(rest, freq_hz, flash_hz, mains_hz) if rest else None
        if unlit is not None and unlit > 0.6 * np.linalg.norm(line):
            obstacles.append(f"a line at {freq_hz:.3g} Hz is there without the lamp too")
        elif (p_value := line_p_value(line, background)) is None:
            obstacles.append("the channels are flat")
        else:
            p_values[order] = max(p_value, 1e-300)
    if not p_values:
        return DrivingTest(None, (), obstacles[0])
    freedom = np.array([2.0 if order <= 2 else 1.0 for order in p_values])
    combined = special.chdtrc(freedom.sum(), special.chdtri(freedom, list(p_values.values())).sum())
    return DrivingTest(max(float(combined), 1e-300), tuple(p_values))
