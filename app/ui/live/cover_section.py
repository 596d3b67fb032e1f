"""The question before a covered-lamp control, and after it."""

from collections.abc import Callable

from PyQt5.QtCore import Qt

from ..widgets.builders import button, column, label
from .side_panel import Section

COVER_KEYS = "Ctrl+Shift+L"
_HOW = (
    "Cover it so that no light reaches the patient or an electrode. Leave the lamp and every cable where they are. "
    "It will flash under the cover."
)
_WHY = "A train under a forgotten cover would read as absent driving."


class CoverSection(Section):
    """It takes no focus, so that no letter, Space or Enter can answer it."""

    def __init__(self, confirm: Callable[[bool], None]) -> None:
        super().__init__("Covered-lamp control")
        self._confirm = confirm
        self._asked: bool | None = None
        self._question, self._detail = label(role="question", wrap=True), label(wrap=True)
        self._answer = button("", self.answer)
        self._answer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._answer.setMinimumHeight(32)
        self.setLayout(column(self._question, self._detail, self._answer, margin=8))

    def refresh(self, asked: bool | None) -> None:
        """`asked` is whether the lamp is to be covered; None if there is no question."""
        self._asked = asked
        if asked is not None:
            self._question.setText("Is the lamp covered?" if asked else "Is the cover off?")
            self._detail.setText(_HOW if asked else _WHY)
            self._answer.setText(f"{'The lamp is covered' if asked else 'The cover is off'} ({COVER_KEYS})")
        self.setVisible(asked is not None)

    def answer(self) -> None:
        if self._asked is not None:
            self._confirm(self._asked)
