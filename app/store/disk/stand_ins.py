"""Photic's own files are saved even while another program holds them: `report.new-1.pdf` stands in for `report.pdf`.

For as long as there are stand-ins, the one with the highest number is the file. Every step here keeps that true.
"""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from .held_files import HeldOpenError, patiently
from .safe_writing import replacing


def latest(path: Path) -> Path:
    """Where what was last saved as `path` is."""
    return [path, *_stand_ins(path).values()][-1]


def saving(path: Path) -> contextlib.AbstractContextManager[Path]:
    """Like `replacing`, but a held file does not make it fail. `latest` then says where it went."""
    return replacing(path, move=_move)


def save_text(path: Path, text: str) -> None:
    with saving(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def tidy(path: Path) -> None:
    """Give the latest its proper name and delete the rest, as far as other programs allow."""
    with contextlib.suppress(OSError):
        if stand_ins := list(_stand_ins(path).values()):
            if all([_deleted(older) for older in stand_ins[:-1]]):  # noqa: C419 - each is tried
                stand_ins[-1].replace(path)


def discard(path: Path) -> None:
    """Delete it under all its names, as far as other programs allow."""
    for name in (path, *_stand_ins(path).values()):
        _deleted(name)


def notice(path: Path) -> str | None:
    """What to tell the user while `path` is not the latest."""
    if (current := latest(path)) == path:
        return None
    return f"{path.name} is out of date, since another program has it open. The current one is {current}."


def _move(temporary: Path, path: Path) -> None:
    if not (taken := _stand_ins(path)):
        with contextlib.suppress(HeldOpenError):
            patiently(lambda: temporary.replace(path), path)
            return
    stand_in = path.with_name(f"{path.stem}.new-{max(taken, default=0) + 1}{path.suffix}")
    patiently(lambda: temporary.replace(stand_in), temporary)
    tidy(path)


def _stand_ins(path: Path) -> dict[int, Path]:
    """By rising number."""
    pattern = re.compile(rf"{re.escape(path.stem)}\.new-([0-9]+){re.escape(path.suffix)}")
    return dict(sorted((int(found[1]), name) for name in _beside(path) if (found := pattern.fullmatch(name.name))))


def _beside(path: Path) -> Iterator[Path]:
    with contextlib.suppress(OSError):
        yield from path.parent.iterdir()


def _deleted(path: Path) -> bool:
    try:
        path.unlink(missing_ok=True)
    except OSError:
        return False
    return True
