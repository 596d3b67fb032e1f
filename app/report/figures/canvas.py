"""What the figures drawn with matplotlib have in common."""

from __future__ import annotations

import contextlib
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .colours import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH_IN = 7.2
# For users' labels in Chinese or Japanese. With none of them, such a label prints as boxes, which shows by itself.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "WenQuanYi Micro Hei", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
_STYLE = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlepad": 4,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "legend.handlelength": 1.2,
    "legend.columnspacing": 1.0,
    "text.parse_math": False,  # users' labels may hold $
}


@contextlib.contextmanager
def drawing(path: Path, height_in: float, *, grey: bool = False) -> Iterator[Figure]:
    """A figure of the page's width, saved as a PNG on leaving. The style is global: one thread at a time.

    `grey` is for line drawings, which in 16 greys take a fraction of the room.
    """
    import matplotlib  # it is slow to load, and most reports need none of it
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    style = _STYLE | {"font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]}
    with matplotlib.rc_context(style):  # pyright: ignore[reportArgumentType]
        figure = Figure((WIDTH_IN, height_in), dpi=170)
        yield figure
        _save(figure, path, grey=grey)


def _save(figure: Figure, path: Path, *, grey: bool) -> None:
    """With 16 levels of each primary colour, which takes far less room in a PDF than 256."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    if grey:
        figure.set_dpi(220)  # spikes need more than plots do
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    levels = (pixels[..., 1] if grey else pixels[..., :3]) // 16 * 17
    Image.fromarray(levels).save(path, format="png", compress_level=1)


def explain_absence(axes: Axes, reason: str) -> None:
    """Write the reason in place of a plot."""
    axes.set(xticks=[], yticks=[])
    axes.text(
        0.5,
        0.5,
        textwrap.fill(f"Not drawn: {reason}.", 38),
        ha="center",
        va="center",
        color=GREY,
        transform=axes.transAxes,
    )


def legend_above(axes: Axes, columns: int) -> None:
    """On the title's line, where it covers no data."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, borderaxespad=0, borderpad=0.2)
