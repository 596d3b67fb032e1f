"""Telling the engine what stands between the operator and the stop keys."""

import contextlib
from collections.abc import Callable, Collection, Iterator

from PyQt5.QtCore import QEvent, QObject, QTimer
from PyQt5.QtWidgets import QApplication, QDialog, QWidget

from ...live.guards import holds
from ...live.guards.holds import Hold

_Report = Callable[[Collection[Hold]], None]
_CHANGES = frozenset({QEvent.Type.Show, QEvent.Type.Hide, QEvent.Type.WindowStateChange, QEvent.Type.ActivationChange})
_POLL_MS = 100  # for a change that comes with no event of its own


@contextlib.contextmanager
def reporting_obstructions(window: QWidget, report: _Report) -> Iterator[None]:
    """`report` gets those that stand on entering, and again at each change."""
    app, watch = QApplication.instance(), _Watch(window, report)
    assert app is not None
    timer = QTimer()
    timer.timeout.connect(watch.look)
    timer.start(_POLL_MS)
    app.installEventFilter(watch)
    watch.look()
    try:
        yield
    finally:
        timer.stop()
        app.removeEventFilter(watch)


class _Watch(QObject):
    def __init__(self, window: QWidget, report: _Report) -> None:
        super().__init__()
        self._window, self._report = window, report
        self._reported: set[Hold] = set()

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        if a1 is not None and a1.type() in _CHANGES and isinstance(a0, QWidget) and a0.isWindow():
            self.look()
        return False

    def look(self) -> None:
        found = set()
        if QApplication.activeWindow() is None:
            found.add(holds.NO_KEYBOARD)
        if self._window.isMinimized():  # some desktops leave it the keyboard
            found.add(holds.NO_KEYBOARD)
        if any(isinstance(widget, QDialog) and widget.isVisible() for widget in QApplication.topLevelWidgets()):
            found.add(holds.DIALOG)
        if found != self._reported:
            self._reported = found
            self._report(found)
