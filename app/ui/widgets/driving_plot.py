"""The locked driving curve over its noise, with the papers' wavelet curves behind it."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from ....dsp.arrays import Floats
from ...analysis.blocks.locked import LockedCurve
from . import theme
from .plots import Plot

LOCKED_KEY = {"<b>locked</b>": theme.BLUE, "■ noise": "#4f7f9f"}
_FAINT_EEG, _FAINT_LIGHT = "#5d6673", "#8a6616"
_NOISE = "#22394a"
_LIT = "#2a2312"
_BELOW_ZERO = 0.3  # of the top


class DrivingPlot(Plot):
    """The axis is the locked curve's. The wavelet curves are shares of their maxima, which stand at its top."""

    def __init__(self, bottom: str, title: str = "Driving curves") -> None:
        super().__init__(title, bottom, "Locked (µV)")
        self.top = 1.0
        self._noise = pg.PlotCurveItem(pen=pg.mkPen(None), brush=_NOISE, fillLevel=0)
        self._noise_below = pg.PlotCurveItem(pen=pg.mkPen(None), brush=_NOISE, fillLevel=0)
        self._light, self._wavelet = pg.PlotCurveItem(pen=_FAINT_LIGHT), pg.PlotCurveItem(pen=_FAINT_EEG)
        self.locked = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE, width=2))
        self._lit = pg.PlotCurveItem(pen=pg.mkPen(None), brush=_LIT)
        self._label = ""
        self.wipe()

    def wipe(self) -> None:
        super().wipe()
        for curve in (self._lit, self._noise, self._noise_below, self._light, self._wavelet, self.locked):
            curve.setData([], [])
            self.item.addItem(curve)

    def set_scale(self, span_s: tuple[float, float], top: float) -> None:
        """Before the wavelet curves are shown, since their height follows `top`."""
        self.top = top
        self.limits(span_s, (-_BELOW_ZERO * top, 1.06 * top))

    def show_locked(self, curves: Sequence[LockedCurve], zero_s: float) -> None:
        """`zero_s` is the recording's time at the axis's zero."""
        if not curves:
            for curve in (self.locked, self._noise, self._noise_below):
                curve.setData([], [])
            self._name_axis("Share of maximum" if self.top == 1 else self._label)
            return
        # One more point at each end parts a curve from its neighbour.
        times_s = np.concatenate([np.pad(curve.times_s, 1, "edge") for curve in curves]) - zero_s
        values = np.concatenate([np.pad(curve.values, 1, constant_values=np.nan) for curve in curves])
        noise = np.nan_to_num(np.concatenate([np.pad(curve.noise, 1) for curve in curves]))
        self.locked.setData(times_s, values, connect="finite")
        self._noise.setData(times_s, noise)
        self._noise_below.setData(times_s, -noise)
        self._name_axis(f"Locked ({curves[-1].unit})")

    def _name_axis(self, label: str) -> None:
        if label != self._label:
            self._label = label
            self.item.setLabel("left", label)

    def show_trains(self, spans_s: Sequence[tuple[float, float]]) -> None:
        """Shade the times at which the lamp flashed, at whatever rate."""
        low, high = -_BELOW_ZERO * self.top, 1.06 * self.top
        edges_s = np.repeat(np.ravel(spans_s), 2)
        self._lit.setData(edges_s, np.tile([low, high, high, low], len(spans_s)), fillLevel=low)

    def show_wavelet(self, times_s: Floats, eeg: Floats, light: Floats) -> None:
        self._wavelet.setData(times_s, self.top * eeg, connect="finite")
        self._light.setData(times_s, self.top * light)
