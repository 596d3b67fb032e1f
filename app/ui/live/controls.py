"""The operator's commands during a session, each on one key."""

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QLineEdit, QShortcut, QWidget

from ...live.engine import Engine
from ...live.progress import Progress
from ..widgets.builders import STRETCH, button, message, row
from ..widgets.form_dialog import FormDialog, number_field
from ..widgets.jobs import Jobs
from ..widgets.ppr_dialog import ask_about_ppr


class SessionControls(QWidget):
    def __init__(self, engine: Engine, jobs: Jobs) -> None:
        super().__init__()
        self._engine, self._jobs, self._n_pprs = engine, jobs, 0
        self.pause = button("Pause (Space)", self._pause)
        self.resume = button("Resume", engine.resume, key="R")
        self.skip = button("Skip", engine.skip, key="S")
        self.repeat = button("Again", engine.repeat, key="A")
        self.manual = button("Manual train", self._ask_manual, key="T")
        self.reconnect = button("Reconnect", self._reconnect)
        self.end = button("End session", self._ask_end, key="E")
        notes = [
            button("Eyes open", lambda: engine.note_eyes("open"), key="O"),
            button("Eyes closed", lambda: engine.note_eyes("closed"), key="C"),
            button("Movement", lambda: engine.note("Movement"), key="M"),
            button("Note", self._ask_note, key="N"),
        ]
        # A button's own key acts only after an animation; these two darken the lamp and must not wait.
        for key, action in (("Space", self._pause), ("P", self.mark_ppr)):
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setContext(Qt.ShortcutContext.WindowShortcut)
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(action)
        self.setLayout(
            row(
                self.pause,
                self.resume,
                self.skip,
                self.repeat,
                self.manual,
                STRETCH,
                *notes,
                STRETCH,
                self.reconnect,
                self.end,
            )
        )

    def refresh(self, progress: Progress) -> None:
        lit = progress.phase == "train"
        self.pause.setEnabled(progress.hold is None or lit)
        self.resume.setEnabled(progress.hold is not None and not lit)
        self.skip.setEnabled(progress.phase != "idle" or progress.upcoming is not None)
        self.repeat.setEnabled(progress.can_repeat)
        self.manual.setEnabled(not lit)
        self.reconnect.setEnabled(progress.device_fault and not self._jobs.busy)

    def mark_ppr(self) -> None:
        """Darken the lamp and mark a PPR first; only then ask for its details."""
        self._engine.mark_ppr()
        self._n_pprs += 1
        number = self._n_pprs
        intro = "The lamp is dark and the PPR is marked. Attend to the patient first; this can wait until the review."
        ask_about_ppr(self, lambda details: self._engine.describe_ppr(number, details), intro)

    def _pause(self) -> None:
        if self.pause.isEnabled():
            self._engine.stop("Paused by the operator.")

    def _ask_manual(self) -> None:
        rate, length = number_field(10, 0.5, 60, "Hz"), number_field(5, 1, 120, "s")
        intro = "The train starts at once. The protocol then waits until you resume it."
        FormDialog(
            self,
            "Manual train",
            {"Rate": rate, "Length": length},
            verb="Flash now",
            submit=lambda: self._engine.manual(rate.value(), length.value()),
            intro=intro,
        )

    def _ask_note(self) -> None:
        text, at_s = QLineEdit(), self._engine.recording().duration_s
        FormDialog(
            self,
            "Note",
            {f"At {at_s:.1f} s": text},
            verb="Add",
            submit=lambda: text.text().strip() and self._engine.note(text.text().strip(), at_s=at_s),
        )

    def _reconnect(self) -> None:
        self._jobs.submit("Reconnecting", lambda _: self._engine.reconnect(), cancellable=False)

    def _ask_end(self) -> None:
        self._engine.stop()
        message(
            self, "The lamp is dark and the EEG is still being recorded. End the session?",
            confirm="End session", decline="Keep recording", then=self._engine.finish,
        )  # fmt: skip
