"""The real window, which also answers a test on its standard streams. Keys and clicks come through X alone."""

import json
import sys

from PyQt5.QtCore import QSocketNotifier
from PyQt5.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLineEdit

from photic.app.live.guards.process_guard import guarding
from photic.app.ui.launch import application
from photic.app.ui.main_window import MainWindow
from photic.app.ui.widgets.builders import select


class Watcher:
    def __init__(self, window):
        self.window = window

    def reset(self):
        """Whether it is back on the setup page. Ask until it is."""
        for widget in filter(None, [QApplication.activePopupWidget(), *self.window.findChildren(QDialog)]):
            widget.close()
        if self.window.engine:
            self.window.engine.finish()
        self.window.jobs.cancel()
        if self.window.is_busy:
            return False
        self.window.new_session()
        return not self.window.is_busy

    def start(self, protocol, port):
        page = self.window.setup_page
        page.protocol.choose(protocol)
        select(page.lamp.kind, "serial")
        page.lamp.port.setEditText(port)
        page.code.setText("S1")
        page.operator.setText("Op")
        for box in page.safety.answers.values():
            select(box, "no")
        for box in page.findChildren(QAbstractButton):
            if "consented" in box.text() or "bench test" in box.text():
                box.setChecked(True)
        page.start_button.click()

    def window_id(self):
        return int(self.window.winId())

    def is_active(self):
        return self.window.isActiveWindow()

    def is_popup_open(self):
        return QApplication.activePopupWidget() is not None

    def n_dialogs(self):
        return sum(dialog.isVisible() for dialog in self.window.findChildren(QDialog))

    def banner(self):
        return self.window.live.header.banner.text() if self.window.live else ""

    def pprs(self):
        return [ppr.details for ppr in self.window.engine.pprs]

    def notes(self):
        return [text for _, text in self.window.engine.notes]

    def place(self, name):
        """The middle of the button or field of that name, on the screen; None if none shows."""
        for widget in self.window.findChildren((QAbstractButton, QComboBox, QLineEdit)):
            text = widget.text() if isinstance(widget, QAbstractButton) else widget.accessibleName()
            if widget.isVisible() and text.startswith(name):
                point = widget.mapToGlobal(widget.rect().center()) * widget.devicePixelRatioF()
                return point.x(), point.y()
        return None


def main():
    app, window = application(), MainWindow()
    watcher = Watcher(window)

    def answer():
        if not (line := sys.stdin.readline()):
            app.exit()
            return
        (method, *arguments), reply = json.loads(line), None
        try:
            reply = getattr(watcher, method)(*arguments)
        finally:
            print(json.dumps(reply), flush=True)

    window.showMaximized()
    asked = QSocketNotifier(sys.stdin.fileno(), QSocketNotifier.Read)
    asked.activated.connect(answer)
    with guarding(window.on_signal, window.on_error):
        app.exec()


if __name__ == "__main__":
    main()
