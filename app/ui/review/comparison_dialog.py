"""Two sessions side by side."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QWidget

from ...analysis.results import ProfilePoint, Results
from ...report import text
from ...report.response_text import rate_verdict
from ...store.folder import Session
from ..widgets import theme
from ..widgets.builders import STRETCH, button, column, label, row
from ..widgets.profile_plot import ProfilePlot
from ..widgets.table import Table

_COLUMNS = ("Rate Hz", "Verdict A", "Verdict B", "Response A µV", "Response B µV", "B − A µV", "k_drive A", "k_drive B")


class ComparisonDialog(QDialog):
    def __init__(self, parent: QWidget, first: tuple[Session, Results], second: tuple[Session, Results]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare sessions")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        headings, profiles = [], {}
        for name, colour, (session, results) in (("A", theme.BLUE, first), ("B", theme.ORANGE, second)):
            alpha = f"resting alpha {results.alpha_peak_hz:g} Hz" if results.alpha_peak_hz else "no clear alpha peak"
            simulated = " · SIMULATED" * session.info.simulated
            headings.append(label(f"{name}: {text.heading(session, results)} · {alpha}{simulated}", wrap=True))
            headings[-1].setStyleSheet(f"color: {colour}; font-weight: bold")
            profiles[colour] = results.resonance_profile
        a, b = ({point.frequency_hz: point for point in points} for points in profiles.values())
        self.plot, self.table = ProfilePlot(), Table("Comparison", _COLUMNS, len(_COLUMNS) - 1)
        self.plot.show_profiles(profiles, [*a, *b])
        self.table.set_rows([_row(hz, a.get(hz), b.get(hz)) for hz in sorted({*a, *b})])
        self.caution = label(_cautions(first[0], second[0]), "problem", wrap=True)
        legend = f"In brackets: the trains driven singly. {text.NONE} not tested or not assessable at that rate"
        bottom = row(legend, STRETCH, button("Close", self.accept))
        self.setLayout(column(*headings, self.caution, (self.plot, 1), (self.table, 1), bottom, margin=10))
        self.resize(860, 620)
        self.show()


def _row(rate_hz: float, *points: ProfilePoint | None) -> list[str]:
    first_uv, second_uv = (point.response_uv if point else None for point in points)
    return [
        f"{rate_hz:g}",
        *(f"{rate_verdict(point)} ({point.n_driven} of {point.n_blocks})" if point else text.NONE for point in points),
        *(text.number(size_uv, 1) for size_uv in (first_uv, second_uv)),
        text.NONE if first_uv is None or second_uv is None else f"{second_uv - first_uv:+.1f}",
        *(text.number(point.k_drive if point else None) for point in points),
    ]


def _cautions(first: Session, second: Session) -> str:
    aspects = [
        {
            "subject code": session.subject.code.casefold(),
            "light": session.info.protocol and session.info.protocol.light,
            "eye condition": {state for _, state in session.study.eyes},
            "occipital channels": session.study.main_sites,
        }
        for session in (first, second)
    ]
    differing = [name for name, value in aspects[0].items() if value != aspects[1][name]]
    return f"The two sessions differ in: {', '.join(differing)}." if differing else ""
