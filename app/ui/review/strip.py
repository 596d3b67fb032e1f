"""The whole recording along one line, to click on."""

import html
from collections.abc import Sequence

from PyQt5.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PyQt5.QtWidgets import QWidget

from ....drivers.files.recording import Span
from ..widgets import theme
from .landmarks import Kind, Landmark

_LANES = ("Trains", "Flags", "Notes")
_LANE_OF = {Kind.TRAIN: 0, Kind.HYPERVENTILATION: 0, Kind.FLAG: 1, Kind.PPR: 1, Kind.NOTE: 2}
_COLOURS = {
    Kind.TRAIN: theme.ORANGE,
    Kind.HYPERVENTILATION: theme.GREEN,
    Kind.FLAG: theme.PURPLE,
    Kind.PPR: theme.RED,
    Kind.NOTE: "white",
}
_LEFT_PX, _LANE_PX, _REACH_PX, _TICKS_APART_PX = 42, 12, 5, 80
_TICKS_S = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 1800, 3600, 7200, 14400, 36000, 86400)


class Strip(QWidget):
    chosen = pyqtSignal(object)  # the landmark that was clicked
    pointed = pyqtSignal(float)  # the time, where a click or a drag meets none

    def __init__(self, duration_s: float) -> None:
        super().__init__()
        self.setAccessibleName("The whole recording")
        self.setFixedHeight(_LANE_PX * (len(_LANES) + 1) + 2)
        self.setMouseTracking(True)
        self._duration_s = max(duration_s, 1.0)
        self.marks: Sequence[Landmark] = ()
        self.unscanned: Sequence[Span] = ()
        self.page: Span = (0.0, 0.0)  # of the traces
        self._is_dragging = False

    def show_marks(self, marks: Sequence[Landmark], unscanned: Sequence[Span]) -> None:
        self.marks, self.unscanned = marks, unscanned
        self.update()

    def show_page(self, page: Span) -> None:
        self.page = page
        self.update()

    def box_of(self, mark: Landmark) -> QRectF:
        return self._box(
            _LANE_OF[mark.kind], (mark.from_s, mark.to_s), 1 if mark.kind is Kind.NOTE and mark.is_faint else 3
        )

    def _box(self, lane: int, span: Span, least_px: float) -> QRectF:
        left, right = map(self._x, span)
        return QRectF(round(left), 1 + lane * _LANE_PX, max(least_px, round(right - left)), _LANE_PX - 1)

    def _x(self, time_s: float) -> float:
        return _LEFT_PX + min(1.0, time_s / self._duration_s) * self._line_px

    @property
    def _line_px(self) -> int:
        return max(1, self.width() - _LEFT_PX - _REACH_PX)

    def _mark_at(self, point: QPointF) -> Landmark | None:
        """The nearest in that lane. Hyperventilation is long, and a click in it means that moment."""
        reached = [
            mark
            for mark in self.marks
            if mark.kind is not Kind.HYPERVENTILATION
            and self.box_of(mark).adjusted(-_REACH_PX, 0, _REACH_PX, 0).contains(point)
        ]
        return min(reached, key=lambda mark: abs(self.box_of(mark).center().x() - point.x()), default=None)

    def mousePressEvent(self, a0: QMouseEvent | None) -> None:
        if a0 and a0.button() == Qt.MouseButton.LeftButton:
            mark = self._mark_at(a0.localPos())
            self._is_dragging = mark is None
            if mark:
                self.chosen.emit(mark)
            else:
                self._point(a0.x())

    def mouseMoveEvent(self, a0: QMouseEvent | None) -> None:
        if a0 and self._is_dragging:
            self._point(a0.x())
        elif a0:
            mark = self._mark_at(a0.localPos())
            self.setToolTip(f"<p>{html.escape(mark.words)}</p>" if mark else "")

    def mouseReleaseEvent(self, a0: QMouseEvent | None) -> None:
        self._is_dragging = False

    def _point(self, x: float) -> None:
        self.pointed.emit(min(1.0, max(0.0, (x - _LEFT_PX) / self._line_px)) * self._duration_s)

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            painter.setPen(QColor(theme.MUTED))
            for lane, name in enumerate(_LANES):
                box = self._box(lane, (0.0, self._duration_s), 1)
                painter.fillRect(box, QColor(theme.PLOT))
                painter.drawText(QPointF(0, box.bottom() - 2), name)
            self._paint_times(painter)
            for span in self.unscanned:
                box = self._box(_LANE_OF[Kind.FLAG], span, 1)
                painter.fillRect(box, QBrush(QColor(theme.MUTED), Qt.BrushStyle.BDiagPattern))
                _write_inside(painter, box, ("not scanned",), theme.PLOT, theme.TEXT)
            for mark in sorted(self.marks, key=lambda mark: (not mark.is_faint, list(Kind).index(mark.kind))):
                self._paint_mark(painter, mark)
            page = self._box(0, self.page, 3)
            painter.setPen(QColor(theme.BLUE))
            painter.setBrush(QBrush())
            painter.drawRect(QRectF(page.left() - 1, 0, page.width() + 1, len(_LANES) * _LANE_PX + 1))

    def _paint_times(self, painter: QPainter) -> None:
        """In seconds, as the traces and the lists have them; in hours where those grow too long."""
        least_s = _TICKS_APART_PX * self._duration_s / self._line_px
        step_s = next((step_s for step_s in _TICKS_S if step_s >= least_s), round(least_s))
        for time_s in range(0, int(self._duration_s) + 1, step_s):
            text, x = f"{time_s / 3600:g} h" if step_s % 1800 == 0 else f"{time_s} s", self._x(time_s)
            if x + 3 + painter.fontMetrics().horizontalAdvance(text) <= self.width():
                painter.fillRect(QRectF(x, len(_LANES) * _LANE_PX + 1, 1, 5), QColor(theme.MUTED))
                painter.drawText(QPointF(x + 3, self.height() - 2), text)

    def _paint_mark(self, painter: QPainter, mark: Landmark) -> None:
        box, colour = self.box_of(mark), QColor(theme.MUTED if mark.is_faint else _COLOURS[mark.kind])
        if mark.kind is Kind.PPR:  # its shape tells it from the flag under it
            painter.setPen(colour)
            painter.setBrush(colour)
            x = box.left()
            corners = [QPointF(x - 4, box.top()), QPointF(x + 4, box.top()), QPointF(x, box.bottom() - 1)]
            painter.drawPolygon(QPolygonF(corners))
            return
        painter.fillRect(box.adjusted(0, 4, 0, 0) if mark.is_faint else box, colour)
        if mark.kind is Kind.HYPERVENTILATION:
            _write_inside(painter, box, (mark.text, "HV"), theme.GREEN, theme.PLOT)


def _write_inside(painter: QPainter, box: QRectF, texts: Sequence[str], ground: str, ink: str) -> None:
    """The first of the texts that fits, if any does."""
    for text in texts:
        if (spare_px := box.width() - painter.fontMetrics().horizontalAdvance(text) - 6) >= 0:
            patch = box.adjusted(spare_px / 2, 0, -spare_px / 2, 0)
            painter.fillRect(patch, QColor(ground))
            painter.setPen(QColor(ink))
            painter.drawText(QPointF(patch.left() + 3, patch.bottom() - 2), text)
            return
