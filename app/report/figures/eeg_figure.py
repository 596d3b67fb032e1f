"""A page of clinical EEG around a PPR or a flag."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....drivers.files.recording import Recording, Span
from ....dsp.arrays import Floats, bridge
from ...analysis.study import Block, Study
from ...analysis.views import montages
from ...analysis.views.figure_data import round_up
from ...analysis.views.montages import Trace
from .svg import WIDTH_MM, Panel, Pen, Plot, Sheet, rectangle

_MARGIN_S = 2.0
_BEFORE_KEY_S = 6.0  # a key is pressed late, so more is shown before it, and as much after
_TRAIN_REACH_S = 10.0  # what begins later than this after a train is shown without it
_SHORTEST_STRIP_S, _LONGEST_STRIP_S = 10.0, 15.0
_LOW_HZ, _HIGH_HZ = 0.5, 70.0
_RUN_IN_S = 3.0  # for the filters to settle
_MAINS_SHARE = 0.2  # of a typical trace's power, above which mains would hide the EEG
_LEAST_SPACING_UV = 70.0
_HEIGHT_MM, _TALLEST_TRACE_MM = 208.0, 11.5
_ABOVE_MM, _BELOW_MM, _LEFT_MM, _RIGHT_MM = 2.5, 8.5, 15.5, 12.5
_NOTCH_QUALITY = 12
_TRACE = Pen(width_mm=0.16)


@dataclass(frozen=True, kw_only=True)
class Marked:
    """What a page is about."""

    label: str
    stretch: Span  # of no length where only a moment is known
    moment_label: str = ""  # what is at the start of such a stretch
    flagged: tuple[Span, ...] = ()  # by the watch, where that is not the stretch itself


def strips(marked: Marked, blocks: Sequence[Block], duration_s: float) -> list[Span]:
    """Spans of one length, from before the train to after the discharge. If that is too long for two, they show
    the train's start and the discharge's start and end."""
    onset_s = min(span[0] for span in (marked.stretch, *marked.flagged))
    end_s = max(span[1] for span in (marked.stretch, *marked.flagged))
    margin_s = _MARGIN_S if end_s > onset_s else _BEFORE_KEY_S
    from_s, to_s = onset_s - margin_s, end_s + margin_s
    block = next((block for block in reversed(blocks) if block.onset_s <= onset_s), None)
    if block and onset_s <= block.end_s + _TRAIN_REACH_S:
        from_s = min(from_s, block.onset_s - _MARGIN_S)
    from_s, to_s = max(0, math.floor(from_s)), math.ceil(min(to_s, duration_s))
    if (whole_s := to_s - from_s) <= _LONGEST_STRIP_S:
        return [(from_s, from_s + max(whole_s, _SHORTEST_STRIP_S))]
    length_s = min(max(math.ceil(whole_s / 2), _SHORTEST_STRIP_S), _LONGEST_STRIP_S)
    starts_s: list[float] = [from_s]
    if whole_s > 2 * length_s and onset_s + _MARGIN_S > from_s + length_s:
        starts_s.append(max(from_s + length_s, min(math.floor(onset_s - margin_s), to_s - length_s)))
    if to_s > starts_s[-1] + length_s:
        starts_s.append(max(starts_s[-1] + length_s, to_s - length_s))
    return [(start_s, start_s + length_s) for start_s in starts_s]


def draw_eeg(path: Path, study: Study, marked: Marked) -> str:
    """Write an SVG, and return its caption."""
    recording = study.recording
    montage, shown = montages.best_bipolar(recording.channels, study.sites)
    spans = strips(marked, study.blocks, recording.duration_s)
    mains_hz = _strong_mains(_filtered(recording, shown, spans[0], None)[1], recording.rate_hz)
    excerpts = [_filtered(recording, shown, span, mains_hz) for span in spans]
    in_microvolts = all(recording.channels[n].uv_per_unit for t in shown if not t.is_ecg for n in _channels(t))
    spacing, scales = _scales(np.hstack([samples for _, samples in excerpts]), shown, in_microvolts)
    rows = _rows(shown)
    last_eeg_row = max(row for row, trace in zip(rows, shown, strict=True) if not trace.is_ecg)
    strip_mm = min(_HEIGHT_MM / len(spans), _TALLEST_TRACE_MM * (rows[-1] + 3) + _ABOVE_MM + _BELOW_MM)
    sheet = Sheet(round(strip_mm * len(spans), 1))
    for number, (span, (times_s, samples)) in enumerate(zip(spans, excerpts, strict=True)):
        top, height = number * strip_mm + _ABOVE_MM, strip_mm - _ABOVE_MM - _BELOW_MM
        panel = Panel(sheet=sheet, left=_LEFT_MM, top=top, width=WIDTH_MM - _LEFT_MM - _RIGHT_MM, height=height)
        plot = Plot(panel, span, (-rows[-1] - 1.5, 2))  # a trace lies at minus its row, and negative is up
        _draw_mark(plot, marked)
        _frame(plot, rows, shown)
        for heights in -rows[:, None] - samples / scales[:, None]:
            plot.line(times_s, heights, _TRACE)
        _draw_flashes(plot, study.blocks)
        _draw_calibration(plot, spacing, "µV" if in_microvolts else "file units", last_eeg_row)
    sheet.save(path)
    return _caption(montage, shown, spans, _filter_words(recording.rate_hz, mains_hz), marked)


def _channels(trace: Trace) -> tuple[int, ...]:
    return trace.channel, *trace.reference


def _has_low_pass(rate_hz: float) -> bool:
    return 0.45 * rate_hz > _HIGH_HZ


def _filtered(
    recording: Recording, shown: Sequence[Trace], span: Span, mains_hz: float | None
) -> tuple[Floats, Floats]:
    """Times and (traces, n) samples. The filters run forwards only, so nothing appears before it happened."""
    rate_hz = recording.rate_hz
    start_s, raw = recording.read_span(montages.channels_needed(shown), (span[0] - _RUN_IN_S, span[1]))
    if raw.shape[1] == 0:
        return np.array(span, float), np.full((len(shown), 2), np.nan)
    derived = montages.derive(shown, raw)
    filled = bridge(derived)
    n = 2 ** math.ceil(math.log2(filled.shape[1] + 2 * _RUN_IN_S * rate_hz))  # with room for the filters to ring out
    spectrum = np.fft.rfft(filled - filled[:, :1], n) * _gains(np.fft.rfftfreq(n, 1 / rate_hz), rate_hz, mains_hz)
    samples = np.where(np.isfinite(derived), np.fft.irfft(spectrum, n)[:, : filled.shape[1]], np.nan)
    times_s = start_s + np.arange(samples.shape[1]) / rate_hz
    first = min(int(np.searchsorted(times_s, span[0])), len(times_s) - 1)
    return times_s[first:], samples[:, first:]


def _gains(freqs_hz: Floats, rate_hz: float, mains_hz: float | None) -> NDArray[np.complex128]:
    """Of causal Butterworth filters of order 1 and 2 and a notch, by the bilinear transform.

    scipy.signal has the same, but takes longer to load than a dozen pages take to draw.
    """

    def warped(hz: float) -> float:
        return math.tan(math.pi * hz / rate_hz)

    s = 1j * np.tan(np.pi * freqs_hz / rate_hz)
    gains = s / (s + warped(_LOW_HZ))
    if _has_low_pass(rate_hz):
        edge = warped(_HIGH_HZ)
        gains *= edge**2 / (s**2 + math.sqrt(2) * edge * s + edge**2)
    if mains_hz:
        square = warped(mains_hz) ** 2
        gains *= (s**2 + square) / (s**2 + (1 + square) * warped(mains_hz / _NOTCH_QUALITY) * s + square)
    return gains.astype(np.complex128)


def _strong_mains(samples: Floats, rate_hz: float) -> float | None:
    """A notch also takes out a response at its frequency, so it is used only where it is needed."""
    power = np.abs(np.fft.rfft(np.nan_to_num(samples))) ** 2
    freqs_hz = np.fft.rfftfreq(samples.shape[1], 1 / rate_hz)
    totals = np.maximum(power.sum(axis=1), np.finfo(np.float32).tiny)
    shares = {hz: np.median(power[:, abs(freqs_hz - hz) < 0.5].sum(axis=1) / totals) for hz in (50.0, 60.0)}
    return next((hz for hz, share in shares.items() if share > _MAINS_SHARE and hz < rate_hz / 2), None)


def _scales(samples: Floats, shown: Sequence[Trace], in_microvolts: bool) -> tuple[float, Floats]:
    """The amplitude between two EEG traces, at which a discharge just reaches its neighbours, and each trace's own."""
    sizes = np.ptp(np.nan_to_num(samples), axis=1)
    is_ecg = np.array([trace.is_ecg for trace in shown])
    spacing = max(0.65 * float(np.quantile(sizes[~is_ecg], 0.7)), _LEAST_SPACING_UV * in_microvolts) or 1.0
    return spacing, np.where(is_ecg & (sizes > 0), sizes, spacing)


def _rows(shown: Sequence[Trace]) -> Floats:
    """Each trace's place from the top, with a gap after each bipolar chain."""
    steps = [1.4 if above.reference and below.channel not in above.reference else 1 for above, below in pairwise(shown)]
    return np.cumsum([0.0, *steps])


def _frame(plot: Plot, rows: Floats, shown: Sequence[Trace]) -> None:
    panel, sheet = plot.panel, plot.sheet
    seconds = range(int(plot.x_limits[0]), int(plot.x_limits[1]) + 1)
    plot.uprights(seconds, (plot.y_limits[0], 1.2), Pen("#bbbbbb", 0.1))
    plot.x_axis("", [(second, str(second)) for second in seconds])
    sheet.text(panel.left + panel.width / 2, panel.bottom + 5.2, "Time in the recording (s)", "middle")
    sheet.add(f'<g font-size="{min(2.2, 0.9 * (plot.y(0) - plot.y(1))):.2f}">')
    for row, label in [(-1.5, "Flashes"), *zip(rows, (trace.label[:10] for trace in shown), strict=True)]:
        sheet.text(panel.left - 1.1, plot.y(-row), label, "end")
    sheet.add("</g>")


def _draw_flashes(plot: Plot, blocks: Sequence[Block]) -> None:
    from_s, to_s = plot.x_limits
    for block in blocks:
        if flashes_s := [flash_s for flash_s in block.flashes_s if from_s <= flash_s <= to_s]:
            plot.uprights(flashes_s, (1.3, 1.7), Pen(width_mm=0.18))
            plot.sheet.text(plot.x(flashes_s[0]), plot.y(1.7) - 1.4, f"{block.frequency_hz:g} Hz")


def _draw_mark(plot: Plot, marked: Marked) -> None:
    (from_s, to_s), panel, sheet = marked.stretch, plot.panel, plot.sheet
    if to_s >= plot.x_limits[0] and from_s <= plot.x_limits[1]:
        sheet.fill(rectangle(plot.x(from_s), panel.top, plot.x(to_s) - plot.x(from_s), panel.height), "#eeeeee")
        plot.uprights([from_s, to_s], (plot.y_limits[0], 1.2), Pen(width_mm=0.2, dashes="0.8 0.4"))
        label = marked.label if to_s > from_s else f"{marked.label}: {marked.moment_label}"
        sheet.text(plot.x(from_s) + 0.8, plot.y(1.15) + 1.3, label, bold=True)
    for left, right in (map(plot.x, flagged) for flagged in marked.flagged):
        sheet.fill(rectangle(left, panel.bottom - 1, right - left, 0.9), "#777777")


def _draw_calibration(plot: Plot, spacing: float, unit: str, row: float) -> None:
    size, x = round_up(0.6 * spacing), plot.panel.right + 2
    top, bottom = plot.y(size / spacing - row - 0.4), plot.y(-row - 0.4)
    plot.sheet.stroke(f"M{x:.2f} {top:.2f}V{bottom:.2f}", Pen(width_mm=0.35))
    for line, words in enumerate([f"{size:g}", *unit.split()]):
        plot.sheet.text(x + 1.2, (top + bottom) / 2 + 2.6 * (line - 0.5), words)


def _filter_words(rate_hz: float, mains_hz: float | None) -> str:
    low_pass = f"low-pass {_HIGH_HZ:g} Hz" if _has_low_pass(rate_hz) else "no low-pass"
    return f"high-pass {_LOW_HZ:g} Hz, {low_pass}, {f'notch {mains_hz:g} Hz' if mains_hz else 'no notch'}"


def _caption(
    montage: montages.Montage, shown: Sequence[Trace], spans: Sequence[Span], filters: str, marked: Marked
) -> str:
    too_few = " (no standard bipolar montage can be formed)" if montage is montages.Montage.AS_RECORDED else ""
    sentences = [f"{montage.value}{too_few}, negative up. Filters: {filters}."]
    if marked.stretch[1] > marked.stretch[0]:
        sentences.append(f"{marked.label} is shaded.")
    if marked.flagged:
        sentences.append("The bar on the time axis is what the watch flagged.")
    if any(trace.is_ecg for trace in shown):
        sentences.append("The ECG is scaled to fit. It is as recorded, and may carry the EEG of its reference.")
    sentences += [f"Not shown: {one[1]:g} to {other[0]:g} s." for one, other in pairwise(spans) if other[0] > one[1]]
    return " ".join([*sentences, "A trace is blank where there is no EEG."])
