"""A protocol's blocks along a line, and where the session stands among them."""

from collections.abc import Sequence

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from ....protocols.model import PlannedBlock
from ...live.progress import Progress
from . import theme


def elapsed_s(plans: Sequence[PlannedBlock], progress: Progress) -> float:
    """How much of the protocol lies behind."""
    if progress.index is None or progress.plan is None:
        return sum(plan.total_s for plan in plans[: progress.upcoming_index])
    plan = progress.plan
    phase_end_s = {"baseline": plan.baseline_s, "train": plan.baseline_s + plan.train_s}.get(
        progress.phase, plan.total_s
    )
    return sum(plan.total_s for plan in plans[: progress.index]) + max(0.0, phase_end_s - progress.remaining_s)


class Timeline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Protocol timeline")
        self.setFixedHeight(34)
        self._plans: Sequence[PlannedBlock] = ()
        self._cursor_px: int | None = None

    def set_plans(self, plans: Sequence[PlannedBlock]) -> None:
        self._plans, self._cursor_px = plans, None
        self.update()

    def set_elapsed(self, seconds: float) -> None:
        """Put the cursor this far into the planned protocol."""
        if (cursor_px := round(seconds * self._scale())) != self._cursor_px:
            self._cursor_px = cursor_px
            self.update()

    def _scale(self) -> float:
        return self.width() / (sum(plan.total_s for plan in self._plans) or 1.0)

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        scale, x, free_x = self._scale(), 0.0, 0.0
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.TEXT))
            for plan in self._plans:
                train_x, train_px = x + plan.baseline_s * scale, max(1.0, plan.train_s * scale)
                painter.fillRect(QRectF(x, 18, plan.total_s * scale - 1, 14), QColor(theme.LINE))
                painter.fillRect(QRectF(train_x, 18, train_px, 14), QColor("#a87600"))
                text = f"{plan.frequency_hz:g}" + (" Hz" if plan.total_s * scale > 44 else "")
                width = self.fontMetrics().horizontalAdvance(text)
                if (left := min(train_x + (train_px - width) / 2, self.width() - width)) >= free_x:
                    painter.drawText(QRectF(left, 0, width, 16), Qt.AlignmentFlag.AlignCenter, text)
                    free_x = left + width + 3
                x += plan.total_s * scale
            if self._cursor_px is not None:
                painter.fillRect(QRectF(0, 18, self._cursor_px, 14), QColor(0, 0, 0, 110))
                painter.fillRect(QRectF(self._cursor_px - 1, 15, 2, 19), QColor(theme.BLUE))
