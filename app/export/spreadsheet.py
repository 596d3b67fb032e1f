"""Writing CSV that spreadsheets open properly."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..store.disk.safe_writing import replacing

FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """UTF-8 with the mark that Excel needs to know it. A value that is absent is an empty cell."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, head))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, float):
        return f"{value:.9g}"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return str(value)
    # Where the list separator is a semicolon, what follows one starts a cell too.
    parts = " ".join(value.split()).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(FORMULA_STARTS) else part for part in parts)
