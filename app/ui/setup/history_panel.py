"""The earlier sessions of the person whose code is typed, and the offer to go on with an interrupted one."""

import textwrap

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QGroupBox

from ...live.earlier import Remainder, remainder
from ...quantities import clock, counted
from ...store.history import History, read_history
from ...store.schema import Subject
from ...words.history import alerts, session_lines
from ..widgets.builders import column, label, reading_pane
from ..widgets.jobs import Jobs


class HistoryPanel(QGroupBox):
    """It only informs: what binds a session is read anew as that starts."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("Earlier sessions with this code")
        self.history, self.lookups = History(), Jobs(self, shown=False)
        self._subject, self._simulated = Subject(), False
        self._remainder: Remainder | None = None
        self._is_outdated = False  # what is being read
        self.headline, self.pane = label(role="banner", wrap=True), reading_pane("Earlier sessions")
        self.pane.setFixedHeight(74)
        self.go_on = QCheckBox()
        self.go_on.toggled.connect(self.changed)
        self.setLayout(column(self.headline, self.pane, self.go_on, margin=8))
        self.lookups.idle.connect(self._catch_up)
        self._show()

    @property
    def going_on(self) -> Remainder | None:
        return self._remainder if self.go_on.isChecked() else None

    def follow(self, subject: Subject, *, simulated: bool) -> None:
        is_other = (subject.code, simulated) != (self._subject.code, self._simulated)
        self._subject, self._simulated = subject, simulated
        if is_other:
            self._take(History(), None)
            self.look_up()
        self._show()

    def look_up(self) -> None:
        """One search runs at a time, so quick typing does not queue one for each key."""
        self._is_outdated = self.lookups.busy
        code, simulated = self._subject.code, self._simulated

        def read(_: object) -> tuple[History, Remainder | None]:
            history = read_history(code, simulated=simulated)
            return history, remainder(history, simulated=simulated)

        if code and not self.lookups.busy:
            self.lookups.submit("Looking up", read, self._found)

    def _catch_up(self) -> None:
        if self._is_outdated:
            self.look_up()

    def _found(self, found: tuple[History, Remainder | None]) -> None:
        if not self._is_outdated and found != (self.history, self._remainder):
            self._take(*found)

    def _take(self, history: History, left: Remainder | None) -> None:
        before, self._remainder, self.history = self._remainder, left, history
        if self._remainder != before:
            self.go_on.setChecked(False)
        self._show()
        self.changed.emit()

    def _show(self) -> None:
        grave, lines = alerts(self.history, self._subject), session_lines(self.history)
        self.setVisible(bool(lines))
        self.headline.setText("\n".join(textwrap.shorten(line, 300, placeholder="…") for line in grave))
        self.headline.setVisible(bool(grave))
        self.pane.setPlainText("\n".join(lines))
        self.go_on.setVisible(self._remainder is not None)
        if left := self._remainder:
            name, total_s = left.protocol.name[:20].replace("&", "&&"), sum(plan.total_s for plan in left.plans)
            self.go_on.setText(
                f"Go on with “{name}” from {left.plans[0].frequency_hz:g} Hz:\n"
                f"{counted(len(left.plans), 'train')} left, {clock(total_s)} min"
            )
