"""From a template and plain data to a PDF."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


def typeset(template: str, data: Mapping[str, object], folder: Path) -> bytes:
    """`template` names a file of this package, which reads `data` as data.json and finds its figures in `folder`."""
    for path in Path(__file__).parent.glob("*.typ"):
        shutil.copy(path, folder)
    (folder / "data.json").write_text(json.dumps(data), encoding="utf-8")
    needs_search = needs_other_fonts(json.dumps(data, ensure_ascii=False))
    return typst.compile(str(folder / template), font_paths=[str(_FONTS)], ignore_system_fonts=not needs_search)


def needs_other_fonts(text: str) -> bool:
    """Searching the computer's fonts is slow, and only scripts such as Chinese need them."""
    font = FT2Font(str(_FONTS / "DejaVuSans.ttf"))
    return any(not font.get_char_index(ord(character)) for character in set(text))
