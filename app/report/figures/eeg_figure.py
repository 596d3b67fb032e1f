"""A page of clinical EEG around a PPR or a flag."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....drivers.files.recording import Recording, Span
from ....dsp.arrays import Floats, bridge
from ...analysis.study import Block, Study
from ...analysis.views import montages
from ...analysis.views.figure_data import round_up
from ...analysis.views.montages import Trace
from .canvas import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN_S = 2.0
_BEFORE_KEY_S = 6.0  # a key is pressed late, so more is shown before it, and as much after
_TRAIN_REACH_S = 10.0  # what begins later than this after a train is shown without it
_SHORTEST_STRIP_S, _LONGEST_STRIP_S = 10.0, 15.0
_LOW_HZ, _HIGH_HZ = 0.5, 70.0
_RUN_IN_S = 3.0  # for the filters to settle
_MAINS_SHARE = 0.2  # of a typical trace's power, above which mains would hide the EEG
_LEAST_SPACING_UV = 70.0
_HEIGHT_IN, _TALLEST_TRACE_IN, _ABOVE_IN, _BELOW_IN = 8.2, 0.45, 0.08, 0.36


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
    """Write a PNG, and return its caption."""
    recording = study.recording
    montage, shown = montages.best_bipolar(recording.channels, study.sites)
    spans = strips(marked, study.blocks, recording.duration_s)
    mains_hz = _strong_mains(_filtered(recording, shown, spans[0], None)[1], recording.rate_hz)
    excerpts = [_filtered(recording, shown, span, mains_hz) for span in spans]
    in_microvolts = all(recording.channels[n].uv_per_unit for t in shown if not t.is_ecg for n in _channels(t))
    spacing, scales = _scales(np.hstack([samples for _, samples in excerpts]), shown, in_microvolts)
    rows = _rows(shown)
    last_eeg_row = max(row for row, trace in zip(rows, shown, strict=True) if not trace.is_ecg)
    strip_in = min(_HEIGHT_IN / len(spans), _TALLEST_TRACE_IN * (rows[-1] + 3) + _ABOVE_IN + _BELOW_IN)
    height_in, axes_in = strip_in * len(spans), strip_in - _ABOVE_IN - _BELOW_IN
    with drawing(path, height_in, grey=True) as figure:
        for number, (span, (times_s, samples)) in enumerate(zip(spans, excerpts, strict=True), 1):
            axes = figure.add_axes((0.085, 1 - (number * strip_in - _BELOW_IN) / height_in, 0.845, axes_in / height_in))
            axes.plot(times_s, (rows[:, None] + samples / scales[:, None]).T, color="black", linewidth=0.45)
            _frame(axes, span, rows, shown, label_pt=min(6.5, 60 * axes_in / (rows[-1] + 3)))
            _draw_flashes(axes, study.blocks, span)
            _draw_mark(axes, marked, span)
            _draw_calibration(axes, spacing, "µV" if in_microvolts else "file\nunits", last_eeg_row)
    return _caption(montage, shown, spans, _filter_words(recording.rate_hz, mains_hz), marked)


def _channels(trace: Trace) -> tuple[int, ...]:
    return trace.channel, *trace.reference


def _has_low_pass(rate_hz: float) -> bool:
    return 0.45 * rate_hz > _HIGH_HZ


def _filtered(
    recording: Recording, shown: Sequence[Trace], span: Span, mains_hz: float | None
) -> tuple[Floats, Floats]:
    """Times and (traces, n) samples. The filters run forwards only, so nothing appears before it happened."""
    from scipy import signal  # it takes a second to load, and most reports have no such page

    rate_hz = recording.rate_hz
    start_s, raw = recording.read_span(montages.channels_needed(shown), (span[0] - _RUN_IN_S, span[1]))
    if raw.shape[1] == 0:
        return np.array(span, float), np.full((len(shown), 2), np.nan)
    derived = montages.derive(shown, raw)
    sections = [signal.butter(1, _LOW_HZ, "highpass", fs=rate_hz, output="sos")]
    if _has_low_pass(rate_hz):
        sections.append(signal.butter(2, _HIGH_HZ, "lowpass", fs=rate_hz, output="sos"))
    if mains_hz:
        sections.append(signal.tf2sos(*signal.iirnotch(mains_hz, 12, fs=rate_hz)))
    filled = bridge(derived)
    samples = np.where(np.isfinite(derived), signal.sosfilt(np.vstack(sections), filled - filled[:, :1]), np.nan)  # pyright: ignore[reportArgumentType, reportCallIssue]
    times_s = start_s + np.arange(samples.shape[1]) / rate_hz
    first = min(int(np.searchsorted(times_s, span[0])), len(times_s) - 1)
    return times_s[first:], samples[:, first:]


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


def _frame(axes: Axes, span: Span, rows: Floats, shown: Sequence[Trace], label_pt: float) -> None:
    # The y axis runs downwards, which puts negative up.
    axes.set(xlim=span, ylim=(rows[-1] + 1.5, -2))
    axes.set_yticks([-1.5, *rows], ["Flashes", *(trace.label[:10] for trace in shown)], size=label_pt)
    seconds = range(int(span[0]), int(span[1]) + 1)
    axes.set_xticks(seconds, [str(second) for second in seconds], size=6.5)
    axes.vlines(seconds, -1.2, rows[-1] + 1.5, color="#bbbbbb", linewidth=0.3, zorder=1)
    axes.set_xlabel("Time in the recording (s)", labelpad=1)
    axes.tick_params(axis="y", length=0)


def _draw_flashes(axes: Axes, blocks: Sequence[Block], span: Span) -> None:
    for block in blocks:
        if flashes_s := [flash_s for flash_s in block.flashes_s if span[0] <= flash_s <= span[1]]:
            axes.vlines(flashes_s, -1.7, -1.3, color="black", linewidth=0.5)
            axes.text(flashes_s[0], -1.75, f"{block.frequency_hz:g} Hz", va="bottom", size=6.5)


def _draw_mark(axes: Axes, marked: Marked, span: Span) -> None:
    from_s, to_s = marked.stretch
    for flagged in marked.flagged:
        axes.plot(flagged, [axes.get_ylim()[0] - 0.1] * 2, color="#777777", linewidth=2.5, solid_capstyle="butt")
    if to_s < span[0] or from_s > span[1]:
        return
    if to_s > from_s:
        axes.axvspan(from_s, to_s, color="#eeeeee", linewidth=0, zorder=0)
    axes.vlines([from_s, to_s], -1.2, axes.get_ylim()[0], color="black", linewidth=0.6, linestyle="--")
    label = marked.label if to_s > from_s else f"{marked.label}: {marked.moment_label}"
    axes.text(max(from_s, span[0]) + 0.06, -1.15, label, va="top", size=6.5, weight="bold")


def _draw_calibration(axes: Axes, spacing: float, unit: str, row: float) -> None:
    size, place = round_up(0.6 * spacing), axes.get_yaxis_transform()
    top, bottom = row + 0.4 - size / spacing, row + 0.4
    axes.plot([1.012] * 2, [top, bottom], color="black", solid_capstyle="butt", transform=place, clip_on=False)
    axes.text(1.02, (top + bottom) / 2, f"{size:g}\n{unit}", va="center", size=6.5, transform=place)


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
        sentences.append("The ECG is scaled to fit.")
    sentences += [f"Not shown: {one[1]:g} to {other[0]:g} s." for one, other in pairwise(spans) if other[0] > one[1]]
    return " ".join([*sentences, "A trace is blank where there is no EEG."])
