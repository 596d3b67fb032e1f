"""STOP and PPR at the first key or click, whatever is open."""

from collections.abc import Callable

from PyQt5.QtCore import QEvent, QObject, Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent
from PyQt5.QtWidgets import QApplication, QDialog

from .header import LiveHeader

_PRESSES = frozenset({QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick})


class StopKeys(QObject):
    """Sees each key and click before a list, menu, dialog or field does; those would keep it to themselves."""

    def __init__(self, header: LiveHeader, *, pause: Callable[[], object]) -> None:
        super().__init__(header)
        self._header, self._pause = header, pause
        if app := QApplication.instance():
            app.installEventFilter(self)

    def remove(self) -> None:
        if app := QApplication.instance():
            app.removeEventFilter(self)

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        if a1 is None or a1.type() not in _PRESSES:
            return False
        if isinstance(a1, QKeyEvent):
            return self._take_key(a1)
        return isinstance(a1, QMouseEvent) and self._take_click(a1)

    def _take_key(self, event: QKeyEvent) -> bool:
        popup, window = QApplication.activePopupWidget(), QApplication.activeWindow()
        if event.key() == Qt.Key.Key_Escape:
            self._header.stop_button.pressed.emit()
            if popup is None and isinstance(window, QDialog):
                window.close()
        elif event.key() == Qt.Key.Key_P and (popup or isinstance(window, QDialog)):
            self._header.ppr_button.pressed.emit()
        elif event.key() == Qt.Key.Key_Space and popup:
            self._pause()
        else:
            return False
        if popup:
            popup.close()
        return True

    def _take_click(self, event: QMouseEvent) -> bool:
        popup, place = QApplication.activePopupWidget(), event.globalPos()
        if popup is None or popup.geometry().contains(place):
            return False
        for button in (self._header.stop_button, self._header.ppr_button):
            if button.isVisible() and button.rect().contains(button.mapFromGlobal(place)):
                button.pressed.emit()
                popup.close()
                return True
        return False
