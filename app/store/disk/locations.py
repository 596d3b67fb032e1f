"""Where Photic keeps sessions, protocols and settings, and what it calls them."""

import os
import re
from datetime import datetime
from functools import partial
from pathlib import Path
from urllib.parse import unquote_to_bytes

import platformdirs


def data_folder() -> Path:
    """Holds the sessions, the user's protocols and the settings."""
    return Path(os.environ.get("PHOTIC_HOME") or platformdirs.user_data_path("Photic", appauthor=False))


def sessions_folder() -> Path:
    return data_folder() / "sessions"


def protocols_folder() -> Path:
    return data_folder() / "protocols"


def safe_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:40]


def new_session_folder(label: str) -> Path:
    stem = "_".join(filter(None, [f"{datetime.now():%Y-%m-%d_%H%M%S}", safe_name(label)]))
    folder, copies = sessions_folder() / stem, 1
    while folder.exists():
        copies += 1
        folder = sessions_folder() / f"{stem}_{copies}"
    return folder


def elsewhere_list(*, simulated: bool) -> Path:
    """The sessions that were saved outside `sessions_folder`: on each line a path, a tab and a code."""
    return data_folder() / ("simulated-elsewhere.txt" if simulated else "sessions-elsewhere.txt")


def remember_session(folder: Path, code: str, *, simulated: bool) -> str | None:
    """Make a session part of its subject's history wherever it is. Returns a warning if that fails."""
    folder = Path(os.path.realpath(folder))
    if folder.parent == Path(os.path.realpath(sessions_folder())) and not folder.name.startswith("."):
        return None
    line = _escaped(os.fsencode(folder)) + b"\t" + _escaped(code.encode(errors="surrogateescape"))
    try:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(elsewhere_list(simulated=simulated), "ab", opener=partial(os.open, mode=0o600)) as file:
            file.write(b"\n" + line)  # an editor or a crash may have left the last line open
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return (
            f"Where this session is saved could not be noted in Photic's data folder ({error.strerror}), so later "
            "sessions will not know of it or its PPRs. Copy it among your sessions."
        )
    return None


def _escaped(text: bytes) -> bytes:
    return re.sub(rb"[%\t\n\r]", lambda found: b"%%%02X" % found[0][0], text)


def _unescaped(text: bytes) -> str:
    return unquote_to_bytes(text).decode(errors="surrogateescape")


def sessions_elsewhere(*, simulated: bool) -> dict[Path, str | None]:
    """Each with its subject's code, which tells whose it was if it is gone by now.

    Raises OSError if the list cannot be read.
    """
    try:
        lines = elsewhere_list(simulated=simulated).read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return {}
    if any(b"\0" in line for line in lines):  # as when an editor has saved it as UTF-16
        raise OSError("it is not a list of paths")
    entries = [line.partition(b"\t") for line in lines if line.strip()]
    return {Path(_unescaped(path)): _unescaped(code) if tab else None for path, tab, code in entries}
