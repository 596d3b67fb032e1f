"""Scrolling through a whole recording."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QScrollBar, QWidget

from ...live.progress import captions
from ...store.folder import Session
from ..widgets.builders import column
from ..widgets.trace_panel import TracePanel

_STEPS_PER_S = 10


class RecordBrowser(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.traces, self.bar = TracePanel(), QScrollBar(Qt.Orientation.Horizontal)
        self.traces.view.selectable = True
        self.bar.setAccessibleName("Time in the recording")
        self.bar.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.bar.setSingleStep(_STEPS_PER_S)
        self.setLayout(column((self.traces, 1), self.bar))
        self.traces.changed.connect(self._draw)
        self.bar.valueChanged.connect(self._draw)

    def show_session(self, session: Session) -> None:
        self._study = study = session.study
        notes = captions(study.course.notes, study.course.pprs, study.eyes)
        notes += [(block.onset_s, f"{block.frequency_hz:g} Hz") for block in study.blocks]
        notes += [(stop.time_s, "stop") for stop in study.course.stops]
        if session.info.protocol is None:
            notes += [(note.onset_s, note.text) for note in session.file_notes]
        self._notes = sorted(notes)
        self.traces.reset()
        self._draw()

    def go_to(self, time_s: float) -> None:
        """Scroll until this time stands a fifth of the way across the page."""
        self.bar.setValue(round((time_s - 0.2 * self.traces.span_s) * _STEPS_PER_S))

    def _draw(self) -> None:
        study, span_s = self._study, self.traces.span_s
        self.bar.setPageStep(round(span_s * _STEPS_PER_S))
        self.bar.setMaximum(max(0, round((study.recording.duration_s - span_s) * _STEPS_PER_S)))
        start_s = self.bar.value() / _STEPS_PER_S
        shown = [block for block in study.blocks if block.end_s > start_s and block.onset_s < start_s + span_s]
        self.traces.draw(
            study.recording,
            study.sites,
            start_s + span_s,
            flashes_s=[flash_s for block in shown for flash_s in block.flashes_s],
            excluded=[*study.excluded, *((b.onset_s, b.end_s) for b in shown if b.status == "excluded")],
            notes=self._notes,
            judge=False,
        )
