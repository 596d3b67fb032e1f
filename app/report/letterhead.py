"""The clinic's name and logo, which head every report."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageOps

from ...protocols.errors import InputError
from ..store import settings
from ..store.disk.locations import data_folder
from ..store.disk.safe_writing import replacing

LONGEST_NAME = 120
_FORMATS = ("PNG", "JPEG")
_MOST_BYTES = 20_000_000
_MOST_PIXELS = 25_000_000
_KEPT_PIXELS = (480, 160)  # over 300 dpi as printed, and a small part of a report's size


@dataclass(frozen=True)
class Letterhead:
    name: str
    logo: Path | None  # a PNG that has just been read whole


def letterhead() -> Letterhead:
    """A logo that is missing or broken is left out, so that it never stands in a report's way."""
    return Letterhead(name=_one_line(settings.load().clinic)[:LONGEST_NAME], logo=_usable_logo())


def set_letterhead(*, name: str | None = None, logo: Path | None = None, remove_logo: bool = False) -> None:
    """What is not given stays. Nothing changes if the name or the logo is refused."""
    name = None if name is None else _one_line(name)
    if name and len(name) > LONGEST_NAME:
        raise InputError(f"The clinic's name has {len(name)} characters. Shorten it to {LONGEST_NAME}.")
    picture = _as_kept(logo) if logo else None
    if name is not None:
        settings.save(clinic=name)
        if settings.load().clinic != name:
            raise InputError(f"The clinic's name could not be saved. Check that {data_folder()} can be written to.")
    if picture:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(_logo_path()) as temporary:
            temporary.write_bytes(picture)
    elif remove_logo:
        _logo_path().unlink(missing_ok=True)


def _one_line(name: str) -> str:
    # Control characters go, and bytes that the terminal could not decode; the joiners that some scripts need stay.
    return " ".join("".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in name).split())


def _logo_path() -> Path:
    return data_folder() / "logo.png"


def _usable_logo() -> Path | None:
    path = _logo_path()
    try:
        _read(path, ("PNG",))
        with Image.open(path) as image:
            image.verify()  # the checksums, which reading passes over and Typst does not
    except (InputError, OSError, SyntaxError):
        return None
    return path


def _as_kept(path: Path) -> bytes:
    image, kept = _read(path, _FORMATS), io.BytesIO()
    image.thumbnail(_KEPT_PIXELS)
    image.info.clear()
    image.save(kept, "PNG")
    return kept.getvalue()


def _read(path: Path, formats: tuple[str, ...]) -> Image.Image:
    limits = f"{_MOST_BYTES / 1e6:g} MB and {_MOST_PIXELS / 1e6:g} megapixels"
    too_large = InputError(f"The logo {path} is too large. Choose one under {limits}.")
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}. Choose the logo's PNG or JPEG file.")
        if path.stat().st_size > _MOST_BYTES:
            raise too_large
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=formats) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise too_large
            upright = ImageOps.exif_transpose(image)
            # Converting would clip 16-bit greys to white.
            return (upright.point(lambda grey: grey / 257) if upright.mode == "I;16" else upright).convert("RGBA")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(f"The logo {path} cannot be read as a picture. Save it as a PNG or JPEG file.") from None
