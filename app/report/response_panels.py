"""The panels that show a response: the locked curve, the fine spectrum and the flash-locked average."""

import numpy as np
from matplotlib.axes import Axes

from ...dsp.averaging import Average
from ..analysis.figure_data import average_reach, locked_top
from ..analysis.line_spectrum import FineSpectrum
from ..analysis.locked import LockedCurve
from ..analysis.results import Evoked
from ..analysis.study import Block
from .figures import BLUE, GREY, ORANGE, legend_above

FROM_ONSET = "Time from the first flash (s)"


def draw_locked(axes: Axes, curve: LockedCurve, block: Block) -> None:
    times_s, top = curve.times_s - block.onset_s, locked_top([curve])
    axes.fill_between(times_s, -curve.noise, curve.noise, color=GREY, alpha=0.2, linewidth=0, label="noise")
    axes.plot([0, block.duration_s], [1.06 * top] * 2, color=ORANGE, linewidth=2.5, solid_capstyle="butt", label="lamp")
    axes.plot(times_s, curve.values, color=BLUE, linewidth=1.3, label="locked to the flashes")
    axes.set(
        xlim=(-block.baseline_s, block.duration_s + block.relaxation_s),
        ylim=(-0.4 * top, 1.1 * top),
        ylabel=f"Size ({curve.unit})",
    )
    legend_above(axes, 3)


def draw_spectrum(axes: Axes, spectrum: FineSpectrum) -> None:
    freqs_hz, top, marks_hz = spectrum.frequencies_hz, spectrum.top, spectrum.harmonics_hz
    axes.plot(freqs_hz, spectrum.train, color=BLUE, label="train", zorder=3)
    if spectrum.baseline is not None:
        axes.plot(freqs_hz, spectrum.baseline, color=GREY, linewidth=0.5, label="baseline")
    axes.plot(marks_hz, [1.03 * top] * len(marks_hz), "v", color=ORANGE, markersize=3.5, label="harmonics")
    axes.set(xlim=(0, freqs_hz[-1]), ylim=(0, 1.1 * top), xlabel="Frequency (Hz)", ylabel=f"{spectrum.unit}/√Hz")
    legend_above(axes, 3)


def draw_average(axes: Axes, average: Average, evoked: Evoked | None, unit: str) -> None:
    times_ms, reach = 1000 * average.times_s, average_reach(average)
    axes.plot(times_ms, average.mean, color=BLUE, linewidth=1.3)
    axes.plot(times_ms, average.noise, color=GREY, linewidth=0.5, label="noise")
    if evoked and evoked.latency_ms is not None:
        height = np.interp(evoked.latency_ms, times_ms, average.mean)
        axes.plot(evoked.latency_ms, height, "o", color="black", markersize=3, label="peak")
    axes.set(
        xlim=(0, times_ms[-1]),
        ylim=(-reach, reach),
        xlabel=f"Time from the flash (ms); {average.n_flashes} flashes",
        ylabel=f"{unit}, positive up",
    )
    legend_above(axes, 2)
