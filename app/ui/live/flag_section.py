"""The question that follows a possible discharge."""

from collections.abc import Callable, Sequence

from PyQt5.QtCore import Qt

from ...live.conductor import FLAG_RECENT_S
from ...live.engine import Engine
from ..widgets.builders import button, column, label
from .look_back import Stretch
from .side_panel import Section

DISMISS_KEYS = "Ctrl+Shift+D"
_CONFIRMABLE_S = FLAG_RECENT_S - 0.5  # so that a click cannot arrive too late


class FlagSection(Section):
    """It takes no focus, so that no letter, Space or Enter can answer it."""

    def __init__(self, engine: Engine, mark_ppr: Callable[[], None]) -> None:
        super().__init__()
        self._engine = engine
        self._number: int | None = None
        self.stretch: Stretch | None = None  # what the question is about
        self._facts = label(wrap=True)
        self._confirm = button("A PPR (P)", mark_ppr)
        dismiss = button(f"Not a PPR ({DISMISS_KEYS})", self.dismiss)
        for answer in (self._confirm, dismiss):
            answer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            answer.setMinimumHeight(32)
        self._too_old = label("If it was a PPR, confirm it in the review.", "problem", wrap=True)
        question = label("Possible discharge.\nA PPR, or not?", "question", wrap=True)
        self.setLayout(column(question, self._facts, self._confirm, self._too_old, dismiss, margin=8))

    def refresh(self, unanswered: Sequence[int]) -> None:
        """Ask about the flag that a PPR would be marked on: the first while the lamp is held, else the latest."""
        stops = self._engine.setup.watch == "stop"
        self._number = unanswered[0 if stops else -1] if unanswered else None
        self.stretch = None
        if self._number is not None:
            flag = self._engine.flags[self._number - 1]
            self.stretch = Stretch.of_flag(self._number, flag)
            length = f"Lasted {flag.end_s - flag.onset_s:.1f} s" if flag.is_over else "Still going on"
            others = f" Other flags to answer: {len(unanswered) - 1}." if len(unanswered) > 1 else ""
            lamp = "The lamp stays dark until you answer." if stops else "The watch does NOT stop the lamp. Esc does."
            self.setTitle(f"Flag {self._number}, from {flag.onset_s:.1f} s")
            self._facts.setText(f"{length}; channels flagged: {len(flag.sites)}.{others}\n{lamp}")
            can_confirm = stops or self._engine.recording().duration_s - flag.end_s < _CONFIRMABLE_S
            self._confirm.setEnabled(can_confirm)
            self._too_old.setVisible(not can_confirm)
        self.setVisible(self._number is not None)

    def dismiss(self) -> None:
        if self._number is not None:
            self._engine.conductor.dismiss_flag(self._number)
