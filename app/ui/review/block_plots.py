"""The figures of one block at one site, in tabs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtWidgets import QTabWidget

from ...analysis.blocks.energy import band_energy
from ...analysis.blocks.locked import LockedCurve, locked_curve
from ...analysis.measured import Why
from ...analysis.results import BlockEnergy, BlockResult, Results
from ...analysis.study import Study
from ...analysis.views.figure_data import BlockView, ResponseView, block_view, locked_top, response_view, round_up
from ...analysis.views.rate_view import MeanCurve, mean_curve, rate_trains
from ...words.response_timing import mean_lines
from ..widgets import theme
from ..widgets.builders import holding, reading_pane, row
from ..widgets.driving_plot import LOCKED_KEY, DrivingPlot
from ..widgets.plots import MapPlot, Plot
from .response_plots import draw_average, draw_spectrum

_FROM_ONSET = "Time from the first flash (s)"
_PHASES = {"before": theme.MUTED, "during": theme.RED, "after": theme.GREEN}
_LANDMARKS = {"start": "o", "half_way": "s", "peak": "t1", "hold": "d"}


@dataclass(frozen=True)
class BlockContents:
    """All that the tabs show."""

    result: BlockResult
    site: str
    view: BlockView
    locked: LockedCurve | Why
    mean: MeanCurve | Why
    response: ResponseView
    energy: BlockEnergy | Why


def block_contents(study: Study, results: Results, result: BlockResult, site: str) -> BlockContents:
    """Too slow for the window's thread."""
    rate = next((trains for trains in rate_trains(results) if result in trains.blocks), None)
    mean = mean_curve(study, rate) if rate else Why("a covered-lamp control tests no rate")
    return BlockContents(
        result=result,
        site=site,
        view=block_view(study, result.number, site),
        locked=locked_curve(study, result.number, result),
        mean=mean or Why("it needs several tested trains of this rate and of one length"),
        response=response_view(study, [result.number]),
        energy=band_energy(study, study.blocks[result.number - 1], site),
    )


class BlockPlots(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scalogram = MapPlot("Scalogram", bottom=_FROM_ONSET, left="Frequency (Hz)", quantity="Amplitude (µV)")
        self.curves = DrivingPlot(_FROM_ONSET)
        self.mean, self.mean_words = DrivingPlot(_FROM_ONSET, "Mean locked curve"), reading_pane("Times of the mean")
        self.spectrum = Plot("Spectrum", "Frequency (Hz)", "µV/√Hz")
        self.average = Plot("Flash-locked average", "Flash-locked average: time from the flash (ms)", "µV")
        self.spectra = Plot("Global wavelet spectra", "Frequency (Hz)", "E(f) (µV²)")
        self.shares = Plot("Band shares", _FROM_ONSET, "Share of energy (%)")
        self.coherence = MapPlot("Coherence with the light", bottom=_FROM_ONSET, left="Frequency (Hz)", quantity="R²")
        self.recurrence = Plot("Joint recurrence", "Time in train (s)", "Time in train (s)")
        self.addTab(holding(row(self.scalogram, self.curves)), "Scalogram and &curves")
        self.addTab(holding(row((self.spectrum, 3), (self.average, 2))), "Spectrum and a&verage")
        self.addTab(holding(row(self.spectra, self.shares)), "Wavelet spectra and &bands")
        self.addTab(holding(row((self.coherence, 3), (self.recurrence, 1))), "C&oherence and recurrence")
        self.addTab(holding(row((self.mean, 2), (self.mean_words, 1))), "Rate's &mean")
        self._painters = {
            self.scalogram: self._scalogram,
            self.curves: self._curves,
            self.mean: self._mean,
            self.spectrum: self._spectrum,
            self.average: self._average,
            self.spectra: self._spectra,
            self.shares: self._shares,
            self.coherence: self._coherence,
            self.recurrence: self._recurrence,
        }

    def show_nothing(self, reason: str) -> None:
        self.mean_words.clear()
        for plot in self._painters:
            plot.show_absence(reason)

    def show_block(self, found: BlockContents) -> None:
        view, block, channel = found.view, found.view.excerpt.block, found.result.channels[found.site]
        self._found, self._view = found, view
        self._span_s = (-block.baseline_s, block.duration_s + block.relaxation_s)
        contents = {
            self.scalogram: view.scalogram,
            self.curves: view.curves if isinstance(found.locked, Why) else found.locked,  # either will do
            self.mean: found.mean,
            self.spectrum: found.response.spectrum,
            self.average: found.response.average,
            self.spectra: channel.spectra or Why(channel.reasons["spectra"]),
            self.shares: found.energy,
            self.coherence: view.coherence,
            self.recurrence: view.recurrence,
        }
        self.mean_words.clear()
        for plot, content in contents.items():
            if isinstance(content, Why):
                plot.show_absence(f"Not drawn: {content.reason}.")
            else:
                plot.wipe()
                self._painters[plot](content)

    def _mark_train(self, plot: Plot, heights: tuple[float, float]) -> None:
        edges_s = np.repeat([0, self._view.excerpt.block.duration_s], 2)
        plot.line("w").setData(edges_s, np.tile(heights, 2), connect="pairs")

    def _scalogram(self, content: Any) -> None:
        times_s, freqs_hz, excerpt = content.times_s, content.frequencies_hz, self._view.excerpt
        block, band_hz = excerpt.block, (freqs_hz[0] - 0.125, freqs_hz[-1] + 0.125)
        across_s = (times_s[0] - block.onset_s, times_s[-1] - block.onset_s)
        self.scalogram.show_map(content.amplitude, across_s, band_hz, round_up(content.level(0.99)))
        self.scalogram.bar.getAxis("right").setLabel(f"Amplitude ({'µV' if excerpt.in_microvolts[0] else 'a.u.'})")
        self.scalogram.limits(self._span_s, band_hz)
        self._mark_train(self.scalogram, band_hz)
        self.scalogram.line("w", dashed=True).setData([0, block.duration_s], [block.frequency_hz] * 2)
        key = {f"- - train at {block.frequency_hz:g} Hz": "white"}
        for span_s in content.left_out_s:
            self.scalogram.frame((span_s[0] - block.onset_s, span_s[1] - block.onset_s), band_hz, theme.RED)
            key["□ left out of the numbers"] = theme.RED
        if np.isnan(content.amplitude).any():
            key["grey: not recorded"] = theme.MUTED
        self.scalogram.set_title("Scalogram", key)

    def _mean(self, mean: Any) -> None:
        plot, curve = self.mean, mean.curve
        plot.set_scale((curve.times_s[0], curve.times_s[-1]), locked_top([curve]))
        plot.show_trains([(0, mean.duration_s)])
        plot.show_locked([curve], 0.0)
        plot.set_title(f"Mean of {len(mean.blocks)} trains at {mean.rate.frequency_hz:g} Hz", LOCKED_KEY)
        self.mean_words.setPlainText("\n".join(mean_lines(mean)) or "Only a driven rate is timed.")

    def _curves(self, _: Any) -> None:
        plot, locked, wavelet, excerpt = self.curves, self._found.locked, self._view.curves, self._view.excerpt
        onset_s, drawn = excerpt.block.onset_s, [] if isinstance(locked, Why) else [locked]
        plot.set_scale(self._span_s, locked_top(drawn))
        plot.show_trains([(0, excerpt.block.duration_s)])
        plot.show_locked(drawn, onset_s)
        key = dict(LOCKED_KEY) if drawn else {"no locked curve": theme.MUTED}
        if isinstance(wavelet, Why):
            key["no wavelet curves"] = theme.MUTED
        else:
            plot.show_wavelet(excerpt.times_s - onset_s, wavelet.eeg, wavelet.light)
            for name, symbol in _LANDMARKS.items():
                if point := getattr(wavelet.landmarks, name):
                    place = ([point[0] - onset_s], [plot.top * point[1]])
                    plot.item.addItem(pg.ScatterPlotItem(*place, symbol=symbol, size=7, brush=theme.MUTED, pen=None))
            key |= {
                "light": theme.ORANGE,
                f"wavelet {self._found.site}: ● start ■ half ▲ peak ◆ retention": theme.MUTED,
            }
        plot.set_title("Driving curves", key)

    def _spectrum(self, spectrum: Any) -> None:
        draw_spectrum(self.spectrum, spectrum, "+".join(self._found.response.sites))

    def _average(self, average: Any) -> None:
        draw_average(self.average, average, self._found.result.evoked, self._found.response.unit)

    def _spectra(self, spectra: Any) -> None:
        drawn = {name: energy for name in _PHASES if (energy := getattr(spectra, name))}
        for name, energy in drawn.items():
            self.spectra.line(_PHASES[name]).setData(np.array(spectra.frequencies_hz), np.array(energy))
        top = 1.1 * max(map(max, drawn.values()), default=1.0)
        self.spectra.line(theme.ORANGE, dashed=True).setData([self._view.excerpt.block.frequency_hz] * 2, [0, top])
        self.spectra.limits((0, spectra.frequencies_hz[-1]), (0, top))
        key = {name: _PHASES[name] for name in drawn} | {"flash rate": theme.ORANGE}
        self.spectra.set_title("Global wavelet spectra", key)

    def _shares(self, energy: Any) -> None:
        (channel,) = energy.channels.values()
        for name, band in channel.bands.items():
            percent = 100 * np.array(band.share, dtype=float)
            self.shares.line(theme.BAND_COLOURS[name]).setData(np.add(energy.seconds_s, 0.5), percent, connect="finite")
        self._mark_train(self.shares, (0, 100))
        self.shares.limits(self._span_s, (0, 100))
        self.shares.set_title("Band shares", {name: theme.BAND_COLOURS[name] for name in channel.bands})

    def _coherence(self, plot: Any) -> None:
        found = plot.map
        times_s, octaves = plot.start_s + found.times_s - self._view.excerpt.block.onset_s, np.log2(found.freqs_hz)
        across, up = (times_s[0], times_s[-1]), (octaves[0], octaves[-1])
        self.coherence.show_map(found.coherence, across, up, 1.0)
        self.coherence.item.getAxis("left").setTicks([[(octave, str(2**octave)) for octave in range(7)]])
        self.coherence.limits(across, up)
        rows, columns = np.nonzero((found.coherence > plot.threshold[:, None])[::3, ::4])
        dots = pg.ScatterPlotItem(times_s[4 * columns], octaves[3 * rows], size=2, brush="k", pen=None)
        self.coherence.item.addItem(dots)
        for edge_s, inwards in zip(across, (1, -1), strict=True):
            self.coherence.line("w", dashed=True).setData(edge_s + inwards * np.sqrt(2) / found.freqs_hz, octaves)
        key = {"dotted: p &lt; 0.05; grey: no light": theme.MUTED, "- - cone of influence": "white"}
        self.coherence.set_title("Coherence with the light", key)

    def _recurrence(self, content: Any) -> None:
        (start_s, recurrent), excerpt = content, self._view.excerpt
        from_s = start_s - excerpt.block.onset_s
        rows_s, columns_s = from_s + np.array(np.nonzero(recurrent)) / excerpt.rate_hz
        self.recurrence.item.addItem(pg.ScatterPlotItem(columns_s, rows_s, size=2, brush=theme.BLUE, pen=None))
        limits = (from_s, from_s + len(recurrent) / excerpt.rate_hz)
        self.recurrence.limits(limits, limits)
