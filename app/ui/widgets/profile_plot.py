"""The resonance profile: the response against the flash rate."""

from collections.abc import Sequence

import pyqtgraph as pg

from ...analysis.results import ProfilePoint
from ...words.origin import MARK, mark_legend, size_caution
from . import theme
from .plots import Plot


class ProfilePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Resonance profile", "Flash rate (Hz)", "Response (µV)")

    def show_profiles(
        self, profiles: dict[str, Sequence[ProfilePoint]], rates_hz: Sequence[float], alpha_hz: float | None = None
    ) -> None:
        """`profiles` are by colour. Filled points are rates found driven; a cross, at 0, has no verdict.

        The bars are 95 % intervals.
        """
        self.item.clear()
        every = [point for points in profiles.values() for point in points]
        judged = [point for point in every if point.driven is not None]
        field = "response_uv" if not judged or any(point.response_uv is not None for point in judged) else "snr_db"
        self.item.setLabel("left", "Response (µV)" if field == "response_uv" else "SNR (dB)")
        values = [0.0, 1.0]
        for colour, points in profiles.items():
            known = [point for point in points if point.driven is not None and getattr(point, field) is not None]
            values += (heights := [getattr(point, field) for point in known])
            if field == "response_uv":
                values += self._draw_intervals(known, colour)
            brushes = [pg.mkBrush(colour if point.driven else theme.PLOT) for point in known]
            if known:
                self.item.plot(
                    [p.frequency_hz for p in known],
                    heights,
                    pen=colour,
                    symbol="o",
                    symbolSize=8,
                    symbolPen=colour,
                    symbolBrush=brushes,
                )
            self._draw_doubts(points, field, colour)
        below = 0.08 * max(values) if len(judged) < len(every) else 0.0
        self.limits((0, 1.08 * max([*rates_hz, alpha_hz or 1])), (1.15 * min(values) - below, 1.15 * max(values)))
        key = {"● driven ○ not": theme.BLUE if len(profiles) < 2 else theme.TEXT}
        if len(judged) < len(every):
            key["× no verdict"] = theme.MUTED
        if marks := mark_legend(every):
            key[f"{MARK} two sources"] = theme.RED
        self.setToolTip(marks)
        if alpha_hz:
            self.line(theme.GREEN, dashed=True).setData([alpha_hz] * 2, [1.15 * min(values), 1.15 * max(values)])
            key[f"α {alpha_hz:g} Hz"] = theme.GREEN
        has_doubts = marks or len(judged) < len(every)  # their key needs the title's room
        self.set_title("" if has_doubts else "Resonance profile", key)

    def _draw_doubts(self, points: Sequence[ProfilePoint], field: str, colour: str) -> None:
        for point in points:
            if point.driven is None:
                self.item.addItem(pg.ScatterPlotItem([point.frequency_hz], [0], symbol="x", size=9, brush=colour))
            elif size_caution(point) and (height := getattr(point, field)) is not None:
                mark = pg.TextItem(MARK, theme.RED, anchor=(0.1, 1))
                mark.setPos(point.frequency_hz, height)
                self.item.addItem(mark)

    def _draw_intervals(self, points: Sequence[ProfilePoint], colour: str) -> list[float]:
        """Returns the bars' ends."""
        ends = [(point.frequency_hz, end_uv) for point in points for end_uv in point.response_interval_uv or ()]
        ends_uv = [end_uv for _, end_uv in ends]
        if ends:
            self.item.plot([rate_hz for rate_hz, _ in ends], ends_uv, pen=colour, connect="pairs")
        return ends_uv
