"""The findings in plain sentences, as on the report's first page."""

from PyQt5.QtWidgets import QApplication, QWidget

from ...analysis.results import Results
from ...store.folder import Session
from ...words.findings import findings
from ..widgets.builders import column, label, reading_pane


class SummaryPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sentences, self._for_the_record = reading_pane("Findings"), ""
        self.setLayout(column(label("Findings", "title"), (self.sentences, 1)))

    def show_results(self, session: Session, results: Results) -> None:
        sentences, info, who = findings(session, results), session.info, session.subject
        self.sentences.setPlainText("\n".join(f"• {sentence}" for sentence in sentences))
        heading = " · ".join(filter(None, ["Photic stimulation", who.code, who.name, info.when, info.test_name]))
        self._for_the_record = "\n".join([heading, *sentences, results.notice])

    def copy(self) -> None:
        """With who and when, and the notice: in another record the sentences stand alone."""
        if clipboard := QApplication.clipboard():
            clipboard.setText(self._for_the_record)
