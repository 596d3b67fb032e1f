"""The traces with their display controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QWidget

from .....drivers.files.recording import Recording
from .....dsp.arrays import Floats
from ....analysis.views.montages import Montage, Trace, best_bipolar
from ..builders import STRETCH, choice, column, row, select
from .trace_choice import Region, Shown, shown_for
from .trace_view import ElectrodeState, Page, TraceView

if TYPE_CHECKING:
    from .trace_filters import TraceBuffer


class TracePanel(QWidget):
    changed = pyqtSignal()

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__()
        self.view = TraceView(has_captions=not compact)
        montages = {montage.value: montage for montage in (*Region, *Montage)}
        self.channels = choice(montages, "Montage", Montage.AS_RECORDED if compact else None)
        self.sensitivity = choice({f"{uv} µV": uv for uv in (20, 50, 100, 150, 200, 500, 1000)}, "Sensitivity", 100)
        self.time_base = choice({f"{s} s": s for s in (2, 5, 10, 20, 30)}, "Time base", 5 if compact else 10)
        self.low = choice({f"{hz:g} Hz": hz for hz in (0.1, 0.5, 1.0, 5.0)}, "High-pass", 0.5)
        self.high = choice({"15 Hz": 15, "30 Hz": 30, "70 Hz": 70, "off": 0}, "Low-pass", 70)
        self.notch = choice({"off": 0, "50 Hz": 50, "60 Hz": 60}, "Notch")
        self.negative_up = QCheckBox("Negative up")
        self.negative_up.setChecked(True)
        self.negative_up.toggled.connect(self.changed)
        for box in (self.channels, self.sensitivity, self.time_base, self.low, self.high, self.notch):
            box.currentIndexChanged.connect(self.changed)
        controls = ["Scale", self.sensitivity, "Notch", self.notch]
        if not compact:
            controls = [
                self.channels,
                *controls[:2],
                "Page",
                self.time_base,
                "Filters",
                self.low,
                "to",
                self.high,
                *controls[2:],
                self.negative_up,
            ]
        self.controls = row(*controls, STRETCH)
        self._views = row((self.view, 8))
        self._layout = column(self.controls, (self._views, 1))
        self.setLayout(self._layout)
        self.reset()

    @property
    def span_s(self) -> float:
        """The time that a page shows."""
        return self.time_base.currentData()

    @property
    def settings(self) -> object:
        """It compares equal for as long as the controls stand as they do."""
        boxes = (self.channels, self.sensitivity, self.low, self.high, self.notch)
        return [box.currentIndex() for box in boxes], self.negative_up.isChecked()

    @property
    def shown(self) -> Sequence[Trace]:
        """The traces of the last page."""
        return self._chosen[1].traces

    def add_beside(self, widget: QWidget, *, before: bool = False) -> None:
        """Before the traces it gets about as much room as they do; after them, what it asks for."""
        if before:
            self._views.insertWidget(0, widget, 7)
        else:
            self._views.addWidget(widget)

    def add_below(self, widget: QWidget) -> None:
        self._layout.addWidget(widget)

    def choose_bipolar(self, recording: Recording, sites: Mapping[str, int]) -> None:
        """Show the whole head: in a bipolar montage if the sites allow one, else as recorded."""
        select(self.channels, best_bipolar(recording.channels, sites)[0])

    def reset(self) -> None:
        """Forget the last recording."""
        self._chosen: tuple[object, Shown] = (None, Shown(()))
        self._buffer: TraceBuffer | None = None
        self._judged: tuple[object, Sequence[ElectrodeState]] = (None, [])
        self.view.selection = None
        self.view.show_page(None)

    def draw(
        self,
        recording: Recording,
        sites: Mapping[str, int],
        end_s: float,
        *,
        span_s: float | None = None,
        title: str = "",
        flashes_s: Sequence[float] = (),
        excluded: Sequence[tuple[float, float]] = (),
        flagged: Sequence[tuple[float, float]] = (),
        notes: Sequence[tuple[float, str]] = (),
        judge: bool = True,
    ) -> None:
        """Show the page that ends at `end_s`; all times count from the recording's first sample.

        `sites` is {site: channel number}. `flagged` are possible discharges. `judge` puts each electrode's state
        beside its label.
        """
        from . import trace_filters  # loads scipy.signal, which the window's start does not wait for

        self._buffer = self._buffer or trace_filters.TraceBuffer()
        page = self._page(self._buffer, recording, sites, end_s, span_s or self.span_s)
        if self._judged[0] != (moment := (self.shown, int(end_s))):
            # A discharge would pass for a bad electrode.
            judge = judge and not any(to_s > end_s - trace_filters.JUDGED_S for _, to_s in flagged)
            self._judged = (
                moment,
                trace_filters.trace_states(recording, self.shown, end_s) if judge else page.electrodes,
            )
        shaded = [*page.shaded, *((*span, "excluded") for span in excluded)]
        page = replace(page, title=title, electrodes=self._judged[1], shaded=shaded)
        self.view.show_page(replace(page, flashes_s=flashes_s, flagged=flagged, notes=notes))

    def still_page(self, recording: Recording, sites: Mapping[str, int], from_s: float, to_s: float) -> Page:
        """A page for another view, by the same controls. It has no marks, and leaves this view alone."""
        from .trace_filters import TraceBuffer

        return self._page(TraceBuffer(), recording, sites, to_s, to_s - from_s)

    def _page(
        self, buffer: "TraceBuffer", recording: Recording, sites: Mapping[str, int], end_s: float, span_s: float
    ) -> Page:
        from .trace_filters import DisplayFilters

        if self._chosen[0] != (chosen := (self.channels.currentData(), recording.channels, dict(sites))):
            self._chosen = chosen, shown_for(*chosen)
        shown = self.shown
        filters = DisplayFilters(
            low_hz=self.low.currentData(), high_hz=self.high.currentData(), notch_hz=self.notch.currentData()
        )
        stop, length = round(end_s * recording.rate_hz), round(span_s * recording.rate_hz)
        traces = buffer.page(recording, shown, stop, length, filters)
        division = self.sensitivity.currentData()
        units = ["µV" if recording.channels[trace.channel].uv_per_unit else "a.u." for trace in shown]
        gains = np.full((len(shown), 1), (-1 if self.negative_up.isChecked() else 1) / division, np.float32)
        own_scales = {}
        for number in (number for number, trace in enumerate(shown) if trace.is_ecg):
            ecg_division = _fitting_division(traces[number])
            gains[number], own_scales[number] = 1 / ecg_division, f"{ecg_division:g} {units[number]}"
        start_s = end_s - span_s
        return Page(
            start_s=start_s,
            span_s=span_s,
            traces=traces * gains,
            labels=[trace.label for trace in shown],
            electrodes=[ElectrodeState()] * len(shown),
            scale=f"{division} {'µV' if 'µV' in units else 'a.u.'}",
            own_scales=own_scales,
            shaded=[(*gap, "gap") for gap in recording.gaps if gap[1] > start_s and gap[0] < end_s],
            remark=self._chosen[1].remark,
        )


def _fitting_division(trace: Floats) -> float:
    """1, 2 or 5 times a power of ten, so that the trace keeps to about its own row."""
    peak = float(np.fmax.reduce(np.abs(trace), initial=0.0)) or 1.0
    power = 10 ** np.floor(np.log10(peak))
    return float(next((step * power for step in (1, 2, 5) if step * power >= peak), 10 * power))
