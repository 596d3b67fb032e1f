"""The figure of one block: raw EEG at the onset, the response, and the plots of Dick's papers."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...dsp.arrays import bridge
from ..analysis.figure_data import BlockView, block_view, response_view, round_up
from ..analysis.locked import locked_curve
from ..analysis.results import BlockResult, ChannelResult, Why
from ..analysis.study import Study
from .figures import BLUE, GREEN, GREY, ORANGE, RED, drawing, explain_absence, legend_above
from .response_panels import FROM_ONSET, draw_average, draw_locked, draw_spectrum

_HEIGHT_IN = 7.3
_T = TypeVar("_T")


def draw_block(path: Path, study: Study, result: BlockResult, site: str) -> None:
    """Write the figure of a block's page, for one site, as a PNG."""
    view = block_view(study, result.number, site)
    unit = "µV" if study.in_microvolts(site) else "file units"
    locked, response = locked_curve(study, result.number, result), response_view(study, [result.number])
    block, spectrum, average = view.excerpt.block, response.spectrum, response.average
    with drawing(path, _HEIGHT_IN) as figure:

        def panel(
            title: str, box: tuple[float, float, float, float], content: _T | Why, draw: Callable[[Axes, _T], None]
        ) -> None:
            axes = figure.add_axes(box)
            axes.set_title(title, y=1)  # a fixed place spares matplotlib measuring every label
            if isinstance(content, Why):
                explain_absence(axes, content.reason)
            else:
                draw(axes, content)

        _raw(figure.add_axes((0.07, 0.872, 0.83, 0.103)), study, view, unit)
        panel(f"Spectrum, {'+'.join(response.sites)}", (0.07, 0.695, 0.49, 0.1), spectrum, draw_spectrum)
        panel(
            "Flash-locked average",
            (0.64, 0.695, 0.33, 0.1),
            average,
            lambda axes, found: draw_average(axes, found, result.evoked, response.unit),
        )
        panel(
            "Locked driving curve",
            (0.07, 0.525, 0.83, 0.095),
            locked,
            lambda axes, found: draw_locked(axes, found, block),
        )
        panel(
            f"Wavelet driving curves, {site}",
            (0.07, 0.41, 0.83, 0.062),
            view.curves,
            lambda axes, _: _curves(axes, view),
        )
        panel(
            f"Scalogram, {site}",
            (0.07, 0.262, 0.83, 0.097),
            view.scalogram,
            lambda axes, _: _scalogram(axes, view, unit),
        )
        panel(
            "Global wavelet spectra",
            (0.07, 0.05, 0.21, 0.135),
            _spectra_of(result.channels[site]),
            lambda axes, _: _spectra(axes, result, site),
        )
        panel(
            "Coherence with the light",
            (0.36, 0.05, 0.28, 0.135),
            view.coherence,
            lambda axes, _: _coherence(axes, view),
        )
        panel("Joint recurrence", (0.81, 0.05, 0.137, 0.135), view.recurrence, lambda axes, _: _recurrence(axes, view))


def _spectra_of(channel: ChannelResult) -> object:
    return channel.spectra or Why(channel.reasons["spectra"])


def _colour_bar(axes: Axes, image: object, label: str) -> None:
    box, figure = axes.get_position(), axes.get_figure()
    assert isinstance(figure, Figure)
    figure.colorbar(image, figure.add_axes((box.x1 + 0.008, box.y0, 0.01, box.height)), label=label)  # pyright: ignore[reportArgumentType]


def _raw(axes: Axes, study: Study, view: BlockView, unit: str) -> None:
    block, sites, recording = view.excerpt.block, study.main_sites, study.recording
    start_s, samples = recording.read_span([study.sites[s] for s in sites], (block.onset_s - 1.5, block.onset_s + 3.5))
    axes.set_title("Unfiltered EEG at the train's onset, negative up", y=1)
    if samples.shape[1] < 2:
        explain_absence(axes, "the recording ends before the train")
        return
    filled = bridge(samples)
    centred = samples - np.median(filled, axis=1, keepdims=True)
    spacing = round_up(float(np.quantile(np.ptp(filled, axis=1), 0.5)))
    times_s = start_s - block.onset_s + np.arange(samples.shape[1]) / recording.rate_hz
    for row, trace in enumerate(centred):
        axes.plot(times_s, -trace / spacing - row, color="black", linewidth=0.5)
    axes.vlines(np.array(block.flashes_s) - block.onset_s, 0.62, 0.8, color=ORANGE, linewidth=0.6, label="flashes")
    axes.plot([1.012, 1.012], [-0.5, 0.5], color="black", transform=axes.get_yaxis_transform(), clip_on=False)
    axes.text(1.02, 0, f"{spacing:g}\n{unit}", va="center", transform=axes.get_yaxis_transform())
    axes.set(xlim=(-1.5, 3.5), ylim=(0.3 - len(sites), 0.8), xlabel=FROM_ONSET)
    axes.set_yticks(-np.arange(len(sites)), sites)
    legend_above(axes, 1)


def _scalogram(axes: Axes, view: BlockView, unit: str) -> None:
    assert not isinstance(view.scalogram, Why)
    (times_s, freqs_hz, amplitude), block = view.scalogram, view.excerpt.block
    extent = (times_s[0] - block.onset_s, times_s[-1] - block.onset_s, freqs_hz[0] - 0.125, freqs_hz[-1] + 0.125)
    image = axes.imshow(
        amplitude, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=float(np.quantile(amplitude, 0.998))
    )
    axes.plot([0, block.duration_s], [block.frequency_hz] * 2, color="white", linestyle=":")
    axes.vlines([0, block.duration_s], *extent[2:], color="white", linewidth=0.6)
    axes.set(
        xlim=(-block.baseline_s, block.duration_s + block.relaxation_s), xlabel=FROM_ONSET, ylabel="Frequency (Hz)"
    )
    _colour_bar(axes, image, f"Amplitude ({unit})")


def _curves(axes: Axes, view: BlockView) -> None:
    assert not isinstance(view.curves, Why)
    curves, block = view.curves, view.excerpt.block
    times_s = view.excerpt.times_s - block.onset_s
    axes.plot(times_s, curves.light, color=ORANGE, label="light")
    axes.plot(times_s, curves.eeg, color=BLUE, label="EEG")
    marks = curves.landmarks
    for point, marker, label in (
        (marks.start, "o", "t1"),
        (marks.half_way, "s", "half-way"),
        (marks.peak, "^", "peak"),
        (marks.hold, "D", "k_hold"),
    ):
        if point:
            axes.plot(point[0] - block.onset_s, point[1], marker, color="black", markersize=3, label=label)
    axes.set(xlim=(-block.baseline_s, block.duration_s + block.relaxation_s + 0.01), ylim=(0, 1.08), ylabel="Share")
    legend_above(axes, 6)


def _spectra(axes: Axes, result: BlockResult, site: str) -> None:
    spectra = result.channels[site].spectra
    assert spectra is not None
    for name, colour in (("before", GREY), ("during", RED), ("after", GREEN)):
        if energy := getattr(spectra, name):
            axes.plot(spectra.frequencies_hz, energy, color=colour, label=name)
    if axes.lines:
        axes.legend(loc="upper right", borderaxespad=0)
    axes.axvline(result.frequency_hz, color=ORANGE, linestyle=":")
    axes.set(xlabel="Frequency (Hz)", ylabel="E(f) (µV²)", ylim=(0, 1.15 * axes.get_ylim()[1]))


def _coherence(axes: Axes, view: BlockView) -> None:
    assert not isinstance(view.coherence, Why)
    plot, block = view.coherence, view.excerpt.block
    found = plot.map
    times_s, octaves = plot.start_s + found.times_s - block.onset_s, np.log2(found.freqs_hz)
    extent = (times_s[0], times_s[-1], octaves[0], octaves[-1])
    image = axes.imshow(found.coherence, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=1)
    margin = np.nan_to_num(found.coherence - plot.threshold[:, None], nan=-1)
    if margin.max() > 0:
        axes.contour(times_s, octaves, margin, [0], colors="black", linewidths=0.4)
    every = (slice(2, None, 6), slice(4, None, max(1, len(times_s) // 14)))
    phase = np.where(margin > 0, np.angle(found.cross), np.nan)[every]
    axes.quiver(times_s[every[1]], octaves[every[0]], np.cos(phase), np.sin(phase), pivot="mid", scale=22, width=0.005)
    cone_s = np.sqrt(2) / found.freqs_hz
    for edge_s, inner_s in ((times_s[0], times_s[0] + cone_s), (times_s[-1], times_s[-1] - cone_s)):
        axes.fill_betweenx(octaves, edge_s, inner_s, facecolor="white", alpha=0.6, edgecolor=GREY, linewidth=0.4)
    ticks = [hz for hz in (1, 2, 4, 8, 16, 32, 64) if found.freqs_hz[0] <= hz <= found.freqs_hz[-1]]
    axes.set_yticks(np.log2(ticks), [str(hz) for hz in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=FROM_ONSET, ylabel="Frequency (Hz)", facecolor="#dddddd")
    _colour_bar(axes, image, "R²")


def _recurrence(axes: Axes, view: BlockView) -> None:
    assert not isinstance(view.recurrence, Why)
    start_s, plot = view.recurrence
    from_s = start_s - view.excerpt.block.onset_s
    rows, columns = np.nonzero(plot)
    axes.plot(
        from_s + columns / view.excerpt.rate_hz,
        from_s + rows / view.excerpt.rate_hz,
        ".",
        color="black",
        markersize=0.7,
        markeredgewidth=0,
    )
    limits = (from_s, from_s + len(plot) / view.excerpt.rate_hz)
    axes.set(xlim=limits, ylim=limits, xlabel="Time in train (s)", ylabel="Time in train (s)")
