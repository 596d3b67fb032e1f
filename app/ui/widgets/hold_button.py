"""A button for what must never happen by accident."""

from collections.abc import Callable

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QPushButton

from .builders import slot

HOLD_MS = 1000


class HoldButton(QPushButton):
    """It acts once the mouse has held it down for a second. It takes no focus, so no key can press it."""

    def __init__(self, text: str, action: Callable[[], object]) -> None:
        super().__init__(text)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(HOLD_MS)
        self._timer.timeout.connect(slot(lambda: self.isDown() and action()))
        self.pressed.connect(self._timer.start)
        self.released.connect(self.cancel)

    def cancel(self) -> None:
        """Void the press under way."""
        self._timer.stop()
