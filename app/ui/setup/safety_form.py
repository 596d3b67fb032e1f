"""The safety questions and consent, which a real lamp requires."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QFormLayout, QGroupBox

from ...store.schema import SAFETY_QUESTIONS, Screening
from ..widgets.builders import choice, select


class SafetyForm(QGroupBox):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("Safety")
        options = {"not asked": "", "no": "no", "yes": "yes", "unknown": "unknown"}
        self.answers = {key: choice(options, question) for key, question in SAFETY_QUESTIONS.items()}
        self.consent = QCheckBox("The subject or guardian has consented")
        self.approved = QCheckBox("The physician approves despite these answers")
        form = QFormLayout(self)
        for key, box in self.answers.items():
            form.addRow(SAFETY_QUESTIONS[key], box)
            box.currentIndexChanged.connect(self._answered)
        for box in (self.consent, self.approved):
            form.addRow(box)
            box.toggled.connect(self.changed)
        self._answered()

    def clear(self) -> None:
        for box in self.answers.values():
            box.setEnabled(True)
            box.setCurrentIndex(0)
        self.consent.setChecked(False)

    def know_photosensitivity(self, is_known: bool) -> None:
        """An earlier PPR answers that question, and nobody can answer it otherwise."""
        box = self.answers["photosensitivity"]
        if is_known == box.isEnabled():
            box.setEnabled(not is_known)
            select(box, "yes" if is_known else "")

    def missing(self) -> str | None:
        """What still stands in the way of a real lamp, as a sentence."""
        if not all(box.currentData() for box in self.answers.values()):
            return "Answer the four safety questions."
        if not self.consent.isChecked():
            return "Confirm the subject's consent."
        if self.approved.isEnabled() and not self.approved.isChecked():
            return "An answer is not “no”: the physician must approve the test."
        return None

    def screening(self) -> Screening | None:
        """None where nothing was answered and no consent was given."""
        answers = {key: box.currentData() for key, box in self.answers.items() if box.currentData()}
        if not answers and not self.consent.isChecked():
            return None
        return Screening(
            consent=self.consent.isChecked(), answers=answers, approved_despite_risk=self.approved.isChecked()
        )

    def _answered(self) -> None:
        self.approved.setChecked(False)  # an approval is of the answers as they stood
        self.approved.setEnabled(any(box.currentData() in ("yes", "unknown") for box in self.answers.values()))
        self.changed.emit()
