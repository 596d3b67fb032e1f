"""The menu bar."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QAction

from ..analysis.results import Results

if TYPE_CHECKING:
    from ..session.folder import Session
    from .main_window import MainWindow


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._new = QAction("&New session", window)

    def refresh(self) -> None:
        self._new.setEnabled(not self._window.is_running)

    def review(self, session: Callable[[], "Session"], results: Results | None) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(session().folder)))
