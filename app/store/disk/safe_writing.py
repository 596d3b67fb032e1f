"""Writing files and folders whole or not at all, and never over a recording."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from ....protocols.errors import InputError
from .held_files import patiently
from .protection import require_no_session_file


def require_unused(path: Path) -> None:
    """A folder may exist if it is empty."""
    require_no_session_file(path)
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} already exists and is never overwritten. Choose a new or empty folder.")


@contextlib.contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """A private temporary folder whose contents become those of a new or empty one, if the block succeeds."""
    require_unused(folder)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder, ignore_cleanup_errors=True) as name:
        yield Path(name)
        for path in (folder, *Path(name).rglob("*")):
            with contextlib.suppress(OSError):  # not every file system has permissions
                path.chmod(0o700 if path.is_dir() else 0o600)
        for path in list(Path(name).iterdir()):
            rename(path, folder / path.name)
    sync_folder(folder)
    sync_folder(folder.parent)


def rename(path: Path, target: Path) -> Path:
    """A virus scanner may be looking into what has just been written."""
    return patiently(lambda: path.rename(target), path)


def _replace(temporary: Path, path: Path) -> None:
    patiently(lambda: temporary.replace(path), path)


@contextlib.contextmanager
def replacing(path: Path, move: Callable[[Path, Path], None] = _replace) -> Iterator[Path]:
    """A private temporary file that takes the place of `path`, whole, if the block succeeds.

    Raises HeldOpenError if another program keeps `path` open.
    """
    handle, name = tempfile.mkstemp(suffix=path.suffix, prefix=".partial-", dir=path.parent)
    os.close(handle)
    temporary = Path(name)
    try:
        yield temporary
        with patiently(lambda: temporary.open("rb+"), path) as file:  # Windows syncs only what is open for writing
            os.fsync(file.fileno())
        move(temporary, path)
        sync_folder(path.parent)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def replace_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def keep_aside(path: Path, *, now_at: Path | None = None) -> Path:
    """Give a file that cannot be used a name that no other has, such as `settings.kept-1.json`."""
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in itertools.count(1))
    return rename(now_at or path, next(name for name in names if not os.path.lexists(name)))


def kept_aside(path: Path) -> list[Path]:
    return sorted(path.parent.glob(f"{path.stem}.kept-*{path.suffix}"))


def sync_folder(folder: Path) -> None:
    """Make new names in a folder survive a power cut. Windows has no such call, nor have some shares."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
