"""The strip that tells the operator what to do."""

from PyQt5.QtWidgets import QFrame

from ..widgets.builders import label, row
from .advice import Advice


class Banner(QFrame):
    """The step in large letters, and beside it each reason on a line of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.step, self.reasons = label(role="step", wrap=True), label(role="reasons", wrap=True)
        self.setLayout(row((self.step, 6), (self.reasons, 5), margin=4))
        self._advice = Advice()
        self.hide()

    def show_advice(self, advice: Advice) -> None:
        if advice == self._advice:
            return
        self._advice = advice
        self.step.setText(advice.step)
        self.reasons.setText("\n".join(f"• {reason}" for reason in advice.reasons))
        self.reasons.setVisible(bool(advice.reasons))
        self.setVisible(bool(advice.step))

    def text(self) -> str:
        return "\n".join((self._advice.step, *self._advice.reasons))
