"""The table that lists a cohort's recordings and their groups."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

from ...drivers.files.tables import LIMIT_BYTES, parse_table
from ...protocols.errors import InputError
from ...protocols.text import read_typed

MAX_ROWS = 10_000
_COLUMNS = {
    "path": ("session", "recording", "file", "folder", "filename"),
    "group": ("cohort", "condition"),
    "subject": ("person", "participant", "participant_id", "patient", "subject_id", "id"),
    "channels": (),
    "unit": (),
    "rate": ("rate_hz",),
    "events": (),
    "flashes": (),
}


@dataclass(frozen=True)
class Listed:
    """A recording and its reading options. `origin` names its row or file in messages."""

    origin: str
    path: Path
    group: str
    subject: str = ""
    channels: str = ""
    unit: str | None = None
    rate_hz: float | None = None
    events: Path | None = None
    flashes: str | None = None


def read_cohort_table(table: Path) -> list[Listed]:
    """Groups that differ only in case, spacing or a final full stop take their first spelling."""
    rows = parse_table(
        read_typed(table, limit_bytes=LIMIT_BYTES), table.name, _COLUMNS, ["path", "group"], max_rows=MAX_ROWS
    )
    if not rows:
        raise InputError(f"{table.name} has no rows. Give 1 to {MAX_ROWS}, one for each recording.")
    listed: dict[Path, Listed] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        if not row.text("path") or not row.text("group"):
            raise InputError(f"{row.origin} needs both a path and a group. Fill them in, or remove the row.")
        if (path := _located(row.text("path"), table)) in listed:
            raise InputError(f"{row.origin} lists the same recording as {listed[path].origin}. Remove one.")
        group = " ".join(unicodedata.normalize("NFC", row.text("group")).split())
        listed[path] = Listed(
            origin=row.origin,
            path=path,
            group=spellings.setdefault(unicodedata.normalize("NFKC", group).casefold().rstrip("."), group),
            subject=unicodedata.normalize("NFKC", row.text("subject")),
            channels=row.text("channels"),
            unit=row.text("unit") or None,
            rate_hz=row.number("rate"),
            events=_located(row.text("events"), table) if row.text("events") else None,
            flashes=row.text("flashes") or None,
        )
    return list(listed.values())


def _located(text: str, table: Path) -> Path:
    """Relative to the table, with either kind of slash."""
    paths = [table.parent / spelling for spelling in (text, text.replace("\\", "/"))]
    return next((path for path in paths if path.exists()), paths[0]).resolve()
