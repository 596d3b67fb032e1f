"""Maps of the response over the scalp."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ....dsp.arrays import runs
from ...analysis.views.figure_data import round_up
from ...analysis.views.scalp import Place, interpolated
from .colours import GREY, SHADES
from .svg import WIDTH_MM, Mark, Pen, Shape, Sheet, number, rectangle

CAPTION = (
    "The size of the response at each site, for each driven rate, on one scale. The nose is at the top. At a filled "
    "dot the response stands clear of the noise. At an open one it does not and is drawn as 0, so judge the sides by "
    "the profile. A cross is an unusable site. Shades between sites are interpolated. A response at the recording's "
    "reference shows at every other site."
)
_IN_ROW, _ROW_MM, _LEGEND_MM, _RING_MM = 6, 32.0, 5.0, 10.8
_HEAD = 1.14  # as a share of the ring through Fpz, T8 and Oz
_PIXELS = 110
_SHADES = ("#f4f8fc", *SHADES)
_CLEAR, _IN_NOISE = Mark(Shape.CIRCLE, "white", "black", 0.5, 0.12), Mark(Shape.CIRCLE, GREY, "white", 0.36, 0.12)
_UNUSABLE = Mark(Shape.CROSS, radius_mm=0.5)

SiteSizes = Mapping[str, float]  # in µV


def draw_scalp(path: Path, maps: Sequence[tuple[str, SiteSizes]], places: Mapping[str, Place]) -> None:
    """Write an SVG with a head for each title and its sizes."""
    sheet = Sheet(_LEGEND_MM + _ROW_MM * math.ceil(len(maps) / _IN_ROW))
    largest_uv = max(size for _, sizes in maps for size in sizes.values()) or 1.0
    grain_uv = round_up(largest_uv / 100)
    edges_uv = grain_uv * math.ceil(largest_uv / len(_SHADES) / grain_uv) * np.arange(len(_SHADES) + 1)
    for index, (title, sizes) in enumerate(maps):
        x, top = WIDTH_MM * (index % _IN_ROW + 0.5) / _IN_ROW, _LEGEND_MM + _ROW_MM * (index // _IN_ROW)
        sheet.text(x, top + 2, title, "middle", bold=True)
        _draw_head(sheet, (x, top + 18), sizes, places, edges_uv[1:-1].tolist())
    names = [f"{number(low)}\N{EN DASH}{number(high)} µV" for low, high in pairwise(edges_uv)]
    keys = [Mark(Shape.SQUARE, GREY, shade, 1, 0.05) for shade in _SHADES]
    sheet.legend(WIDTH_MM - 2, 2, list(zip(keys, names, strict=True)))
    sheet.save(path)


def _draw_head(
    sheet: Sheet, centre: tuple[float, float], sizes: SiteSizes, places: Mapping[str, Place], steps_uv: Sequence[float]
) -> None:
    (x, y), radius = centre, _HEAD * _RING_MM
    grid, pixel = _HEAD * (2 * (np.arange(_PIXELS) + 0.5) / _PIXELS - 1), 2 * radius / _PIXELS
    xs, ys = np.meshgrid(grid, -grid)
    surface = interpolated({places[site]: size for site, size in sizes.items()}, xs, ys)
    surface[np.hypot(xs, ys) > _HEAD] = np.nan
    for shade, step_uv in zip(_SHADES, (0, *steps_uv), strict=True):
        rows = (
            rectangle(x - radius + start * pixel, y - radius + row * pixel, (stop - start) * pixel, 1.2 * pixel)
            for row, above in enumerate(surface >= step_uv)
            for start, stop in runs(above)
        )
        sheet.fill("".join(rows), shade)
    sheet.mark(x, y, Mark(Shape.CIRCLE, fill="none", radius_mm=radius, edge_mm=0.35))
    sheet.stroke(f"M{x - 1.5:.2f} {y - radius:.2f}l1.5 -1.6l1.5 1.6", Pen(width_mm=0.3))
    sheet.text(x - radius + 0.5, y - radius + 2, "L")
    sheet.text(x + radius - 0.5, y - radius + 2, "R", "end")
    for site, (right, front) in places.items():
        mark = _UNUSABLE if site not in sizes else _CLEAR if sizes[site] else _IN_NOISE
        sheet.mark(x + _RING_MM * right, y - _RING_MM * front, mark)
