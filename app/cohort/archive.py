"""The recordings in a folder, with its subfolders as groups."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...drivers.files.companions import with_companions
from ...drivers.files.readers import SUFFIXES
from ...protocols.errors import InputError
from ..store.folder import is_session
from .table import MAX_ROWS, Listed

_HEADERS_FIRST = (".vhdr", ".ahdr", ".lay", ".set")  # these name a recording's other files
_EVENTS = "_events.tsv"


@dataclass(frozen=True)
class Archive:
    listed: list[Listed]
    passed_over: list[Path]  # of no format that Photic reads


def read_archive(root: Path, *, skipping: Path) -> Archive:
    """Files directly in `root` form a group of its name. `skipping` is the folder that the results go to."""
    root, listed, passed_over = root.resolve(), [], []
    paths = list(islice(_entries(root, skipping.resolve()), 10 * MAX_ROWS + 1))
    taken: set[Path] = set()
    for path in sorted(paths, key=lambda path: (path.suffix.lower() not in _HEADERS_FIRST, path)):
        if path in taken or path.name.endswith(_EVENTS):
            continue
        if path.is_dir() or path.suffix.lower() in SUFFIXES:
            listed.append(_listed(path, root))
            taken.update(with_companions(path) if path.is_file() else ())
        else:
            passed_over.append(path)
    if not 0 < len(listed) <= MAX_ROWS or len(paths) > 10 * MAX_ROWS:
        amount = "too many files" if listed else "no recording or session"
        raise InputError(f"{root} holds {amount}. Give a folder with 1 to {MAX_ROWS} recordings or sessions.")
    return Archive(sorted(listed, key=lambda entry: entry.path), [path for path in passed_over if path not in taken])


def _entries(root: Path, skipped: Path) -> Iterator[Path]:
    """Files, and folders that are one recording or session. Hidden ones and links to folders are left alone."""
    for name, folders, files in os.walk(root):
        here = Path(name)
        if is_session(here) or here.suffix.lower() in SUFFIXES:
            folders.clear()
            yield here
        else:
            folders[:] = [folder for folder in folders if not folder.startswith(".") and here / folder != skipped]
            yield from (here / file for file in files if not file.startswith("."))


def _listed(path: Path, root: Path) -> Listed:
    parts, events = path.relative_to(root).parts, path.with_name(path.stem + _EVENTS)
    return Listed(
        origin="/".join(parts) or root.name,
        path=path,
        group=parts[0] if len(parts) > 1 else root.name,
        events=events if events.is_file() else None,
    )
