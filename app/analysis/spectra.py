"""Scalograms and global wavelet spectra of a block."""

import numpy as np

from ...dsp.arrays import Floats, runs
from ...dsp.bands import welch
from ...dsp.coefficients import global_spectrum
from ...dsp.morlet import cwt, power
from .excerpt import BlockWindow
from .response import NO_UNIT
from .results import Spectra, Why

STEP = 4  # 64 columns a second
_SEGMENT_S = 2.0


def frequencies_hz(window: BlockWindow, step_hz: float = 0.5) -> Floats:
    top_hz = min(window.band_hz[1], 0.45 * window.raw_rate_hz)
    return np.arange(max(1.0, window.band_hz[0]), top_hz + 1e-9, step_hz)


def scalogram(window: BlockWindow, row: int, freqs_hz: Floats) -> Floats:
    """|W|² as (freqs, times_s[::STEP])."""
    return power(cwt(window.eeg[[row]], window.rate_hz, freqs_hz, step=STEP)[0])


def spectra(window: BlockWindow, row: int) -> Spectra | Why:
    if obstacle := window.states[row].obstacle:
        return Why(obstacle)
    if not window.in_microvolts[row]:
        return NO_UNIT
    block, freqs_hz = window.block, frequencies_hz(window)
    energy, usable = scalogram(window, row, freqs_hz), window.usable(row, 0.5)
    guard_s = 3 / block.frequency_hz
    phases = {
        "before": window.between(block.span[0], block.onset_s - guard_s) & usable,
        "during": window.between(block.onset_s, block.end_s) & usable,
        "after": window.between(block.end_s + guard_s, block.span[1]) & usable,
    }
    fields = {
        name: rounded(global_spectrum(energy, phase[::STEP]))
        if phase.sum() >= 0.5 * window.rate_hz
        else Why("less than 0.5 s of clean EEG")
        for name, phase in phases.items()
    }
    size = round(_SEGMENT_S * window.rate_hz)
    stretches = [window.eeg[row, start:stop] for start, stop in runs(phases["before"]) if stop - start >= size]
    density = Why("less than 2 s of clean baseline")
    if stretches:
        grid_hz, densities = welch(max(stretches, key=len), window.rate_hz, size)
        density = rounded(np.interp(freqs_hz, grid_hz, densities))
    return Spectra.of(frequencies_hz=freqs_hz.tolist(), rest_density=density, **fields)


def rounded(values: Floats) -> tuple[float, ...]:
    """Four significant digits keep results.json a readable size."""
    return tuple(float(f"{value:.4g}") for value in values.tolist())
