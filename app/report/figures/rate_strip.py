"""The strip of one flash rate: its EEG, flash-locked average, spectrum and locked curve."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....dsp.arrays import bridge
from ...analysis.blocks.excerpt import synchronised
from ...analysis.blocks.locked import LockedCurve
from ...analysis.measured import Why
from ...analysis.results import BlockResult
from ...analysis.study import Study
from ...analysis.views.figure_data import ResponseView, average_reach, locked_top, round_up
from ...analysis.views.rate_view import MeanCurve, RateTrains, rate_view
from ...words.response_timing import mean_lines
from .colours import BLUE, GREY, ORANGE, SHADES
from .svg import Mark, Panel, Pen, Plot, Shape, Sheet, number

CAPTION = (
    "EEG: unfiltered and negative up, around the first flash of one train; the ticks are the flashes. "
    "Average: the occipital EEG averaged over the flashes, positive up; its noise is half the difference between "
    "odd and even flashes. Spectrum: the occipital EEG during the trains and in the dark before them (the baseline); "
    "harmonics are the flash rate and its multiples, and slow drift is cut off at the top. "
    "Locked curve: the size of the EEG that keeps in step with the "
    "flashes; noise alone stays in the grey band. Of several trains, the bold line is the mean and the band is its "
    "noise. Only trains that could be tested are used."
)
_HEIGHT_MM = 44.0
_EEG_SPAN_S = (-1.0, 3.0)
_AROUND_TRAIN_S = 4.0
_PALE, _BAND = "#999999", "#dddddd"
_SIGNAL, _NOISE = Pen(BLUE, 0.3), Pen(_PALE, 0.15)
_SIGNAL_KEY, _NOISE_KEY = Mark(Shape.DASH, BLUE, edge_mm=0.35), Mark(Shape.DASH, _PALE, edge_mm=0.15)
_HARMONIC, _PEAK = Mark(Shape.DOWN, ORANGE, radius_mm=0.55), Mark(Shape.CIRCLE, radius_mm=0.5)


def draw_strip(path: Path, study: Study, trains: RateTrains) -> str:
    """Write an SVG, and return the times of the mean locked curve in words, if it has any."""
    sheet, view = Sheet(_HEIGHT_MM), rate_view(study, trains)
    eeg, spectrum = (Panel(sheet=sheet, left=11, top=top, width=94, height=14.5) for top in (3.6, 25.8))
    average, locked = (Panel(sheet=sheet, left=126, top=top, width=49, height=14.5) for top in (3.6, 25.8))
    _draw_eeg(eeg, study, (trains.tested or trains.blocks)[0].number)
    _draw_average(average, view.response, trains.tested)
    _draw_spectrum(spectrum, view.response)
    _draw_locked(locked, view.locked, view.mean)
    sheet.save(path)
    return " ".join(mean_lines(view.mean)) if view.mean else ""


def _absent(panel: Panel, title: str, why: Why) -> None:
    panel.title(title)
    panel.explain_absence(why.reason)


def _draw_eeg(panel: Panel, study: Study, train_number: int) -> None:
    block, _ = synchronised(study, study.blocks[train_number - 1])
    sites, title = study.main_sites, f"EEG at the start of train {train_number}"
    span = (block.onset_s + _EEG_SPAN_S[0], block.onset_s + _EEG_SPAN_S[1])
    start_s, samples = study.recording.read_span([study.sites[site] for site in sites], span)
    if samples.shape[1] < 2 or not np.isfinite(samples).any():
        _absent(panel, title, Why("no EEG was recorded then"))
        return
    filled = np.nan_to_num(bridge(samples))
    centred = samples - np.median(filled, axis=1, keepdims=True)
    spacing = 0.8 * float(np.median(np.ptp(filled, axis=1))) or float(np.ptp(filled, axis=1).max()) or 1.0
    traces = -centred / spacing - np.arange(len(sites))[:, None]
    # The limits take in every trace, since one that was cut off would look like a saturated amplifier.
    low, high = min(float(np.nanmin(traces)), 0.5 - len(sites)), max(float(np.nanmax(traces)), 0.5)
    tick = 0.07 * (high - low)
    plot = Plot(panel, _EEG_SPAN_S, (low - tick / 2, high + 1.3 * tick))
    times_s = start_s - block.onset_s + np.arange(samples.shape[1]) / study.recording.rate_hz
    labelled_mm = -np.inf
    for row, (site, trace) in enumerate(zip(sites, traces, strict=True)):
        plot.line(times_s, trace, Pen(width_mm=0.13))
        labelled_mm = max(plot.y(-row), labelled_mm + 2.2)
        panel.sheet.text(panel.left - 1.1, labelled_mm, site, "end")
    flashes_s = [flash_s - block.onset_s for flash_s in block.flashes_s]
    plot.uprights(flashes_s, (high + 0.3 * tick, high + 1.3 * tick), Pen(ORANGE, 0.2))
    size = round_up(0.15 * (high - low) * spacing)
    bar_mm, middle_mm = plot.y(low) - plot.y(low + size / spacing), panel.top + panel.height / 2
    panel.sheet.stroke(f"M{panel.right + 1} {middle_mm - bar_mm / 2:.2f}v{bar_mm:.2f}", Pen(width_mm=0.3))
    panel.sheet.text(panel.right + 1.8, middle_mm - 1.2, number(size))
    panel.sheet.text(panel.right + 1.8, middle_mm + 1.2, "µV" if all(map(study.in_microvolts, sites)) else "units")
    plot.x_axis("s", [(second, number(second)) for second in range(-1, 4)])
    panel.title(title, [(Mark(Shape.BAR, ORANGE), "flashes")])


def _unit(unit: str) -> str:
    return unit if unit == "µV" else "file units"


def _draw_average(panel: Panel, view: ResponseView | Why, tested: Sequence[BlockResult]) -> None:
    if isinstance(view, Why):
        _absent(panel, "Average", view)
        return
    if isinstance(average := view.average, Why):
        _absent(panel, "Average", average)
        return
    times_ms, reach = 1000 * average.times_s, average_reach(average)
    plot, legend = Plot(panel, (0, times_ms[-1] + 1), (-reach, reach)), [(_NOISE_KEY, "noise")]
    plot.line(times_ms, average.noise, _NOISE)
    plot.line(times_ms, average.mean, _SIGNAL)
    evoked = tested[0].evoked if len(tested) == 1 else None  # a latency belongs to one train's average
    if evoked and evoked.latency_ms is not None:
        plot.mark(evoked.latency_ms, float(np.interp(evoked.latency_ms, times_ms, average.mean)), _PEAK)
        legend.append((_PEAK, "peak"))
    plot.x_axis("ms")
    plot.y_axis(_unit(view.unit))
    panel.title(f"Average, {average.n_flashes} flashes", legend)


def _draw_spectrum(panel: Panel, view: ResponseView | Why) -> None:
    if isinstance(view, Why):
        _absent(panel, "Spectrum", view)
        return
    if isinstance(spectrum := view.spectrum, Why):
        _absent(panel, "Spectrum", spectrum)
        return
    freqs_hz, top = spectrum.frequencies_hz, spectrum.top
    plot, legend = Plot(panel, (0, freqs_hz[-1]), (0, 1.08 * top)), [(_SIGNAL_KEY, "train")]
    if spectrum.baseline is not None:
        plot.line(freqs_hz, spectrum.baseline, _NOISE)
        legend.append((_NOISE_KEY, "baseline"))
    plot.line(freqs_hz, spectrum.train, Pen(BLUE, 0.24))
    for harmonic_hz in spectrum.harmonics_hz:
        plot.mark(harmonic_hz, 1.02 * top, _HARMONIC)
    plot.x_axis("Hz")
    plot.y_axis("µV/√Hz" if spectrum.unit == "µV" else "units/√Hz")
    title = f"Spectrum, {' '.join(view.sites)}"
    if spectrum.baseline is None:
        title += " (no baseline)"
    panel.title(title, [*legend, (_HARMONIC, "harmonics")])


def _draw_locked(panel: Panel, curves: Sequence[tuple[BlockResult, LockedCurve]] | Why, mean: MeanCurve | None) -> None:
    if isinstance(curves, Why):
        _absent(panel, "Locked curve", curves)
        return
    top, blocks = locked_top([curve for _, curve in curves]), [block for block, _ in curves]
    from_s = -min(_AROUND_TRAIN_S, max(block.baseline_s for block in blocks))
    to_s = max(block.duration_s + min(_AROUND_TRAIN_S, block.relaxation_s) for block in blocks)
    lowest = min(float(np.nan_to_num(curve.values).min(initial=0)) for _, curve in curves)
    plot = Plot(panel, (from_s, to_s), (min(lowest, -0.3 * top), 1.15 * top))
    singles = [(curve.times_s - block.onset_s, curve) for block, curve in curves]
    foremost = [(mean.curve.times_s, mean.curve)] if mean else singles
    for times_s, curve in foremost:
        plot.band(times_s, curve.noise, _BAND)
    plot.line([from_s, to_s], [0, 0], Pen(GREY, 0.1))
    for times_s, curve in singles if mean else ():
        plot.line(times_s, curve.values, Pen(SHADES[1], 0.12))
    for times_s, curve in foremost:
        plot.line(times_s, curve.values, _SIGNAL if len(foremost) == 1 else Pen(BLUE, 0.18))
    durations_s = [block.duration_s for block in blocks]
    plot.line([0, max(durations_s)], [1.11 * top] * 2, Pen(ORANGE, 0.2))  # thin where only some trains still ran
    plot.line([0, min(durations_s)], [1.11 * top] * 2, Pen(ORANGE, 0.7))
    plot.x_axis("s")
    plot.y_axis(_unit(curves[0][1].unit))
    panel.title("Locked curve", [(Mark(Shape.DASH, ORANGE, edge_mm=0.7), "lamp"), (Mark(Shape.SQUARE, _BAND), "noise")])
