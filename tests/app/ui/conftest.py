import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAbstractButton, QAction, QDialog, QLineEdit, QWidget

from photic.app.live.guards.process_guard import guarding
from photic.app.ui.main_window import MainWindow
from photic.app.ui.widgets import theme


class User:
    """Does to the real window only what a person could."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.errors = []

    def wait(self, condition, limit_s=90):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=limit_s * 1000)

    def find(self, text, within=None):
        found = [
            b
            for b in (within or self.window).findChildren(QAbstractButton)
            if b.isVisible() and b.text().startswith(text)
        ]
        return found[-1] if found else None

    def field(self, name):
        def shown():
            return [w for w in self.window.findChildren(QWidget) if w.isVisible() and w.accessibleName() == name]

        self.wait(shown, 10)
        return shown()[-1]

    def click(self, text, within=None):
        self.wait(lambda: (button := self.find(text, within)) and button.isEnabled(), 30)
        self.qtbot.mouseClick(self.find(text, within), Qt.LeftButton)

    def press(self, key, widget=None):
        if widget is None:
            self.window.activateWindow()
            self.wait(self.window.isActiveWindow)
        self.qtbot.keyClick(widget or self.window, key)

    def dialog(self):
        def shown():
            return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]

        self.wait(shown, 30)
        return shown()[-1]

    def start(self, protocol):
        self.window.setup_page.protocol.choose(str(protocol))
        self.click("Start")
        self.wait(lambda: self.window.live)
        return self.window.engine

    def wait_lit(self, frequency_hz=None):
        engine = self.window.engine

        def lit():
            progress = engine.progress
            return (
                progress.phase == "train"
                and frequency_hz in (None, progress.plan.frequency_hz)
                and engine.ledger.n_open_flashes > 2
            )

        self.wait(lit)

    def wait_idle(self):
        self.wait(lambda: self.window.engine is None and not self.window.is_busy)

    def menu(self, text):
        (action,) = [a for a in self.window.findChildren(QAction) if a.text().replace("&", "") == text]
        assert action.isEnabled()
        action.trigger()

    def answer(self, text, field=None):
        """Type into the dialog on show, and press Enter."""
        dialog = self.dialog()
        widget = dialog.fields[field] if field else dialog.findChild(QLineEdit, "fileNameEdit")
        widget.clear()
        self.qtbot.keyClicks(widget, str(text))
        self.press(Qt.Key_Return, widget)

    def reviewing(self):
        self.wait(lambda: self.window.review and not self.window.reading.busy and not self.window.drawing.busy)
        return self.window.review


@pytest.fixture
def open_window(qtbot, qapp, monkeypatch):
    """Opens the window as `photic` does, with the process's guards on."""
    theme.apply(qapp)
    users = []

    def on_error(error):
        users[-1].errors.append(error)
        users[-1].window.on_error(error)

    def open_(speed=6.0):
        window = MainWindow(speed)
        window.show()
        users.append(User(qtbot, window))
        return users[-1]

    with guarding(lambda reason: users[-1].window.on_signal(reason), on_error):
        yield open_
        for user in users:
            if user.window.engine:
                user.window.engine.finish()
            user.wait(lambda user=user: user.window.engine is None)
            user.window.jobs.cancel()
            user.window.close()
            user.wait(lambda user=user: not user.window.isVisible())
            user.window.deleteLater()
    assert not [error for user in users for error in user.errors]
