"""Two sessions side by side."""

from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QWidget

from ...analysis.pipeline import OnProgress
from ...store import settings
from ...store.disk.locations import safe_name
from ...words import columns, photosensitivity
from ...words.comparison import COLUMNS, LEGEND, Compared, cautions, gain_rows, rate_rows
from ...words.session_title import session_title
from ..widgets import theme
from ..widgets.builders import STRETCH, button, column, label, message, row
from ..widgets.file_dialogs import ask_to_save
from ..widgets.jobs import Jobs
from ..widgets.profile_plot import ProfilePlot
from ..widgets.table import Table

_COLUMNS = (*COLUMNS, f"{columns.GAIN.heading} A", f"{columns.GAIN.heading} B")


class ComparisonDialog(QDialog):
    def __init__(self, parent: QWidget, first: Compared, second: Compared, jobs: Jobs) -> None:
        """The PDF is written in `jobs`."""
        super().__init__(parent)
        self.setWindowTitle("Compare sessions")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._first, self._second, self._jobs = first, second, jobs
        headings, profiles = [], {}
        for name, colour, side in (("A", theme.BLUE, first), ("B", theme.ORANGE, second)):
            headings.append(label(f"{name}: {_heading(side)}", wrap=True))
            headings[-1].setStyleSheet(f"color: {colour}; font-weight: bold")
            profiles[colour] = side.results.resonance_profile
        self.plot, self.table = ProfilePlot(), Table("Comparison", _COLUMNS, len(_COLUMNS) - 1)
        self.table.explain_columns([LEGEND] * len(COLUMNS) + [columns.GAIN.tooltip] * 2)
        self.plot.show_profiles(profiles, [point.frequency_hz for points in profiles.values() for point in points])
        rows = zip(rate_rows(first.results, second.results), gain_rows(first.results, second.results), strict=True)
        self.table.set_rows([cells + gains for cells, gains in rows])
        self.caution = label("\n".join(cautions(first, second)), "problem", wrap=True)
        legend = label(LEGEND, "muted", wrap=True)
        bottom = row(STRETCH, button("Save as PDF…", self._ask_where), button("Close", self.accept))
        self.setLayout(column(*headings, self.caution, (self.plot, 1), (self.table, 1), legend, bottom, margin=10))
        self.resize(940, 660)
        self.show()

    def _ask_where(self) -> None:
        name = f"{safe_name(self._first.session.subject.code or 'photic')}_comparison.pdf"
        ask_to_save(self, "Save the comparison", Path.home() / name, self._save)

    def _save(self, path: Path) -> None:
        first, second, jobs = self._first, self._second, self._jobs  # the dialog may close before the job ends

        def write(_: OnProgress) -> None:
            from ...report.comparison import write_comparison  # matplotlib takes a while to load

            write_comparison(first, second, path, paper=settings.load().paper)

        if path.suffix.lower() == ".pdf":
            jobs.submit("Saving", write, lambda _: jobs.told.emit(f"Saved: {path}"))
        else:
            message(self, "Nothing was saved. Choose a name that ends with .pdf.")


def _heading(side: Compared) -> str:
    session, results = side
    course = results.session
    parts = [
        session_title(session, results),
        f"resting alpha {results.alpha_peak_hz:g} Hz" if results.alpha_peak_hz else "no clear alpha peak",
        f"PPRs marked: {len(course.pprs)}" if course.pprs else "",
        photosensitivity.flag_tally(course),
        "SIMULATED" if session.info.simulated else "",
    ]
    return " · ".join(filter(None, parts))
