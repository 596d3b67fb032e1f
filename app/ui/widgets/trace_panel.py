"""The traces with their display controls."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QWidget

from ....drivers.channels import FRONTAL, POSTERIOR
from ....drivers.files.recording import Recording
from ...store.schema import FLASH_CHANNEL
from .builders import STRETCH, choice, column, row
from .trace_view import ElectrodeState, Page, TraceView

if TYPE_CHECKING:
    from .trace_filters import TraceBuffer


class TracePanel(QWidget):
    changed = pyqtSignal()

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__()
        self.view = TraceView()
        self.channels = choice(
            {"Occipital": "occipital", "With frontal": "frontal", "All": "all"}, "Channels", "all" if compact else None
        )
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
                "Channels",
                self.channels,
                *controls[:2],
                "Page",
                self.time_base,
                "Display filters",
                self.low,
                "to",
                self.high,
                *controls[2:],
                self.negative_up,
            ]
        self.controls = row(*controls, STRETCH)
        self.setLayout(column(self.controls, (self.view, 1)))
        self.reset()

    @property
    def span_s(self) -> float:
        """The time that a page shows."""
        return self.time_base.currentData()

    def reset(self) -> None:
        """Forget the last recording."""
        self._buffer: TraceBuffer | None = None
        self._judged: tuple[object, list[ElectrodeState]] = (None, [])
        self.view.selection = None
        self.view.show_page(None)

    def draw(
        self,
        recording: Recording,
        sites: Mapping[str, int],
        end_s: float,
        *,
        flashes_s: Sequence[float] = (),
        excluded: Sequence[tuple[float, float]] = (),
        notes: Sequence[tuple[float, str]] = (),
        judge: bool = True,
    ) -> None:
        """Show the page that ends at `end_s`; all times count from the recording's first sample.

        `sites` is {site: channel number}. `judge` puts each electrode's state beside its label.
        """
        from . import trace_filters  # loads scipy.signal, which the window's start does not wait for

        self._buffer = self._buffer or trace_filters.TraceBuffer()
        picks, names = self._picks(recording, sites), {number: site for site, number in sites.items()}
        filters = trace_filters.DisplayFilters(
            low_hz=self.low.currentData(), high_hz=self.high.currentData(), notch_hz=self.notch.currentData()
        )
        stop, length = round(end_s * recording.rate_hz), round(self.span_s * recording.rate_hz)
        traces = self._buffer.page(recording, picks, stop, length, filters)
        if self._judged[0] != (moment := (picks, int(end_s))):
            self._judged = (
                moment,
                trace_filters.electrode_states(recording, picks, end_s) if judge else [ElectrodeState()] * len(picks),
            )
        division = self.sensitivity.currentData()
        known = any(recording.channels[pick].uv_per_unit for pick in picks)
        self.view.show_page(
            Page(
                start_s=end_s - self.span_s,
                span_s=self.span_s,
                traces=traces * ((-1 if self.negative_up.isChecked() else 1) / division),
                labels=[names.get(pick, recording.channels[pick].label) for pick in picks],
                electrodes=self._judged[1],
                scale=f"{division} {'µV' if known else 'a.u.'}",
                flashes_s=flashes_s,
                shaded=[*((*gap, "gap") for gap in recording.gaps), *((*span, "excluded") for span in excluded)],
                notes=notes,
            )
        )

    def _picks(self, recording: Recording, sites: Mapping[str, int]) -> list[int]:
        wanted = {"occipital": POSTERIOR[:3], "frontal": (*FRONTAL[:3], *POSTERIOR), "all": ()}[
            self.channels.currentData()
        ]
        everything = [number for number, channel in enumerate(recording.channels) if channel.label != FLASH_CHANNEL]
        return [sites[site] for site in wanted if site in sites] or everything
