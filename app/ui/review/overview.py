"""The strip of the whole recording, with the keys that step through it."""

from collections.abc import Sequence

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QShortcut, QWidget

from ....drivers.files.recording import Span
from ..widgets.builders import button, choice, column, holding, label, row
from .landmarks import Kind, Landmark
from .record_browser import LEAD_IN
from .strip import Strip

_STOPS = {
    "all marks": tuple(Kind),
    "flags, PPRs": (Kind.FLAG, Kind.PPR),
    "trains": (Kind.TRAIN,),
    "notes": (Kind.NOTE, Kind.HYPERVENTILATION),
}
_WIDTH_PX = 290  # as the findings below it
_SAME_TIME_S = 0.1  # the traces scroll in such steps


class Overview(QWidget):
    chosen = pyqtSignal(object)  # the landmark to go to

    def __init__(self, duration_s: float) -> None:
        super().__init__()
        self.strip, self.words = Strip(duration_s), label(role="muted")
        self.stops = choice({name: name for name in _STOPS}, "Step through")
        self._current: Landmark | None = None  # until the traces are moved away from it
        steps = row(self._step_button("Back", "F3", -1), (self.stops, 1), self._step_button("Next", "F4", 1))
        beside = holding(column(steps, self.words))
        beside.setFixedWidth(_WIDTH_PX)
        self.setLayout(row((self.strip, 1), beside))
        self.strip.chosen.connect(self._choose)

    def _step_button(self, text: str, key: str, direction: int) -> QWidget:
        """A button's own shortcut acts late, and drops a quick second press."""
        QShortcut(QKeySequence(key), self).activated.connect(lambda: self.step(direction))
        return button(f"{text} ({key})", lambda: self.step(direction))

    def show_marks(self, marks: Sequence[Landmark], unscanned: Sequence[Span]) -> None:
        self.strip.show_marks(marks, unscanned)
        place = self._current and self._current.place
        self._stand_at(next((mark for mark in marks if mark.place == place), None))

    def show_page(self, from_s: float, to_s: float) -> None:
        if (from_s, to_s) != self.strip.page:
            self.strip.show_page((from_s, to_s))
            self._stand_at(None)

    def step(self, direction: int) -> None:
        """To the next landmark (1) or the one before (-1), from where the traces stand."""
        marks = list(self.strip.marks)[::direction]
        if self._current:
            ahead = marks[marks.index(self._current) + 1 :]
        else:
            from_s, to_s = self.strip.page
            here_s = from_s + LEAD_IN * (to_s - from_s) if from_s else -1.0
            ahead = [mark for mark in marks if direction * (mark.from_s - here_s) > _SAME_TIME_S]
        if mark := next((mark for mark in ahead if mark.kind in _STOPS[self.stops.currentData()]), None):
            self._choose(mark)
        else:
            self._say(f"None is marked {'after' if direction > 0 else 'before'} this.")

    def _choose(self, mark: Landmark) -> None:
        self.chosen.emit(mark)
        self._stand_at(mark)

    def _stand_at(self, mark: Landmark | None) -> None:
        self._current = mark
        self._say(mark.words if mark else "Click the strip to go there.")

    def _say(self, text: str) -> None:
        self.words.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, _WIDTH_PX))
