"""The appendix's figure of one block: the plots of Dick's papers."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...analysis.measured import Why
from ...analysis.results import BlockResult, ChannelResult
from ...analysis.study import Study
from ...analysis.views.figure_data import BlockView, block_view
from .canvas import drawing, explain_absence, legend_above
from .colours import BLUE, GREEN, GREY, ORANGE, RED

_HEIGHT_IN = 3.7
# A smooth scale takes far more room in the PDF.
_SHADES = colormaps["viridis"].resampled(16)
_FROM_ONSET = "Time from the first flash (s)"


def draw_block(path: Path, study: Study, result: BlockResult, site: str) -> None:
    """Write the figure of a block's page, for one site, as a PNG. A plot whose numbers are withheld says why."""
    channel = result.channels[site]
    by_paper = channel.recurrence is not None and channel.recurrence.threshold_rule == "paper"
    view = block_view(study, result.number, site, "paper" if by_paper else "rate")
    unit = "µV" if study.in_microvolts(site) else "file units"
    excluded = Why("the train was excluded") if result.status == "excluded" else None
    with drawing(path, _HEIGHT_IN) as figure:

        def panel(
            title: str, box: tuple[float, float, float, float], content: object, draw: Callable[[Axes], None]
        ) -> None:
            axes = figure.add_axes(box)
            axes.set_title(title, y=1)  # a fixed place spares matplotlib measuring every label
            if isinstance(why := excluded or content, Why):
                explain_absence(axes, why.reason)
            else:
                draw(axes)

        panel(
            f"Wavelet driving curves, {site}",
            (0.07, 0.815, 0.83, 0.13),
            view.curves,
            lambda axes: _curves(axes, view, channel),
        )
        panel(f"Scalogram, {site}", (0.07, 0.52, 0.83, 0.19), view.scalogram, lambda axes: _scalogram(axes, view, unit))
        panel(
            "Global wavelet spectra",
            (0.07, 0.1, 0.21, 0.265),
            _withheld(channel, "spectra"),
            lambda axes: _spectra(axes, result, site),
        )
        panel(
            "Coherence with the light",
            (0.36, 0.1, 0.28, 0.265),
            _withheld(channel, "coherence") or view.coherence,
            lambda axes: _coherence(axes, view),
        )
        panel(
            "Joint recurrence",
            (0.81, 0.1, 0.137, 0.265),
            _withheld(channel, "recurrence") or view.recurrence,
            lambda axes: _recurrence(axes, view),
        )


def _withheld(channel: ChannelResult, field: str) -> Why | None:
    return Why(channel.reasons[field]) if field in channel.reasons else None


def _colour_bar(axes: Axes, image: object, label: str) -> None:
    box, figure = axes.get_position(), axes.get_figure()
    assert isinstance(figure, Figure)
    figure.colorbar(image, figure.add_axes((box.x1 + 0.008, box.y0, 0.01, box.height)), label=label)  # pyright: ignore[reportArgumentType]


def _scalogram(axes: Axes, view: BlockView, unit: str) -> None:
    assert not isinstance(view.scalogram, Why)
    found, block = view.scalogram, view.excerpt.block
    times_s, freqs_hz = found.times_s, found.frequencies_hz
    extent = (times_s[0] - block.onset_s, times_s[-1] - block.onset_s, freqs_hz[0] - 0.125, freqs_hz[-1] + 0.125)
    image = axes.imshow(
        found.amplitude,
        origin="lower",
        aspect="auto",
        extent=extent,
        vmin=0,
        vmax=found.level(0.998) or 1.0,
        cmap=_SHADES,
        interpolation_stage="data",
    )
    if found.left_out_s:
        bars = [(from_s - block.onset_s, to_s - from_s) for from_s, to_s in found.left_out_s]
        axes.broken_barh(
            bars,
            (extent[2], extent[3] - extent[2]),
            facecolor="none",
            edgecolor=RED,
            hatch="//",
            label="left out of the numbers",
        )
        legend_above(axes, 1)
    axes.plot([0, block.duration_s], [block.frequency_hz] * 2, color="white", linestyle=":")
    axes.vlines([0, block.duration_s], *extent[2:], color="white", linewidth=0.6)
    axes.set(
        xlim=(-block.baseline_s, block.duration_s + block.relaxation_s), xlabel=_FROM_ONSET, ylabel="Frequency (Hz)"
    )
    _colour_bar(axes, image, f"Amplitude ({unit})")


def _curves(axes: Axes, view: BlockView, channel: ChannelResult) -> None:
    assert not isinstance(view.curves, Why)
    curves, block = view.curves, view.excerpt.block
    times_s = view.excerpt.times_s - block.onset_s
    axes.plot(times_s, curves.light, color=ORANGE, linestyle="--", label="light")
    axes.plot(times_s, curves.eeg, color=BLUE, label="EEG")
    marks = curves.landmarks
    for point, value, marker, label in (
        (marks.start, channel.t_rise_s, "o", "start (t1)"),
        (marks.half_way, channel.t_delay_s, "s", "half-way"),
        (marks.peak, channel.t_rise_s, "^", "peak"),
        (marks.hold, channel.k_hold, "D", "retention (k_hold)"),
    ):
        if point and value is not None:
            axes.plot(point[0] - block.onset_s, point[1], marker, color="black", markersize=3, label=label)
    axes.set(
        xlim=(-block.baseline_s, block.duration_s + block.relaxation_s + 0.01),
        ylim=(0, 1.08),
        ylabel="Share of\nlargest",
    )
    axes.xaxis.set_major_formatter("{x:g} s")
    legend_above(axes, 6)


def _spectra(axes: Axes, result: BlockResult, site: str) -> None:
    spectra = result.channels[site].spectra
    assert spectra is not None
    for name, colour, style in (("before", GREY, "--"), ("during", RED, "-"), ("after", GREEN, "-.")):
        if energy := getattr(spectra, name):
            axes.plot(spectra.frequencies_hz, energy, style, color=colour, label=name)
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
    image = axes.imshow(
        found.coherence,
        origin="lower",
        aspect="auto",
        extent=extent,
        vmin=0,
        vmax=1,
        cmap=_SHADES,
        interpolation_stage="data",
    )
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
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=_FROM_ONSET, ylabel="Frequency (Hz)", facecolor="#dddddd")
    axes.patch.set(hatch="////", edgecolor="#999999")  # in grey, a plain ground would look like full coherence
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
