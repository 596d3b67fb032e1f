"""From a template and plain data to a PDF."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import matplotlib
import typst

from .fonts import missing_from, warn_of_boxes

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_BOXES = "Boxes stand for characters that no font on this computer has."


def typeset(template: str, data: Mapping[str, object], folder: Path) -> bytes:
    """`template` names a file of this package, which reads `data` as data.json and finds its figures in `folder`."""
    for path in Path(__file__).parent.glob("*.typ"):
        shutil.copy(path, folder)
    needs_search = needs_other_fonts(text := json.dumps(data, ensure_ascii=False))
    if needs_search:
        from matplotlib.font_manager import findSystemFonts

        if missing := missing_from(text, [str(_FONTS / "DejaVuSans.ttf"), *findSystemFonts()]):
            warn_of_boxes(missing, "the report")
            data = {**data, "notice": f"{data['notice']} {_BOXES}"}
    (folder / "data.json").write_text(json.dumps(data), encoding="utf-8")
    return typst.compile(str(folder / template), font_paths=[str(_FONTS)], ignore_system_fonts=not needs_search)


def needs_other_fonts(text: str) -> bool:
    """Searching the computer's fonts is slow, and only scripts such as Chinese need them."""
    return bool(missing_from(text, [str(_FONTS / "DejaVuSans.ttf")]))
