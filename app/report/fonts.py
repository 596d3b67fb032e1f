"""Which characters would print as boxes."""

import contextlib
import warnings
from collections.abc import Iterable

from matplotlib.ft2font import FT2Font

from ...protocols.errors import InputWarning


def missing_from(text: str, fonts: Iterable[str]) -> str:
    """The visible characters that none of the font files has, each once."""
    missing = [character for character in dict.fromkeys(text) if character.isprintable() and not character.isspace()]
    for path in fonts:
        if missing and "lastresort" not in path.lower():  # which has a box for everything
            with contextlib.suppress(OSError, RuntimeError):  # a damaged font
                font = FT2Font(path)
                missing = [character for character in missing if not font.get_char_index(ord(character))]
    return "".join(missing)


def warn_of_boxes(missing: str, where: str) -> None:
    warnings.warn(
        f"No font was found for {missing[:20]!r} (U+{ord(missing[0]):04X}), so {where} shows boxes in their place. "
        "Install a font for that script, or write the text in another.",
        InputWarning,
        stacklevel=2,
    )
