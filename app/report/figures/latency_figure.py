"""The figure of the response's latency."""

from pathlib import Path

from ...analysis.views.latency import LatencyCurve
from .colours import BLUE, ORANGE
from .svg import Mark, Panel, Pen, Plot, Shape, Sheet, rectangle

CAPTION = (
    "The curve shows how well the phases of the harmonics at all rates agree with each delay; 1 is perfect agreement. "
    "Lower peaks beside the chosen one arise because a phase repeats in each cycle."
)
_INTERVAL = "#dddddd"


def draw_latency(path: Path, curve: LatencyCurve) -> None:
    """Write an SVG."""
    sheet, latency = Sheet(27), curve.latency
    panel = Panel(sheet=sheet, left=12, top=4.5, width=110, height=18)
    plot = Plot(panel, (float(curve.delays_ms[0]), float(curve.delays_ms[-1])), (0, 1))
    left, right = map(plot.x, latency.interval_ms)
    sheet.fill(rectangle(left, panel.top, right - left, panel.height), _INTERVAL)
    plot.line(curve.delays_ms, curve.agreement, Pen(BLUE, 0.3))
    plot.uprights([latency.ms], (0, 1), Pen(ORANGE, 0.3))
    plot.x_axis("ms")
    plot.y_axis("Agreement")
    legend = [(Mark(Shape.BAR, ORANGE), f"{latency.ms:z.0f} ms"), (Mark(Shape.SQUARE, _INTERVAL), "95 % interval")]
    panel.title("Delay after the flash", legend)
    sheet.save(path)
