"""An outside recording's traces with its trains over them, before it is analysed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QScrollBar, QWidget

from ....drivers.channels import ChannelKind, kind_of
from ....drivers.eeg.source import MIN_RATE_HZ
from ....drivers.files.recording import Span
from ...analysis.study import Block
from ...analysis.views.montages import Montage
from ...importing.inspection import Inspected
from ...importing.recordings import MAX_CHANNELS, MAX_RATE_HZ
from ...store.schema import FLASH_CHANNEL
from ..widgets.builders import column, select
from ..widgets.traces.trace_panel import TracePanel
from ..widgets.traces.trace_view import Page

_STEPS_PER_S = 10
_MAX_CAPTIONS = 15  # more on a page are a mark at each flash, and would hide each other
_SHORTEST_DRAG_S = 0.1
_MAX_DIVISIONS, _FITTED_DIVISIONS = 5, 0.35


class TrainPreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.traces, self.bar = TracePanel(), QScrollBar(Qt.Orientation.Horizontal)
        self.traces.view.selectable = True
        self.traces.view.placeholder = "The traces are shown once the file can be read at a usable rate."
        select(self.traces.channels, Montage.AS_RECORDED)  # with the flash channel, to hold the trains against
        select(self.traces.time_base, 20)
        self.bar.setAccessibleName("Time in the recording")
        self.bar.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.bar.setSingleStep(_STEPS_PER_S)
        self._found: Inspected | None = None
        self._trains: Sequence[Block] = ()
        self.setLayout(column((self.traces, 1), self.bar))
        self.traces.changed.connect(self._draw)
        self.bar.valueChanged.connect(self._draw)

    def show_recording(self, found: Inspected) -> None:
        recording, dragged = found.recording, self.traces.view.selection
        is_usable = 0.999 * MIN_RATE_HZ <= recording.rate_hz <= MAX_RATE_HZ and len(recording.channels) <= MAX_CHANNELS
        # The traces leave out a session's own flash channel, but an outside file's is the evidence to be looked at.
        channels = tuple(
            replace(channel, label=f"{channel.label} (in file)") if channel.label == FLASH_CHANNEL else channel
            for channel in recording.channels
        )
        self._found = replace(found, recording=replace(recording, channels=channels)) if is_usable else None
        self.traces.reset()
        self.traces.view.selection = dragged
        self._draw()

    def show_trains(self, trains: Sequence[Block]) -> None:
        self._trains = trains
        self._draw()

    def take_dragged(self) -> Span | None:
        """The stretch that was dragged over, which is then no longer shown."""
        span, self.traces.view.selection = self.traces.view.selection, None
        return span if span and span[1] - span[0] >= _SHORTEST_DRAG_S else None

    def go_to(self, time_s: float) -> None:
        """Scroll until this time stands a fifth of the way across the page."""
        self.bar.setValue(round((time_s - 0.2 * self.traces.span_s) * _STEPS_PER_S))

    def _draw(self) -> None:
        if self._found is None:
            return
        recording, span_s, view = self._found.recording, self.traces.span_s, self.traces.view
        self.bar.setPageStep(round(span_s * _STEPS_PER_S))
        self.bar.setMaximum(max(0, round((recording.duration_s - span_s) * _STEPS_PER_S)))
        from_s = self.bar.value() / _STEPS_PER_S
        to_s = from_s + span_s
        trains = [train for train in self._trains if train.end_s > from_s and train.onset_s < to_s]
        notes = [(note.onset_s, note.text[:200]) for note in recording.annotations if from_s <= note.onset_s <= to_s]
        if len(notes) > _MAX_CAPTIONS:
            firsts_s = {text: onset_s for onset_s, text in reversed(notes)}
            notes = [(onset_s, text) for text, onset_s in firsts_s.items()][-_MAX_CAPTIONS:]
        flashes_s = [flash_s for train in trains for flash_s in train.flashes_s]
        self.traces.draw(recording, self._found.sites, to_s, flashes_s=flashes_s, notes=notes, judge=False)
        if view.page:
            lit = [(train.onset_s, train.end_s, f"{train.frequency_hz:.4g} Hz") for train in trains]
            page = replace(view.page, shaded=[*lit, *view.page.shaded])
            is_recorded = self.traces.channels.currentData() is Montage.AS_RECORDED
            view.show_page(_with_pulses_fitted(page, self._found) if is_recorded else page)


def _with_pulses_fitted(page: Page, found: Inspected) -> Page:
    """At the EEG's scale a trigger of volts covers every trace, and one of codes cannot be seen.

    The page has a row for each channel, in the file's order.
    """
    traces, own_scales = page.traces.copy(), dict(page.own_scales)
    for number, (channel, trace) in enumerate(zip(found.recording.channels, traces, strict=True)):
        peak = float(np.fmax.reduce(np.abs(trace), initial=0.0))
        is_trigger = kind_of(channel) is ChannelKind.TRIGGER
        if peak and number not in found.sites.values() and (is_trigger or peak > _MAX_DIVISIONS):
            trace *= _FITTED_DIVISIONS / peak
            own_scales[number] = "fitted"
    return replace(page, traces=traces, own_scales=own_scales)
