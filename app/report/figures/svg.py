"""Small plots written straight as SVG, in a hundredth of the time that matplotlib takes to lay out their axes.

Lengths are in millimetres from the top left.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from html import escape
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ....dsp.arrays import Floats, runs
from ...analysis.views.figure_data import round_up
from .colours import GREY

WIDTH_MM = 182.0
_TEXT_MM = 2.2
_LETTER_MM = 0.56 * _TEXT_MM  # the mean width in DejaVu Sans
_POINTS_PER_MM = 12  # a printer resolves no more

Anchor = Literal["start", "middle", "end"]
Limits = tuple[float, float]


@dataclass(frozen=True)
class Pen:
    colour: str = "black"
    width_mm: float = 0.15
    dashes: str = "none"


class Shape(Enum):
    """Outlines about the origin, of radius 1."""

    CIRCLE = "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0Z"
    SQUARE = "M-.9 -.9H.9V.9H-.9Z"
    LEFT = "M-1.1 0L.8 -1V1Z"
    RIGHT = "M1.1 0L-.8 -1V1Z"
    DOWN = "M0 1L-.9 -.8H.9Z"
    CROSS = "M-1 -1L1 1M-1 1L1 -1"
    DASH = "M-1.4 0H1.4"
    BAR = "M0 -1.3V1.3"


@dataclass(frozen=True)
class Mark:
    shape: Shape
    colour: str = "black"
    fill: str | None = None  # the same as `colour` if None
    radius_mm: float = 0.8
    edge_mm: float = 0.22


class Sheet:
    """A drawing of the page's width."""

    def __init__(self, height_mm: float) -> None:
        self.height_mm = height_mm
        self._elements: list[str] = []

    def add(self, element: str) -> None:
        self._elements.append(element)

    def text(self, x: float, y: float, words: str, anchor: Anchor = "start", *, bold: bool = False) -> None:
        """`y` is the middle of the line."""
        printable = escape("".join(letter if letter.isprintable() else " " for letter in words))
        weight = ' font-weight="bold"' if bold else ""
        self.add(f'<text x="{x:.2f}" y="{y + 0.36 * _TEXT_MM:.2f}" text-anchor="{anchor}"{weight}>{printable}</text>')

    def stroke(self, outline: str, pen: Pen) -> None:
        """`outline` is an SVG path."""
        if outline:
            style = f'stroke="{pen.colour}" stroke-width="{pen.width_mm}" stroke-dasharray="{pen.dashes}"'
            self.add(f'<path d="{outline}" fill="none" {style}/>')

    def fill(self, outline: str, colour: str) -> None:
        if outline:
            self.add(f'<path d="{outline}" fill="{colour}"/>')

    def mark(self, x: float, y: float, mark: Mark) -> None:
        self.add(
            f'<path d="{mark.shape.value}" transform="translate({x:.2f} {y:.2f}) scale({mark.radius_mm:.2f})" '
            f'fill="{mark.fill or mark.colour}" stroke="{mark.colour}" '
            f'stroke-width="{mark.edge_mm / mark.radius_mm:.2f}"/>'
        )

    def legend(self, right: float, y: float, entries: Sequence[tuple[Mark, str]]) -> None:
        """One line that ends at `right`."""
        for mark, words in reversed(entries):
            right -= _LETTER_MM * len(words)
            self.text(right, y, words)
            self.mark(right - 1.8, y, mark)
            right -= 4.6

    def save(self, path: Path) -> None:
        size = f'width="{WIDTH_MM}mm" height="{self.height_mm}mm" viewBox="0 0 {WIDTH_MM} {self.height_mm}"'
        style = f'font-family="DejaVu Sans" font-size="{_TEXT_MM}" stroke-linejoin="round"'
        head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>'
        path.write_text("\n".join([head, *self._elements, "</svg>"]), encoding="utf-8")


def rectangle(left: float, top: float, width: float, height: float) -> str:
    return f"M{left:.2f} {top:.2f}h{width:.2f}v{height:.2f}h{-width:.2f}Z"


def round_ticks(limits: Limits, most: int) -> list[float]:
    step = round_up((limits[1] - limits[0]) / most)
    return [n * step for n in range(math.ceil(limits[0] / step - 1e-6), math.floor(limits[1] / step + 1e-6) + 1)]


def number(value: float) -> str:
    return f"{value:.4g}".replace("-", "\N{MINUS SIGN}")


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A plot's place on a sheet. Its title and axes lie outside the box."""

    sheet: Sheet
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def title(self, words: str, legend: Sequence[tuple[Mark, str]] = ()) -> None:
        self.sheet.text(self.left, self.top - 2, words, bold=True)
        self.sheet.legend(self.right, self.top - 2, legend)

    def explain_absence(self, reason: str) -> None:
        self.sheet.fill(rectangle(self.left, self.top, self.width, self.height), "#f3f3f3")
        lines = textwrap.wrap(f"Not drawn: {reason}.", int((self.width - 4) / _LETTER_MM))
        for index, line in enumerate(lines):
            y = self.top + self.height / 2 + 2.8 * (index - (len(lines) - 1) / 2)
            self.sheet.text(self.left + self.width / 2, y, line, "middle")


class Plot:
    """A panel with scales. Values beyond the limits are held at the edge, and NaN breaks a line."""

    def __init__(self, panel: Panel, x_limits: Limits, y_limits: Limits) -> None:
        self.panel, self.sheet, self.x_limits, self.y_limits = panel, panel.sheet, x_limits, y_limits

    def x(self, value: float) -> float:
        return float(self._xs(value))

    def y(self, value: float) -> float:
        return float(self._ys(value))

    def _xs(self, values: ArrayLike) -> Floats:
        return np.interp(np.asarray(values, float), self.x_limits, (self.panel.left, self.panel.right))

    def _ys(self, values: ArrayLike) -> Floats:
        return np.interp(np.asarray(values, float), self.y_limits, (self.panel.bottom, self.panel.top))

    def _pieces(self, xs: ArrayLike, ys: ArrayLike) -> list[tuple[Floats, Floats]]:
        xs, ys = np.asarray(xs, float), np.asarray(ys, float)
        shown = np.isfinite(ys) & (xs >= self.x_limits[0]) & (xs <= self.x_limits[1])
        return [_thinned(self._xs(xs[a:b]), self._ys(ys[a:b])) for a, b in runs(shown) if b - a > 1]

    def line(self, xs: ArrayLike, ys: ArrayLike, pen: Pen) -> None:
        self.sheet.stroke("".join(_outline(*piece) for piece in self._pieces(xs, ys)), pen)

    def band(self, xs: Floats, reach: Floats, colour: str) -> None:
        """From minus to plus `reach`."""
        for (x, upper), (back, lower) in zip(self._pieces(xs, reach), self._pieces(xs, -reach), strict=True):
            self.sheet.fill(_outline(np.r_[x, back[::-1]], np.r_[upper, lower[::-1]]) + "Z", colour)

    def uprights(self, xs: Sequence[float], span: Limits, pen: Pen) -> None:
        inside = [x for x in xs if self.x_limits[0] <= x <= self.x_limits[1]]
        self.sheet.stroke("".join(f"M{self.x(x):.2f} {self.y(span[0]):.2f}V{self.y(span[1]):.2f}" for x in inside), pen)

    def mark(self, x: float, y: float, mark: Mark) -> None:
        self.sheet.mark(self.x(x), self.y(y), mark)

    def x_axis(self, unit: str, labels: Sequence[tuple[float, str]] | None = None) -> None:
        """The unit stands at the axis's right end."""
        panel = self.panel
        if labels is None:
            labels = [(tick, number(tick)) for tick in round_ticks(self.x_limits, int(panel.width / 7))]
        ticks = "".join(f"M{self.x(value):.2f} {panel.bottom}v.7" for value, _ in labels)
        self.sheet.stroke(f"M{panel.left} {panel.bottom}H{panel.right}{ticks}", Pen(GREY))
        for value, words in labels:
            self.sheet.text(self.x(value), panel.bottom + 2.1, words, "middle")
        self.sheet.text(panel.right + 2.6, panel.bottom + 2.1, unit)

    def y_axis(
        self, label: str, labels: Sequence[tuple[float, str]] | None = None, *, lowest: float = -math.inf
    ) -> None:
        """No tick is below `lowest`."""
        panel = self.panel
        if labels is None:
            ticks = round_ticks(self.y_limits, max(5, int(panel.height / 4)))
            labels = [(tick, number(tick)) for tick in ticks if tick >= lowest]
        dashes = "".join(f"M{panel.left} {self.y(value):.2f}h-.7" for value, _ in labels)
        self.sheet.stroke(f"M{panel.left} {panel.top}V{panel.bottom}{dashes}", Pen(GREY))
        for value, words in labels:
            self.sheet.text(panel.left - 1.1, self.y(value), words, "end")
        x = max(1.3, panel.left - 3.4 - _LETTER_MM * max((len(words) for _, words in labels), default=0))
        self.sheet.add(f'<g transform="translate({x:.2f} {panel.top + panel.height / 2:.2f}) rotate(-90)">')
        self.sheet.text(0, 0, label, "middle")
        self.sheet.add("</g>")


def _thinned(xs: Floats, ys: Floats) -> tuple[Floats, Floats]:
    """Of each run of points too close to tell apart, the lowest and the highest, so that no spike is lost."""
    size = int(2 * len(xs) / (_POINTS_PER_MM * max(abs(xs[-1] - xs[0]), 1.0)))
    if size < 3:
        return xs, ys
    groups = np.pad(ys, (0, -len(ys) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(groups))
    kept = np.unique(np.r_[0, starts + groups.argmin(axis=1), starts + groups.argmax(axis=1), len(ys) - 1])
    return xs[kept], ys[kept]


def _outline(xs: Floats, ys: Floats) -> str:
    return ("M%.2f %.2f" + "L%.2f %.2f" * (len(xs) - 1)) % tuple(np.column_stack([xs, ys]).ravel().tolist())
