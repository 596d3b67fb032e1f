"""The fine spectrum of train against baseline, for one train or several of one rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.response.density import power_density
from ..blocks.excerpt import BlockExcerpt
from ..measured import Why

_STEP_HZ = 1 / 32
_MIN_CLEAN_S = 1.0
_MARKED_HARMONICS = 8


@dataclass(frozen=True)
class FineSpectrum:
    """Amplitude densities, in `unit` per √Hz."""

    frequencies_hz: Floats
    train: Floats
    baseline: Floats | None  # None without a second of clean baseline
    harmonics_hz: tuple[float, ...]  # the flash rate and its first multiples in view
    unit: str

    @property
    def top(self) -> float:
        """A height for the axis, which neither slow drift nor mains decides."""
        freqs_hz, rate_hz = self.frequencies_hz, self.harmonics_hz[0] if self.harmonics_hz else 4.0
        counted = (freqs_hz >= min(4.0, rate_hz - 0.25)) & (freqs_hz <= max(45.0, rate_hz + 1))
        return 1.1 * max(float(d[counted].max()) for d in (self.train, self.baseline) if d is not None) or 1.0


def fine_spectrum(excerpts: Sequence[BlockExcerpt]) -> FineSpectrum | Why:
    """The mean power over the excerpts' usable rows, each stretch weighed by its clean time."""
    first = excerpts[0]
    rate_hz = first.block.axis_hz
    top_hz = min(float(np.clip(3 * rate_hz + 2, 32.0, max(48.0, rate_hz + 5))), 0.49 * first.raw_rate_hz)
    freqs_hz = np.arange(0.5, top_hz, _STEP_HZ)
    trains, baselines = [], []
    for excerpt in excerpts:
        rows = [row for row, state in enumerate(excerpt.states) if state.obstacle is None]
        trains.append(excerpt.raw[rows, excerpt.tested_train])
        baselines.append(excerpt.raw[rows, excerpt.raw_slice(excerpt.block.span[0], excerpt.block.onset_s)])
    train = _pooled(trains, first.raw_rate_hz, freqs_hz)
    if train is None:
        return Why(first.states[0].obstacle or "the train is too short")
    return FineSpectrum(
        frequencies_hz=freqs_hz,
        train=train,
        baseline=_pooled(baselines, first.raw_rate_hz, freqs_hz),
        harmonics_hz=tuple(n * rate_hz for n in range(1, _MARKED_HARMONICS + 1) if n * rate_hz < top_hz),
        unit="µV" if all(first.in_microvolts) else "a.u.",
    )


def _pooled(stretches: Sequence[Floats], rate_hz: float, freqs_hz: Floats) -> Floats | None:
    long_enough = [s for s in stretches if np.isfinite(s).any(axis=0).sum() >= _MIN_CLEAN_S * rate_hz]
    if not long_enough:
        return None
    densities = [power_density(stretch, rate_hz, freqs_hz) for stretch in long_enough]
    return np.sqrt(np.average(densities, axis=0, weights=[np.isfinite(stretch).sum() for stretch in long_enough]))
