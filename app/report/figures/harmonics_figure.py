"""The picture of flash rate against response frequency."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...analysis.study import Study
from ...analysis.views.rate_view import BACKGROUND_REACH_HZ, CELL_HZ, RateTrains, prominence_db, response_frequencies_hz
from .colours import GREY, RED, SHADES
from .svg import Mark, Panel, Pen, Plot, Shape, Sheet, rectangle

CAPTION = (
    "Each row is the occipital spectrum during the trains of one rate. The darker a cell, the further the power at "
    f"that frequency stands above the power within {BACKGROUND_REACH_HZ:g} Hz of it. A response lies in the frames, "
    "at 1, 2 and 3 times the flash rate, or at higher multiples. Frames that darken near one frequency, whatever the "
    "rate, show resonance. A stripe through all rows is there at any rate, as alpha or mains is. "
    "Pale cells also arise by chance."
)
_STEPS_DB = (3, 4, 6, 8, 10)
_FRAMED_ORDERS = (1, 2, 3)
_ROW_MM, _LEAST_ROW_MM, _USUAL_HEIGHT_MM, _MOST_HEIGHT_MM = 5.5, 2.6, 60.0, 200.0
_FRAME = Pen(RED, 0.18)


def draw_harmonics(path: Path, study: Study, rates: Sequence[RateTrains]) -> None:
    """Write an SVG with a row for each of `rates`, the slowest at the bottom."""
    cells_hz, n = response_frequencies_hz(study, rates), len(rates)
    row_mm = min(_ROW_MM, max(_LEAST_ROW_MM, _USUAL_HEIGHT_MM / n), _MOST_HEIGHT_MM / n)
    sheet, left = Sheet(max(row_mm * n, 16) + 12), 22 if any(trains.is_split_by_eyes for trains in rates) else 12
    panel = Panel(sheet=sheet, left=left, top=4.5, width=178 - left, height=sheet.height_mm - 12)
    plot = Plot(panel, (0, cells_hz[-1] + CELL_HZ / 2), (0, n))

    def cell(hz: float, row: int, width_hz: float) -> str:
        x, y = plot.x(hz - width_hz / 2), plot.y(row + 0.94)
        return rectangle(x, y, plot.x(hz + width_hz / 2) - x, plot.y(row + 0.06) - y)

    for row, trains in enumerate(rates):
        plot.line(plot.x_limits, [row + 1] * 2, Pen("#dddddd", 0.1))
        if not trains.tested:
            sheet.text(panel.left + 2, plot.y(row + 0.5), "not assessable")
            continue
        levels = np.digitize(prominence_db(study, trains, cells_hz), _STEPS_DB)
        for level, shade in enumerate(SHADES, 1):
            sheet.fill("".join(cell(hz, row, CELL_HZ) for hz in cells_hz[levels == level]), shade)
        harmonics_hz = [order * trains.frequency_hz for order in _FRAMED_ORDERS]
        framed_hz = [hz for hz in harmonics_hz if hz <= cells_hz[-1]]
        sheet.stroke("".join(cell(hz, row, 1.8 * CELL_HZ) for hz in framed_hz), _FRAME)
    plot.x_axis("")
    sheet.text(panel.left + panel.width / 2, panel.bottom + 5.4, "Frequency in the EEG (Hz)", "middle")
    every = int(np.ceil(_LEAST_ROW_MM / row_mm - 1e-9))
    plot.y_axis("Flash rate (Hz)", [(row + 0.5, _label(trains)) for row, trains in enumerate(rates)][::every])
    shades = [
        (Mark(Shape.SQUARE, GREY, shade, 1, 0.05), f"over {db} dB") for shade, db in zip(SHADES, _STEPS_DB, strict=True)
    ]
    panel.title("", [(Mark(Shape.SQUARE, RED, "white", 1), "1, 2 and 3 times the rate"), *shades])
    sheet.save(path)


def _label(trains: RateTrains) -> str:
    eyes = f" {trains.eyes or 'unknown'}" if trains.is_split_by_eyes else ""
    return f"{trains.frequency_hz:g}{eyes}"
