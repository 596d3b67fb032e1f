"""Each electrode's state: on a head where its site is known, and otherwise in a list."""

import math
import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QListView, QListWidget, QListWidgetItem, QWidget

from ....drivers.electrodes import place_of
from . import theme
from .builders import row
from .traces.trace_view import ElectrodeState

_Point = tuple[float, float]
# Each row of the 10-10 system, in steps of 10 % of the way from the nasion to the inion.
_STEPS = {"Fp": 1, "AF": 2, "F": 3, "FC": 4, "FT": 4, "C": 5, "T": 5, "CP": 6, "TP": 6, "P": 7, "PO": 8, "O": 9}
_RING = 0.8  # the circle through Fpz, T7 and Oz, where the nasion and the inion are at 1
_WIDTH_PX, _DISC_PX = 270, 30
_MOST_NAMED = 8


class Electrode(NamedTuple):
    name: str
    is_site: bool  # the name says where it is
    state: ElectrodeState


def position(site: str) -> _Point | None:
    """(right, front) on a head seen from above, for a sketch. None where the 10-10 system has no such site."""
    if site == "Iz":
        return 0.0, -1.0
    match = re.fullmatch(r"([A-Za-z]+?)(z|\d+)", place_of(site))
    if match is None or match[1] not in _STEPS:
        return None
    name, step = match[1], _STEPS[match[1]]
    middle = 1 - step / 5
    number = 0 if match[2] == "z" else int(match[2])
    side, rank, angle = -1 if number % 2 else 1, (number + 1) // 2, math.radians(18 * step)
    if rank == 5:
        return side * math.sin(angle), math.cos(angle)
    if ("T" in name and rank < 4) or (name in ("Fp", "O") and rank > 1):
        return None
    share = rank if name in ("Fp", "O") else rank / 4
    return side * share * _RING * math.sin(angle), middle + share * (_RING * math.cos(angle) - middle)


def summary(electrodes: Sequence[Electrode]) -> str:
    """As in "17 of 19 good · mains: F7, T3". Empty until any is judged."""
    if not any(electrode.state.word for electrode in electrodes):
        return ""
    faulty: dict[str, list[str]] = {}
    for name, _, state in electrodes:
        if state.word and not state.is_good:
            faulty.setdefault(state.word, []).append(name)
    parts = [f"{sum(electrode.state.is_good for electrode in electrodes)} of {len(electrodes)} good"]
    for word, names in faulty.items():
        parts.append(f"{word}: {', '.join(names) if len(names) <= _MOST_NAMED else len(names)}")
    return " · ".join(parts)


def _colour(state: ElectrodeState) -> QColor:
    return QColor(theme.GREEN if state.is_good else theme.RED if state.word else theme.MUTED)


class Head(QWidget):
    """A faulty electrode is filled, so that it differs by more than its colour."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Electrodes on the head")
        self.setFixedWidth(_WIDTH_PX)
        self.electrodes: dict[_Point, Electrode] = {}

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        radius, centre = min(self.width(), self.height()) / 2 - _DISC_PX / 2, QRectF(self.rect()).center()
        nearest = min((math.dist(*pair) for pair in combinations(self.electrodes, 2)), default=1.0)
        size = min(_DISC_PX, max(14.0, nearest * radius - 1))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PLOT))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.MUTED))
            painter.drawEllipse(centre, radius, radius)
            painter.drawPolyline(*(centre + QPointF(x, y - radius) for x, y in ((-10, 0), (0, -12), (10, 0))))
            for side, x in (("L", -radius), ("R", radius - 8)):
                painter.drawText(centre + QPointF(x, 10 - radius), side)
            font = self.font()
            font.setPixelSize(max(7, round(0.38 * size)))
            painter.setFont(font)
            for (right, front), (name, _, state) in self.electrodes.items():
                disc, is_faulty = QRectF(0, 0, size, size), bool(state.word) and not state.is_good
                disc.moveCenter(centre + QPointF(right, -front) * radius)
                painter.setPen(QPen(_colour(state), 1.5))
                painter.setBrush(QColor(theme.RED if is_faulty else theme.PLOT))
                painter.drawEllipse(disc)
                painter.setPen(QColor(theme.PLOT if is_faulty else theme.TEXT))
                painter.drawText(disc, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)


class ElectrodeMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.head, self.others = Head(), QListWidget()
        self.others.setAccessibleName("Electrodes at unknown sites")
        self.others.setFlow(QListView.Flow.TopToBottom)
        self.others.setWrapping(True)
        self.others.setResizeMode(QListView.ResizeMode.Adjust)
        self.others.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.setLayout(row(self.head, self.others))
        self._shown: Sequence[Electrode] = ()
        self.hide()

    def show_electrodes(self, electrodes: Sequence[Electrode]) -> None:
        if electrodes == self._shown:
            return
        self._shown, placed, others = electrodes, {}, []
        for electrode in electrodes:
            point = position(electrode.name) if electrode.is_site else None
            if point is None or point in placed:
                others.append(electrode)
            else:
                placed[point] = electrode
        self.head.electrodes = placed
        self.head.setVisible(bool(placed))
        self.head.update()
        self._list(others)
        self.others.setFixedWidth(_WIDTH_PX // 2 if placed else _WIDTH_PX)
        self.setVisible(bool(electrodes))

    def _list(self, electrodes: Sequence[Electrode]) -> None:
        """Rows are reused, so that a long list stays where it was scrolled to."""
        if self.others.count() != len(electrodes):
            self.others.clear()
        for number, (name, _, state) in enumerate(electrodes):
            item = self.others.item(number) or QListWidgetItem(self.others)
            item.setText(f"{name}: {state.brief}  " if state.word else name)
            item.setForeground(_colour(state))
        self.others.setVisible(bool(electrodes))
