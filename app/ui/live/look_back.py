"""Earlier EEG beside the running traces: the stretch that is asked about, or a page that the operator turned to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QPushButton, QShortcut, QWidget

from ...analysis.course import Flag, Ppr
from ...live.engine import Engine
from ...live.progress import Progress
from ...quantities import clock
from ..widgets.builders import button, label, row
from ..widgets.traces.trace_panel import TracePanel
from ..widgets.traces.trace_view import TraceView

_CLOSES_BEFORE_S = 2.0  # a train, so that the operator's eyes are back on the present
_AROUND_S, _SHORTEST_S, _LONGEST_S = 1.5, 5.0, 8.0
_BEFORE_KEY_S = 6.0  # a key is pressed some time after the onset
_LABELS_PX = 76


@dataclass(frozen=True)
class Stretch:
    title: str
    from_s: float
    to_s: float

    @staticmethod
    def of_flag(number: int, flag: Flag) -> "Stretch":
        return Stretch._around(f"Flag {number}", flag.onset_s, flag.end_s - flag.onset_s)

    @staticmethod
    def of_ppr(ppr: Ppr) -> "Stretch":
        if ppr.timed_by == "key":
            from_s = ppr.time_s - _BEFORE_KEY_S
            return Stretch(f"PPR {ppr.number}", from_s, from_s + _LONGEST_S)
        return Stretch._around(f"PPR {ppr.number}", ppr.onset_s, ppr.duration_s or _LONGEST_S)

    @staticmethod
    def _around(title: str, onset_s: float, length_s: float) -> "Stretch":
        from_s = onset_s - _AROUND_S
        return Stretch(title, from_s, from_s + min(_LONGEST_S, max(_SHORTEST_S, length_s + 2 * _AROUND_S)))


class LookBack(QWidget):
    """The row of buttons under the traces. `view` stands beside them, and `open_button` is for the page to place.

    A stretch appears once all of it is recorded; until then the running traces show it, at their full width.
    """

    def __init__(self, engine: Engine, traces: TracePanel) -> None:
        super().__init__()
        self._engine, self._traces = engine, traces
        self._kept: Stretch | None = None
        self._paged: Stretch | None = None
        self._drawn: object = None
        self.view = TraceView(labels_px=_LABELS_PX)
        self.view.setAccessibleName("Earlier EEG")
        self.open_button = self._button("Look back (PgUp)", lambda: self._turn(-1))
        self._earlier = self._button("◀ Earlier (PgUp)", lambda: self._turn(-1))
        self._later = self._button("Later (PgDn) ▶", lambda: self._turn(1))
        self._leave = self._button("", self.stop_paging)
        self._age = label(role="muted")
        for keys, pressed in (("PgUp", self.open_button), ("PgDown", self._later), ("End", self._leave)):
            QShortcut(QKeySequence(keys), traces).activated.connect(pressed.click)
        self.setLayout(row(self._earlier, self._later, self._leave, (self._age, 1)))
        traces.add_beside(self.view, before=True)
        traces.add_below(self)
        self._show(None)

    @property
    def shown(self) -> Stretch | None:
        return self._paged or self._kept

    def refresh(self, progress: Progress, asked: Stretch | None, notes: Sequence[tuple[float, str]]) -> None:
        """Called at each frame, but it draws only when the stretch, its marks or the display's settings change."""
        now_s, may_page = self._engine.recording().duration_s, progress.dark_for_s > _CLOSES_BEFORE_S
        kept = asked if asked and asked.to_s <= now_s else None
        if not may_page or (kept and kept != self._kept):
            self._paged = None
        self._kept, shown = kept, self._paged or kept
        for pager in (self.open_button, self._earlier, self._later):
            pager.setEnabled(may_page)
        self._leave.setEnabled(self._paged is not None)
        self._show(shown)
        if shown:
            self._leave.setText(f"Back to {kept.title} (End)" if kept else "Close (End)")
            self._age.setText(f"The left side is not live: it ended {clock(now_s - shown.to_s)} ago.")
            self._draw(shown, notes)

    def stop_paging(self) -> None:
        self._paged = None
        self._show(self._kept)

    def conclude(self) -> None:
        """The session is over, and the review takes this view's place."""
        self._kept = None
        self.stop_paging()
        self.open_button.setEnabled(False)
        self._later.setEnabled(False)

    def _button(self, text: str, action: Callable[[], None]) -> QPushButton:
        widget = button(text, action)
        widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Space must stay Pause
        return widget

    def _show(self, stretch: Stretch | None) -> None:
        self.view.setVisible(stretch is not None)
        self.setVisible(stretch is not None)

    def _turn(self, pages: int) -> None:
        now_s, span_s = self._engine.recording().duration_s, self._traces.span_s / 2
        from_s, to_s = (self.shown.from_s, self.shown.to_s) if self.shown else (now_s - span_s, now_s)
        from_s = max(0.0, from_s - span_s) if pages < 0 else to_s
        self._paged = Stretch("Earlier", from_s, from_s + span_s) if from_s + span_s <= now_s else None

    def _draw(self, stretch: Stretch, all_notes: Sequence[tuple[float, str]]) -> None:
        engine, from_s, to_s = self._engine, stretch.from_s, stretch.to_s
        notes = [note for note in all_notes if from_s <= note[0] <= to_s]
        flagged = [(onset_s, min(end_s, to_s)) for onset_s, end_s in engine.flagged if onset_s < to_s]
        if self._drawn == (wanted := (stretch, notes, flagged, self._traces.settings)):
            return
        self._drawn = wanted
        blocks = [block for block in engine.blocks() if block.onset_s <= to_s and block.end_s >= from_s]
        flashes_s = [flash_s for block in blocks for flash_s in block.flashes_s]
        page = self._traces.still_page(engine.recording(), engine.sites, from_s, to_s)
        self.view.show_page(replace(page, title=stretch.title, flashes_s=flashes_s, flagged=flagged, notes=notes))
