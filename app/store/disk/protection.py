"""What no output may take the place of: a recording that was read, or any session's own files."""

import os
from collections.abc import Collection
from pathlib import Path

from ....protocols.errors import InputError
from ..schema import INFO_FILE, SESSION_FILES


def require_no_source(path: Path, sources: Collection[Path]) -> None:
    """A source may be a folder, as some vendors' recordings are."""
    for place in _places(path):
        if any(_is_same_file(place, source) for source in sources):
            raise InputError(f"{path} is part of the recording itself and is never overwritten. Choose another name.")


def require_no_session_file(path: Path) -> None:
    """The names are reserved even while a session lacks the file. Other names in its folder are free."""
    for place in _places(path):
        if _is_reserved(place.name.casefold()) and (place.parent / INFO_FILE).is_file():
            raise InputError(f"{path} is a session's own file and is never overwritten. Choose another name.")


def _is_same_file(one: Path, other: Path) -> bool:
    """Through links, and in any letter case, since many disks ignore it."""
    if os.path.realpath(one).casefold() == os.path.realpath(other).casefold():
        return True
    try:
        return one.samefile(other)
    except OSError:
        return False


def _is_reserved(name: str) -> bool:
    stand_ins = ("review.kept-", "review.new-", "scan.new-", "results.new-", "report.new-")
    return name in SESSION_FILES or name.startswith(stand_ins)


def _places(path: Path) -> list[Path]:
    """The name itself, what it links to, and the folders that hold it."""
    target = Path(os.path.realpath(path))
    return [Path(os.path.realpath(path.parent), path.name), target, *target.parents]
