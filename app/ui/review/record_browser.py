"""Scrolling through a whole recording."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QScrollBar, QWidget

from ...store.folder import Session
from ..widgets.builders import column, row, select
from ..widgets.traces.trace_panel import TracePanel
from .trace_marks import TraceMarks

LEAD_IN = 0.2  # the share of a page that stands before the time gone to
_STEPS_PER_S = 10


class RecordBrowser(QWidget):
    paged = pyqtSignal(float, float)  # the times that the traces show

    def __init__(self, beside: QWidget) -> None:
        """`beside` stands to the right of the traces, under their controls."""
        super().__init__()
        self.traces, self.bar = TracePanel(), QScrollBar(Qt.Orientation.Horizontal)
        self.traces.view.selectable = True
        self._is_large, self._other_montage = False, None
        self.bar.setAccessibleName("Time in the recording")
        self.bar.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.bar.setSingleStep(_STEPS_PER_S)
        self.traces.controls.setParent(None)  # they need the whole width
        self.setLayout(column(self.traces.controls, (row((column((self.traces, 1), self.bar), 1), beside), 1)))
        self.traces.changed.connect(self._draw)
        self.bar.valueChanged.connect(self._draw)

    def show_session(self, session: Session) -> None:
        self._study = session.study
        self._marks = TraceMarks(session)
        self.traces.reset()
        self._draw()

    def set_large(self, is_large: bool) -> None:
        """Each size keeps its own montage; the large one begins with a bipolar."""
        if is_large == self._is_large:
            return
        self._is_large, wanted, self._other_montage = is_large, self._other_montage, self.traces.channels.currentData()
        if wanted is None:
            self.traces.choose_bipolar(self._study.recording, self._study.sites)
        else:
            select(self.traces.channels, wanted)

    def go_to(self, time_s: float) -> None:
        """Scroll until this time stands a fifth of the way across the page."""
        self.bar.setValue(round((time_s - LEAD_IN * self.traces.span_s) * _STEPS_PER_S))

    def _draw(self) -> None:
        study, span_s = self._study, self.traces.span_s
        self.bar.setPageStep(round(span_s * _STEPS_PER_S))
        self.bar.setMaximum(max(0, round((study.recording.duration_s - span_s) * _STEPS_PER_S)))
        start_s = self.bar.value() / _STEPS_PER_S
        page = (start_s, start_s + span_s)
        self.paged.emit(*page)
        self.traces.draw(
            study.recording,
            study.sites,
            start_s + span_s,
            flashes_s=self._marks.flashes_s(*page),
            excluded=self._marks.excluded.within(*page),
            flagged=self._marks.flagged.within(*page),
            notes=self._marks.captions(*page),
            judge=False,
        )
