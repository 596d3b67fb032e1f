"""The fine spectrum and the flash-locked average of one block."""

import numpy as np
import pyqtgraph as pg

from ....dsp.response.averaging import Average
from ...analysis.results import Evoked
from ...analysis.views.figure_data import average_reach
from ...analysis.views.line_spectrum import FineSpectrum
from ..widgets import theme
from ..widgets.plots import Plot


def draw_spectrum(plot: Plot, spectrum: FineSpectrum, sites: str) -> None:
    freqs_hz, top, marks_hz = spectrum.frequencies_hz, spectrum.top, spectrum.harmonics_hz
    plot.item.addItem(
        pg.ScatterPlotItem(marks_hz, [1.03 * top] * len(marks_hz), symbol="t", size=9, brush=theme.ORANGE, pen=None)
    )
    key = {"train": theme.BLUE, "baseline": theme.MUTED, "▼ harmonics": theme.ORANGE}
    if spectrum.baseline is None:
        key = {"train": theme.BLUE, "no baseline": theme.MUTED, "▼ harmonics": theme.ORANGE}
    else:
        plot.line(theme.MUTED).setData(freqs_hz, spectrum.baseline)
    plot.line(theme.BLUE).setData(freqs_hz, spectrum.train)
    plot.limits((0, float(freqs_hz[-1])), (0, 1.08 * top))
    plot.item.setLabel("left", f"{spectrum.unit}/√Hz")
    plot.set_title(f"Spectrum, {sites}", key)


def draw_average(plot: Plot, average: Average, evoked: Evoked | None, unit: str) -> None:
    times_ms, reach = 1000 * average.times_s, average_reach(average)
    plot.line(theme.MUTED).setData(times_ms, average.noise)
    curve = plot.line(theme.BLUE)
    curve.setPen(theme.BLUE, width=2)
    curve.setData(times_ms, average.mean)
    key = {"average": theme.BLUE, "noise": theme.MUTED}
    if evoked and evoked.latency_ms is not None:
        height = np.interp(evoked.latency_ms, times_ms, average.mean)
        plot.item.addItem(pg.ScatterPlotItem([evoked.latency_ms], [height], size=8, brush="w", pen=None))
        key[f"● {evoked.latency_ms:.0f} ms{'' if evoked.delay_known else ' with amplifier delay'}"] = "white"
    plot.limits((0, float(times_ms[-1])), (-reach, reach))
    plot.item.setLabel("left", f"{unit}, positive up")
    plot.set_title(f"{average.n_flashes} flashes", key)
