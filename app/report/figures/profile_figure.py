"""The resonance profile, of one session or of several together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import cycle
from pathlib import Path

import numpy as np

from ...analysis.results import ProfilePoint, Results
from ...analysis.summary import nominal_hz
from ...analysis.views.rate_view import by_rate
from ...words.origin import MARK, mark_legend, size_caution
from .colours import BLUE, GREEN, GREY, RED
from .svg import Limits, Mark, Panel, Pen, Plot, Shape, Sheet

_LEFT_MM, _WIDTH_MM, _ABOVE_MM, _BELOW_MM = 12.0, 163.0, 4.5, 7.0
_ROOM_FOR_RATE_MM = 6.5
_FOOT = 0.09  # of the range, under it, for the rates without a size
_FILLS = {True: None, False: "white", None: "#bbbbbb"}
_VERDICTS = {True: "filled: driven", False: "open: not driven", None: "grey: no verdict"}
_SESSION_MARKS = (Mark(Shape.CIRCLE, BLUE), Mark(Shape.SQUARE, RED), Mark(Shape.DOWN, GREEN))


class Measure(Enum):
    BOTH = "both sides"
    LEFT = "left (O1)"
    RIGHT = "right (O2)"
    SNR = "at the flash rate"

    def of(self, point: ProfilePoint) -> tuple[float | None, Limits | None]:
        """The value and its interval. What the lamp or the eye explains is no response, and has neither."""
        if _is_withheld(point):
            return None, None
        return {
            Measure.BOTH: (point.response_uv, point.response_interval_uv),
            Measure.LEFT: (point.left_uv, point.left_interval_uv),
            Measure.RIGHT: (point.right_uv, point.right_interval_uv),
            Measure.SNR: (point.snr_db, None),
        }[self]

    def is_in(self, results: Results) -> bool:
        return any(self.of(point)[0] is not None for point in results.resonance_profile)


@dataclass(frozen=True, kw_only=True)
class _Series:
    name: str
    results: Results
    measure: Measure
    mark: Mark
    pen: Pen | None  # only a series that is joined by a line also marks the rates that it lacks
    shift: float  # sideways, from -1 to 1, so that intervals do not cover each other


@dataclass(frozen=True)
class RateAxis:
    """Places from 0 to 1, to scale if that leaves each rate room, and otherwise evenly spaced."""

    rates_hz: list[float]
    places: list[float]
    is_to_scale: bool

    @classmethod
    def of(cls, rates_hz: Sequence[float]) -> "RateAxis":
        n, even = len(rates_hz), (np.arange(len(rates_hz)) + 0.5) / max(1, len(rates_hz))
        if n < 3:
            return cls(list(rates_hz), even.tolist(), True)
        scaled = np.interp(rates_hz, (rates_hz[0], rates_hz[-1]), (even[0], even[-1]))
        fits = bool(np.diff(scaled).min() * _WIDTH_MM >= _ROOM_FOR_RATE_MM or np.allclose(scaled, even))
        return cls(list(rates_hz), (scaled if fits else even).tolist(), fits)

    @property
    def room_mm(self) -> float:
        return _WIDTH_MM * float(np.diff(self.places).min(initial=1))

    def place(self, rate_hz: float) -> float:
        return float(np.interp(rate_hz, self.rates_hz, self.places))


def draw_profile(path: Path, results: Results) -> str:
    """Write an SVG, and return its caption."""
    main = Measure.SNR if _lacks_unit(results) else Measure.BOTH
    sides = ((Measure.LEFT, Mark(Shape.LEFT, BLUE), -1), (Measure.RIGHT, Mark(Shape.RIGHT, RED), 1))
    series = [
        _Series(name=side.value, results=results, measure=side, mark=mark, pen=None, shift=shift)
        for side, mark, shift in sides
        if side.is_in(results)
    ]
    name, mark = main.value if series else "", Mark(Shape.CIRCLE, radius_mm=0.95)
    series.insert(
        len(series) // 2, _Series(name=name, results=results, measure=main, mark=mark, pen=Pen(GREY, 0.25), shift=0)
    )
    sheet, axis = Sheet(45), _axis_of([results])
    plot = _draw_panel(sheet, 0, 45, "Response by flash rate", series, axis)
    caption = _caption(main, axis, [results])
    if series[0].pen is None or series[-1].pen is None:
        caption += " The verdict is of the rate, not of each side."
    if plot and (alpha_hz := results.alpha_peak_hz) and axis.rates_hz[0] <= alpha_hz <= axis.rates_hz[-1]:
        plot.uprights([axis.place(alpha_hz)], plot.y_limits, Pen(GREEN, 0.2, "1 .7"))
        caption += f" The dashed line is the resting alpha peak, {alpha_hz:g} Hz."
    sheet.save(path)
    return caption


def draw_profiles(path: Path, sessions: Mapping[str, Results]) -> str:
    """Write an SVG of the sessions' profiles by name, with a panel for each side, and return its caption."""
    everyone = list(sessions.values())
    tested = [results for results in everyone if results.resonance_profile]
    measures = [Measure.SNR]
    if tested and not any(map(_lacks_unit, tested)):
        measures = [Measure.BOTH, *(m for m in (Measure.LEFT, Measure.RIGHT) if any(map(m.is_in, tested)))]
    panel_mm, axis = 45 if len(measures) == 1 else 33, _axis_of(everyone)
    sheet, shifts = Sheet(panel_mm * len(measures)), np.linspace(-0.6, 0.6, len(sessions)).tolist()
    for row, measure in enumerate(measures):
        series = [
            _Series(
                name=name[:20],
                results=results,
                measure=measure,
                mark=mark,
                pen=Pen(mark.colour, 0.25, dashes),
                shift=shift,
            )
            for (name, results), shift, mark, dashes in zip(
                sessions.items(), shifts, cycle(_SESSION_MARKS), cycle(("none", "1 .7")), strict=False
            )
        ]
        _draw_panel(sheet, row * panel_mm, panel_mm, f"Response, {measure.value}", series, axis)
    sheet.save(path)
    return _caption(measures[0], axis, everyone)


def _is_withheld(point: ProfilePoint) -> bool:
    return point.origin is not None and point.driven is None


def _lacks_unit(results: Results) -> bool:
    return Measure.SNR.is_in(results) and not Measure.BOTH.is_in(results)


def _rates_hz(results: Results) -> set[float]:
    return set(by_rate(results))


def _axis_of(sessions: Sequence[Results]) -> RateAxis:
    return RateAxis.of(sorted({rate_hz for results in sessions for rate_hz in _rates_hz(results)}))


def _draw_panel(
    sheet: Sheet, top: float, height: float, title: str, series: Sequence[_Series], axis: RateAxis
) -> Plot | None:
    panel = Panel(
        sheet=sheet, left=_LEFT_MM, top=top + _ABOVE_MM, width=_WIDTH_MM, height=height - _ABOVE_MM - _BELOW_MM
    )
    if not axis.rates_hz:
        panel.title(title)
        panel.explain_absence("there is no train")
        return None
    found = [one.measure.of(point) for one in series for point in one.results.resonance_profile]
    values = [x for value, interval in found if value is not None for x in (value, *(interval or ()))]
    low, high = min([0, *values]), 1.06 * max([0, *values]) or 1.0
    plot = Plot(panel, (0, 1), (low - 1.6 * _FOOT * (high - low), high))
    plot.line([0, 1], [0, 0], Pen("#bbbbbb"))
    legend = {one.name: one.mark for one in series if one.name}
    for one in series:
        legend |= _draw_series(plot, one, axis, low - _FOOT * (high - low))
    panel.title(title, [(mark, words) for words, mark in legend.items()])
    every = math.ceil(5 / axis.room_mm)
    plot.x_axis("", [(place, f"{hz:g}") for place, hz in zip(axis.places, axis.rates_hz, strict=True)][::every])
    sheet.text(panel.left + panel.width / 2, panel.bottom + 5.2, "Flash rate (Hz)", "middle")
    if values:
        plot.y_axis("Signal to noise (dB)" if series[0].measure is Measure.SNR else "Response (µV)", lowest=low)
    return plot


def _draw_series(plot: Plot, series: _Series, axis: RateAxis, foot: float) -> dict[str, Mark]:
    """Returns what the legend must explain."""
    points, legend = {point.frequency_hz: point for point in series.results.resonance_profile}, {}
    rates_hz = sorted(_rates_hz(series.results))
    xs = [axis.place(hz) + series.shift * min(2.1, axis.room_mm / 3.4) / _WIDTH_MM for hz in rates_hz]
    found = [series.measure.of(points[hz]) if hz in points else (None, None) for hz in rates_hz]
    if series.pen:
        plot.line(xs, np.array([value for value, _ in found], float), series.pen)
    mark = replace(series.mark, radius_mm=series.mark.radius_mm * min(1.0, max(0.5, axis.room_mm / 6)))
    for rate_hz, x, (value, interval) in zip(rates_hz, xs, found, strict=True):
        if (point := points.get(rate_hz)) is None:
            if series.pen:
                plot.mark(x, foot, replace(mark, shape=Shape.CROSS))
                legend["not assessable"] = Mark(Shape.CROSS)
            continue
        legend[_VERDICTS[point.driven]] = Mark(Shape.CIRCLE, fill=_FILLS[point.driven])
        if interval:
            plot.uprights([x], interval, Pen(mark.colour, 0.22))
        if value is not None:
            plot.mark(x, value, replace(mark, fill=_FILLS[point.driven]))
            if series.pen and size_caution(point):
                plot.sheet.text(plot.x(x) + 0.4, plot.y(value) - 2.2, MARK)
        elif series.pen:
            plot.mark(x, foot, replace(mark, fill=_FILLS[point.driven]))
    return legend


def _caption(measure: Measure, axis: RateAxis, sessions: Sequence[Results]) -> str:
    points = [point for results in sessions for point in results.resonance_profile]
    if not points:
        return "No rate could be assessed."
    sentences = ["The size of the occipital response at each flash rate."]
    if measure is Measure.SNR:
        sentences = [
            "Sizes in µV are not known, so this shows how far the EEG at the flash rate stands above the noise."
        ]
    if any(measure.of(point)[1] for point in points):
        sentences.append("Bars are 95 % intervals.")
    if any(measure.of(point)[0] is None for point in points):
        sentences.append("A mark at the foot has no size.")
    if any(map(_is_withheld, points)):
        sentences.append("At a grey mark the lamp or the eye explains the signal, and may hide a response.")
    if marks := mark_legend(points):
        sentences.append(marks)
    assessed = [block for results in sessions for block in results.blocks if block.driven is not None]
    if lowered_hz := sorted({nominal_hz(block.frequency_hz) for block in assessed if block.foreign_lines_hz}):
        rates = ", ".join(f"{rate_hz:g}" for rate_hz in lowered_hz)
        sentences.append(f"At {rates} Hz the EEG has a line of its own at a harmonic, so the size may be too low.")
    if any(point.by_eyes for point in points):
        sentences.append("Eye conditions are pooled.")
    if not axis.is_to_scale:
        sentences.append("The rates are evenly spaced, not to scale.")
    return " ".join(sentences)
