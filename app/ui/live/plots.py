"""The running scalogram and driving curves."""

from collections.abc import Sequence

import numpy as np
from PyQt5.QtWidgets import QWidget

from ...analysis.blocks.locked import LockedCurve
from ...analysis.measured import Why
from ...analysis.study import Block
from ...analysis.views.figure_data import locked_top, round_up
from ...live.display.running_transform import HISTORY_S, LiveTransform
from ..widgets import theme
from ..widgets.builders import row
from ..widgets.driving_plot import LOCKED_KEY, DrivingPlot
from ..widgets.plots import MapPlot

_TIME = "Time before now (s)"


class LivePlots(QWidget):
    """The axes stand still and the data moves, so that only the data is drawn anew."""

    def __init__(self) -> None:
        super().__init__()
        self.scalogram = MapPlot("Scalogram", bottom=_TIME, left="Frequency (Hz)", quantity="Amplitude (µV)")
        self.curves = DrivingPlot(_TIME)
        self._trains = self.scalogram.line("w")
        self._rates = self.scalogram.line("w", dashed=True)
        self.curves.set_scale((-HISTORY_S, 0), 1.0)
        self._locked: list[LockedCurve] = []
        self.setLayout(row((self.scalogram, 1), (self.curves, 1)))
        self._top, self._scaled_s = 0.0, 0.0
        self._freqs_hz = (1.0, 30.0)

    def begin(self, transform: LiveTransform, unit: str) -> None:
        half_hz = float(transform.freqs_hz[1] - transform.freqs_hz[0]) / 2
        self._freqs_hz = (float(transform.freqs_hz[0]) - half_hz, float(transform.freqs_hz[-1]) + half_hz)
        self.scalogram.limits((-HISTORY_S, 0), self._freqs_hz)
        self.scalogram.bar.getAxis("right").setLabel(f"Amplitude ({unit})")
        self._top, self._scaled_s = 0.0, 0.0

    def draw_scalogram(self, transform: LiveTransform, row: int, site: str, blocks: Sequence[Block]) -> None:
        """`row` is the site's place among the transform's channels."""
        amplitude, now_s = transform.amplitude(row), transform.now_s
        if now_s > self._scaled_s + 2 and (known := amplitude[::2, ::4][amplitude[::2, ::4] > 0]).size:
            self._scaled_s, strong = now_s, float(np.quantile(known, 0.99))
            if not 0.3 * self._top < strong < 1.25 * self._top:  # the scale changes seldom
                self._top = round_up(strong)
        self.scalogram.show_map(amplitude, (-HISTORY_S, 0), self._freqs_hz, self._top or 20.0)
        shown = [block for block in blocks if block.end_s > now_s - HISTORY_S]
        edges_s = [time_s - now_s for block in shown for time_s in (block.onset_s, block.end_s)]
        self._trains.setData(np.repeat(edges_s, 2), np.tile(self._freqs_hz, len(edges_s)), connect="pairs")
        self._rates.setData(np.array(edges_s), np.repeat([block.frequency_hz for block in shown], 2), connect="pairs")
        self.scalogram.set_title(
            f"Scalogram, {site}", {f"- - train at {shown[-1].frequency_hz:g} Hz": "white"} if shown else {}
        )

    def take_locked(self, curves: Sequence[LockedCurve | Why]) -> None:
        """The locked curves of the blocks in view, which `draw_curves` then moves along."""
        self._locked = [curve for curve in curves if not isinstance(curve, Why)]
        if self._locked and not 0.5 * self.curves.top < (top := locked_top(self._locked)) < 1.05 * self.curves.top:
            self.curves.set_scale((-HISTORY_S, 0), 1.2 * top)  # the scale changes seldom

    def draw_curves(
        self, transform: LiveTransform, row: int, site: str, frequency_hz: float, blocks: Sequence[Block]
    ) -> None:
        """The wavelet curves are at one flash rate; `row` is the site's place among the transform's channels."""
        flashes_s = [flash_s for block in blocks if block.frequency_hz == frequency_hz for flash_s in block.flashes_s]
        self.curves.show_wavelet(*transform.curves(row, frequency_hz, flashes_s))
        self.curves.show_trains([(b.onset_s - transform.now_s, b.end_s - transform.now_s) for b in blocks])
        self.curves.show_locked(self._locked, transform.now_s)
        key = {f"wavelet {site} at {frequency_hz:g} Hz": theme.MUTED, "light": theme.ORANGE}
        self.curves.set_title("Driving curves", LOCKED_KEY | key)
