"""The operator's commands during a session, each on one key.

A field takes P and Space as text, so the lamp is never free while one has the focus: entering a field stops the
lamp, and each command that leads towards light leaves the field first.
"""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QPushButton, QShortcut, QWidget

from ...live.engine import Engine
from ...live.guards.holds import Cause
from ...live.progress import Progress
from ..widgets.builders import STRETCH, button, message, row, slot
from ..widgets.jobs import Jobs
from .cover_section import COVER_KEYS, CoverSection
from .flag_section import DISMISS_KEYS, FlagSection
from .look_back import LookBack, Stretch
from .sections import GO_ON_KEYS, ManualSection, NoteSection, PprSection
from .side_panel import SidePanel


class SessionControls(QWidget):
    """The row of buttons. `panel` is for the page to place beside the traces."""

    def __init__(self, engine: Engine, jobs: Jobs, look_back: LookBack) -> None:
        super().__init__()
        self._engine, self._jobs, self._is_over = engine, jobs, False
        self._look_back = look_back
        self.ppr, self.note, self.train = PprSection(engine, self._go_on), NoteSection(engine), ManualSection(engine)
        self.flag = FlagSection(engine, self.mark_ppr)
        self.cover = CoverSection(self._confirm_cover)
        self.panel = SidePanel(self.flag, self.cover, self.ppr, self.note, self.train)
        self.panel.typing_began.connect(self._hold_for_typing)
        self.panel.left.connect(self.setFocus)
        self.train.left.connect(look_back.stop_paging)
        self.pause = button("Pause (Space)", self._pause)
        self.resume = self._command("Resume", "R", lambda: self._towards_light(engine.conductor.resume))
        self.skip = self._command("Skip", "S", lambda: self._towards_light(engine.conductor.skip))
        self.repeat = self._command("Again", "A", lambda: self._towards_light(engine.conductor.repeat))
        self.manual = self._command("Manual train", "T", self.train.begin)
        self.reconnect = button("Reconnect", self._reconnect)
        self.end = self._command("End session", "E", self._ask_end)
        notes = [
            self._command("Eyes open", "O", lambda: engine.conductor.note_eyes("open")),
            self._command("Eyes closed", "C", lambda: engine.conductor.note_eyes("closed")),
            self._command("Movement", "M", lambda: engine.conductor.note("Movement")),
            self._command("Note", "N", self.note.begin),
        ]
        self._bind("Space", self._pause)
        for keys in ("P", "Shift+P"):
            self._bind(keys, self.mark_ppr)
        self._bind(GO_ON_KEYS, self._go_on)
        self._bind(DISMISS_KEYS, self.flag.dismiss)
        self._bind(COVER_KEYS, self.cover.answer)
        course = (self.pause, self.resume, self.skip, self.repeat, self.manual)
        self.setLayout(row(*course, STRETCH, *notes, STRETCH, look_back.open_button, self.reconnect, self.end))

    @property
    def asked(self) -> Stretch | None:
        """The EEG that the panel's question is about. A flag that only warned gives way to a PPR."""
        if self._engine.progress.is_held_for(Cause.DISCHARGE):
            return self.flag.stretch
        return self.ppr.stretch or self.flag.stretch

    def refresh(self, progress: Progress) -> None:
        lit, after_ppr = progress.phase == "train", progress.is_held_for(Cause.PPR)
        needs_answer = progress.needs_answer
        self.resume.setEnabled(bool(progress.holds) and not lit and not needs_answer and progress.cover_asked is None)
        self.skip.setEnabled(progress.phase != "idle" or progress.upcoming is not None)
        self.repeat.setEnabled(progress.can_repeat and not needs_answer)
        self.manual.setEnabled(not lit and not needs_answer)
        self.reconnect.setEnabled(progress.device_fault and not self._jobs.busy)
        self.ppr.refresh(is_held=after_ppr)
        self.flag.refresh(progress.unanswered_flags)
        self.cover.refresh(progress.cover_asked)

    def conclude(self) -> None:
        """The session is over. A PPR's details and a note that was begun can still be finished."""
        self._is_over = True
        self.train.hide()
        self.flag.refresh(())
        self.cover.refresh(None)
        self.ppr.refresh(is_held=False)
        self.ppr.save_typed()

    def mark_ppr(self) -> None:
        self._engine.conductor.mark_ppr()
        self.ppr.go_on.cancel()

    def _command(self, text: str, key: str, action: Callable[[], object]) -> QPushButton:
        def act() -> None:
            self.setFocus()
            action()

        def act_on_key() -> None:
            # After a PPR or a flag, letters are likelier to be its description than commands.
            if not self._engine.progress.needs_answer:
                widget.click()

        widget = button(f"{text} ({key})", act)
        widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._bind(key, act_on_key)
        return widget

    def _bind(self, keys: str, action: Callable[[], object]) -> None:
        """A button's own shortcut would act 100 ms late, and so overtake a stop that came after it."""
        shortcut = QShortcut(QKeySequence(keys), self)
        shortcut.setAutoRepeat(False)
        shortcut.activated.connect(slot(action))

    def _pause(self) -> None:
        self._stop("Paused by the operator.")

    def _hold_for_typing(self) -> None:
        if not self._is_over:
            self._stop("Paused for typing.")

    def _stop(self, reason: str) -> None:
        """It stops even when all seems held, since a command to go on may be on its way."""
        progress = self._engine.progress
        is_held = progress.holds and progress.phase in ("idle", "relaxation")
        self._engine.conductor.stop(None if is_held else reason)

    def _go_on(self) -> None:
        if self._engine.progress.is_held_for(Cause.PPR):
            self.setFocus()
            self.ppr.save_typed()
            self._towards_light(self._engine.conductor.go_on_after_ppr)

    def _confirm_cover(self, covered: bool) -> None:
        self.setFocus()
        self._towards_light(lambda: self._engine.conductor.confirm_cover(covered=covered))

    def _towards_light(self, command: Callable[[], None]) -> None:
        """A train may follow before the next frame."""
        self._look_back.stop_paging()
        command()

    def _reconnect(self) -> None:
        self._jobs.submit("Reconnecting", lambda _: self._engine.reconnect(), cancellable=False)

    def _ask_end(self) -> None:
        self._engine.conductor.stop()
        message(
            self, "The lamp is dark and the EEG is still being recorded. End the session?",
            confirm="End session", decline="Keep recording", then=self._engine.conductor.finish,
        )  # fmt: skip
