"""The traces' lines on a clear sheet. As a page moves forward the sheet is scrolled, and only its end is drawn."""

import math
from dataclasses import dataclass

import numpy as np
from PyQt5.QtCore import QRect, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPixmap
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf

from .....dsp.arrays import Floats, runs

_MOST_PER_PIXEL = 3  # more samples than this are thinned


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """Where the traces go, in the screen's own pixels."""

    width_px: int
    height_px: int
    top_px: float
    row_px: float
    colours: tuple[str, ...]  # one for each trace


def extremes(traces: Floats, group: int) -> Floats:
    """The lowest and highest of each `group` of samples, so that no spike is lost between pixels."""
    lows, highs = traces[:, ::group].copy(), traces[:, ::group].copy()
    for offset in range(1, group):  # several times faster than reduceat
        samples = traces[:, offset::group]
        for kept, pick in ((lows[:, : samples.shape[1]], np.fmin), (highs[:, : samples.shape[1]], np.fmax)):
            pick(kept, samples, out=kept)
    return np.stack([lows, highs], axis=2).reshape(len(traces), -1)


class TraceLayer:
    """Lines are kept only where the samples under them are found unchanged, so nothing stale can stay on show."""

    def __init__(self) -> None:
        self._pixmap = QPixmap()
        self._sheet: Sheet | None = None
        self._traces: Floats = np.empty((0, 0))
        self._first = 0

    def drawn(self, traces: Floats, first: int, sheet: Sheet) -> QPixmap:
        """`traces` are (channels, n) in rows, up positive. `first` is their first sample's number in the recording."""
        n, moved = traces.shape[1], first - self._first
        scale = sheet.width_px / n  # pixels a sample
        if sheet != self._sheet or not self._continues(traces, moved):
            self._pixmap = QPixmap(sheet.width_px, sheet.height_px)
            self._pixmap.fill(Qt.GlobalColor.transparent)
            self._draw(traces, first, sheet, from_px=0)
        elif moved:
            self._pixmap.scroll(round(self._first * scale) - round(first * scale), 0, self._pixmap.rect())
            self._draw(traces, first, sheet, from_px=max(0, math.floor((n - moved - 1) * scale) - 4))
        self._traces, self._first, self._sheet = traces, first, sheet
        return self._pixmap

    def _continues(self, traces: Floats, moved: int) -> bool:
        n = traces.shape[1]
        if (traces.shape, traces.dtype) != (self._traces.shape, self._traces.dtype) or not 0 <= moved < n:
            return False
        bits = f"u{traces.itemsize}"  # as bits, one NaN equals another
        return np.array_equal(traces.view(bits)[:, : n - moved], self._traces.view(bits)[:, moved:])

    def _draw(self, traces: Floats, first: int, sheet: Sheet, *, from_px: int) -> None:
        """Replace what is right of `from_px`. Pixels and groups count from the recording's start, so they fit."""
        scale, group = sheet.width_px / traces.shape[1], math.ceil(traces.shape[1] / sheet.width_px)
        skipped = max(0, math.floor((from_px - 4) / scale) - 1)
        traces, numbers = traces[:, skipped:], np.arange(first + skipped, first + traces.shape[1])
        if group > _MOST_PER_PIXEL:
            lead = int(numbers[0]) % group
            traces = extremes(np.concatenate([np.repeat(traces[:, :1], lead, axis=1), traces], axis=1), group)
            numbers = np.repeat(np.arange(numbers[0] - lead, numbers[-1] + 1, group), 2)
        xs = np.maximum(0, numbers * scale - round(first * scale))
        middles = sheet.top_px + (np.arange(len(traces))[:, None] + 0.5) * sheet.row_px
        ys = np.clip(middles - traces * sheet.row_px, 0, sheet.height_px)
        known, end = np.isfinite(traces), QRect(from_px, 0, sheet.width_px - from_px, sheet.height_px)
        with QPainter(self._pixmap) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
            painter.fillRect(end, Qt.GlobalColor.transparent)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            painter.setClipRect(end)
            pens = {colour: QPen(QColor(colour), 0) for colour in set(sheet.colours)}
            whole, is_whole = create_qpolygonf(len(xs)), np.asarray(known.all(axis=1))
            points = ndarray_from_qpolygonf(whole)
            points[:, 0] = xs
            for row, colour in enumerate(sheet.colours):
                painter.setPen(pens[colour])
                points[:, 1] = ys[row]
                if is_whole[row]:
                    painter.drawPolyline(whole)
                else:
                    for start, stop in runs(known[row]):
                        painter.drawPolyline(whole.mid(start, stop - start))
