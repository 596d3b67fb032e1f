"""What the pyqtgraph plots have in common."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QRectF, Qt

from ....dsp.arrays import Floats
from . import theme
from .builders import label, row


class Plot(pg.PlotWidget):
    """Fixed axes with units, and no mouse gestures to lose the view by."""

    def __init__(self, title: str, bottom: str, left: str) -> None:
        super().__init__(enableMenu=False)
        self.item: Any = self.getPlotItem()
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(160, 110)
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.layout.setContentsMargins(2, 2, 10, 2)
        for side, text in (("bottom", bottom), ("left", left)):
            self.item.setLabel(side, text)
            self.item.getAxis(side).enableAutoSIPrefix(False)
            self.item.getAxis(side).setStyle(maxTickLevel=1)
        self.item.getAxis("left").setWidth(48)
        self.absence = label(role="absence", wrap=True)
        self.absence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(row(self.absence))
        self.absence.hide()
        self._title = ""
        self.set_title(title)

    def set_title(self, title: str, key: dict[str, str] | None = None) -> None:
        """`key` is {name: colour}. The title is our own text, never a user's."""
        text = " &nbsp; ".join([title, *(f"<span style='color:{c}'>{name}</span>" for name, c in (key or {}).items())])
        if text != self._title:
            self._title = text
            self.item.setTitle(text, color=theme.TEXT, size="9pt")
            self.item.titleLabel.setMaximumHeight(18)
            self.item.layout.setRowFixedHeight(0, 18)
            self.item.titleLabel.setMinimumWidth(0)

    def line(self, colour: str, *, dashed: bool = False) -> Any:
        """Add an empty curve, to be filled with `setData`."""
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        curve = pg.PlotCurveItem(pen=pg.mkPen(colour, style=style))
        self.item.addItem(curve)
        return curve

    def wipe(self) -> None:
        self.item.clear()
        self.absence.hide()

    def show_absence(self, reason: str) -> None:
        """In place of the whole plot, so that no earlier block's axes stay on show."""
        self.absence.setText(f"{self.accessibleName()}\n\n{reason}")
        self.absence.show()

    def limits(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Set each axis's range, in its own unit."""
        self.item.setRange(xRange=x, yRange=y, padding=0)


class MapPlot(Plot):
    """An image in viridis with its colour bar."""

    def __init__(self, title: str, *, bottom: str, left: str, quantity: str) -> None:
        super().__init__(title, bottom, left)
        colours = pg.colormap.get("viridis")
        assert colours is not None
        self.image: Any = pg.ImageItem()
        self.image.setLookupTable(np.vstack([colours.getLookupTable(nPts=255, alpha=False), [70] * 3]).astype(np.uint8))
        self.item.addItem(self.image)
        self.bar: Any = pg.ColorBarItem((0, 1), width=10, colorMap=colours, interactive=False, colorMapMenu=False)
        self.bar.getAxis("right").setLabel(quantity)
        self.bar.getAxis("right").setWidth(44)
        self.bar.getAxis("right").enableAutoSIPrefix(False)
        self.bar.getAxis("left").setWidth(6)
        self.item.layout.addItem(self.bar, 2, 5)
        self._top = 1.0

    def wipe(self) -> None:
        super().wipe()
        self.item.addItem(self.image)

    def frame(self, x: tuple[float, float], y: tuple[float, float], colour: str) -> None:
        """Mark a part, and leave what it holds to be seen."""
        xs, ys = [x[0], x[1], x[1], x[0], x[0]], [y[0], y[0], y[1], y[1], y[0]]
        self.item.addItem(pg.PlotCurveItem(xs, ys, pen=pg.mkPen(colour, width=3)))

    def show_map(self, values: Floats, x: tuple[float, float], y: tuple[float, float], top: float) -> None:
        """`values` are (y, x), from 0 to `top`; NaN is grey."""
        if top != self._top:
            self._top = top
            self.bar.setLevels((0, top))
        self.image.setImage(np.fmin(np.minimum(values * (254 / top), 254), 255).astype(np.uint8), autoLevels=False)
        self.image.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))
