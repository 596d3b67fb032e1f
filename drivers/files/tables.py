"""Small tables as spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...protocols.errors import InputError

LIMIT_BYTES = 20_000_000
MAX_ROWS = 200_000  # an hour of flashes at 50 Hz, with a row for each
SEPARATORS = ("\t", ";", ",", "|")
_BLANKS = ("", "n/a", "na", "nan", "#n/a", "null", "none", "-")
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_HEADER_WITHIN = 30
_FILLED_LINE = re.compile(r"[^\s;,|].*")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # not a spreadsheet's error, such as #REF!
_UNIT = re.compile(r"[(\[]?(m?s|sec|seconds?|hz|[uµμm]?v|-)?[)\]]?", re.IGNORECASE)


class TooManyRowsError(InputError):
    """The table is refused before its rows are read."""


def plain(cell: str) -> str:
    """A cell without the invisible characters and odd spaces that pasting brings."""
    text = "".join(c for c in cell if unicodedata.category(c) != "Cf") if not cell.isascii() else cell
    return text.strip()


def are_units(cells: Sequence[str]) -> bool:
    """Whether these are a row of units, as stands under some tables' headings."""
    return any(cells) and all(_UNIT.fullmatch(cell) for cell in cells)


def column_key(heading: str) -> str:
    """`Frequency (Hz)` -> `frequency_hz`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", plain(heading)).casefold()).strip("_")


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that a table's numbers show; None where 1,234 could be read either way."""
    marks, doubtful = set(), set()
    for cell in cells:
        if match := re.fullmatch(r"[+\-−]?[\d.,'\s]*([.,])\d+(?:[eE][+-]?\d+)?", cell):
            (doubtful if _MAYBE_GROUPED.fullmatch(cell) else marks).add(match[1])
    if len(marks) == 1:
        return marks.pop()
    if not marks and doubtful == {","} and separator == ";":
        return ","
    return "." if not marks and "," not in doubtful else None


def parse_number(cell: str, mark: str | None) -> float:
    """Raises ValueError, which says what is wrong with the cell."""
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    if _MAYBE_GROUPED.fullmatch(text) and text[-4] != mark:
        raise ValueError("is ambiguous: its mark may be decimal or group thousands. Use decimal points only")
    if re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d+|[+-]?\d{1,3}(,\d{3})+\.\d+", text):
        text = text.replace(min(",.", key=text.index), "")
    try:
        if "_" not in text and math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise ValueError("is not a number. Write it as in 12.5")


@dataclass(frozen=True)
class Row:
    origin: str  # the file and line, for messages
    cells: Mapping[str, str]
    mark: str | None

    def text(self, column: str) -> str:
        """Empty where the cell is absent or says n/a."""
        cell = self.cells.get(column, "")
        return "" if cell.lower() in ("n/a", "#n/a") else cell

    def number(self, column: str) -> float | None:
        """None for a blank cell. An s or Hz after the number is allowed; other text raises InputError."""
        cell = self.cells.get(column, "")
        if cell.lower() in _BLANKS:
            return None
        try:
            return parse_number(re.sub(r"(?i)(?<=\d)\s*(s|hz)$", "", cell), self.mark)
        except ValueError as error:
            raise InputError(f"{self.origin}: {column} {cell[:40]!r} {error}.") from None


def parse_table(
    text: str,
    name: str,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str],
    *,
    max_rows: int = MAX_ROWS,
    check_row: Callable[[Mapping[str, str]], None] | None = None,
) -> list[Row]:
    """The rows under the first line that names the required columns.

    `columns` gives each known column's other spellings; the rest keep their own names.
    `check_row` sees each row's cells as they are read, so that it can refuse a table early.
    """
    names = {spelling: column for column, spellings in columns.items() for spelling in (column, *spellings)}
    lines = text.split("\n", 2000)
    filled = [number for number, line in enumerate(lines[:2000]) if line.strip(" \t;,")][:_HEADER_WITHIN]
    for number in filled:
        for separator in (*SEPARATORS, " "):
            keys = [column_key(cell) for cell in next(_reader(lines[number][:10_000], separator), [])]
            # A column's own name wins over another spelling of it.
            heads = [key if names.get(key) in keys else names.get(key, key) for key in keys]
            if set(required) <= set(heads) and (len(heads) > 1 or len(required) > 1):
                if twice := [column for column in columns if heads.count(column) > 1]:
                    raise InputError(f"{name}: the column {twice[0]} stands twice. Remove one.")
                body = "\n".join(lines[number + 1 :])
                if next(islice(_FILLED_LINE.finditer(body), max_rows, None), None):
                    raise TooManyRowsError(f"{name} has more rows than the limit of {max_rows:,}. Give fewer.")
                return _rows(name, body, number + 1, separator, heads, check_row)
    first = repr(lines[filled[0]][:80]) if filled else "empty"
    if text.startswith(("PK\x03\x04", "ÐÏ")):
        raise InputError(f"{name} is a spreadsheet's own file. Save it as CSV and give that.")
    raise InputError(
        f"{name}: no line names the columns {' and '.join(required)} (the first is {first}). "
        "Put the column names above the rows."
    )


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text.replace("\0", "")), delimiter=separator, skipinitialspace=True)


def _rows(
    name: str,
    body: str,
    lines_before: int,
    separator: str,
    heads: list[str],
    check_row: Callable[[Mapping[str, str]], None] | None,
) -> list[Row]:
    reader = _reader(body, separator)
    found = []
    try:
        for record in (record for record in reader if any(record)):
            cells, origin = [plain(cell) for cell in record], f"{name}, line {lines_before + reader.line_num}"
            if not any(cells) or _COMMENT.match(cells[0]) or [column_key(c) for c in cells] == heads:
                continue
            if not found and are_units(cells):
                if any(cell.strip("()[]").lower() == "ms" for cell in cells):
                    raise InputError(f"{origin} gives times in milliseconds. Give them in seconds.")
                continue
            if any(cells[len(heads) :]) or any("\n" in cell and separator in cell for cell in cells):
                raise InputError(
                    f"{origin} has more cells than there are columns, so it is ambiguous. Check its quotes; "
                    "with decimal commas, separate the cells by semicolons or tabs."
                )
            found.append((origin, dict(zip(heads, cells, strict=False))))
            if check_row:
                check_row(found[-1][1])
    except csv.Error as error:
        raise InputError(f"{name}, line {lines_before + reader.line_num}: {error}. Check its quotes.") from None
    mark = decimal_mark((cell for _, cells in found for cell in cells.values()), separator)
    return [Row(origin, cells, mark) for origin, cells in found]
