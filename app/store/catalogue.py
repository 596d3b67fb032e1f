"""The sessions in the data folder, read lightly enough to list thousands."""

import os
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from ...protocols.errors import InputError
from .disk.locations import sessions_folder
from .event_log import status_of
from .events import SessionEnded, parse_event
from .folder import is_session, read_info
from .review_file import read_review
from .schema import EVENTS_FILE, Subject


@dataclass(frozen=True)
class Entry:
    folder: Path
    status: str
    recorded: str = ""
    subject: Subject = Subject()  # noqa: RUF009 - it is frozen
    test: str = ""
    operator: str = ""
    is_damaged: bool = False


def list_sessions() -> list[Entry]:
    """The newest first."""
    root = sessions_folder()
    folders = [path for path in root.glob("[!.]*") if is_session(path)]
    return sorted(map(_entry, folders), key=_age, reverse=True)


def _age(entry: Entry) -> tuple[str, str]:
    """A recording with no date goes by its folder's name, which begins with the day that it was imported."""
    return entry.recorded if entry.recorded[:1].isdigit() else entry.folder.name, entry.folder.name


def _entry(folder: Path) -> Entry:
    try:
        info, review, end = read_info(folder), read_review(folder), _end_of(folder / EVENTS_FILE)
    except (InputError, OSError):
        return Entry(folder, "damaged", test=folder.name, is_damaged=True)
    return Entry(
        folder,
        status=status_of(info, end) + (", simulated" if info.simulated else ""),
        recorded=info.when,
        subject=review.subject or info.subject,
        test=info.test_name,
        operator=info.operator,
    )


def _end_of(log: Path) -> SessionEnded | None:
    with log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 500))
        last = file.read().rstrip().rpartition(b"\n")[2]
    try:
        event = parse_event(last)
    except ValidationError:
        return None
    return event if isinstance(event, SessionEnded) else None
