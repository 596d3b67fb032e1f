"""The numbers in a large CSV or TSV file, whatever its separator and decimal mark."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....dsp.arrays import Floats
from ....protocols.errors import InputError
from ....protocols.text import read_text
from ..tables import SEPARATORS, are_units, decimal_mark, parse_number, plain
from .row_times import CLOCK

LIMIT_BYTES = 300_000_000
_SAMPLED_LINES = 300
_NUMBER = re.compile(r"[+\-−]?[\d.,'\s]*\d[.,]?(?:[eE][+-]?\d+)?")
_FRACTION = re.compile(r"[+\-−]?\d*[.,]\d+")
_MISSING = ("", "nan", "n/a", "na", "#n/a", "null", "inf", "-inf")


@dataclass(frozen=True)
class Delimited:
    """A text file of samples, with its numeric columns apart from the others."""

    preamble: str  # whatever stands above the headings
    headings: list[str] | None  # of the numeric columns
    columns: Floats  # (columns, rows)
    texts: dict[str, list[str]]  # the other columns, by heading
    stamps: list[str] | None  # the column of times of day, with or without dates
    warnings: tuple[str, ...]


def read_delimited(path: Path) -> Delimited:
    all_lines = read_text(path, limit_bytes=LIMIT_BYTES).split("\n")
    line_numbers = [number for number, line in enumerate(all_lines, 1) if line.strip(' \t;,"\0')]
    lines = [all_lines[number - 1] for number in line_numbers]
    separator, first = _layout(path.name, lines)
    sample = [_cells(line, separator) for line in lines[first : first + _SAMPLED_LINES]]
    width = max((len(cells) for cells in sample), key=[len(cells) for cells in sample].count)
    while first > 1 and _is_remark(_cells(lines[first - 1], separator)):
        first -= 1
    above = _headings(lines[:first], separator)
    if separator == "," and 1 < len(above) < width - 1 and not any("." in cell for cell in sample[0]):
        raise InputError(
            f"{path.name} has {len(above)} headings over {width} cells, so its commas are ambiguous. "
            "With decimal commas, save it with semicolons or tabs between the cells."
        )
    headings = [*above, *[""] * width][:width] if len(above) >= max(1, width - 1) else None
    rows = [cells for cells in sample if len(cells) == width]
    numeric = [
        at for at in range(width) if _is_numeric([cells[at] for cells in rows], headings[at] if headings else "")
    ]
    mark = decimal_mark((cells[at] for cells in rows for at in numeric), separator)
    body, warnings = lines[first:], ()
    if len(_cells(body[-1], separator)) < width:
        body, warnings = body[:-1], (f"The last line of {path.name} is cut short and was left out.",)
    clock_at = _clock_column(rows, _cells(body[-1], separator))
    if clock_at is not None and not CLOCK.search(_cells(body[-1], separator)[clock_at]):
        body, warnings = body[:-1], (f"The last line of {path.name} has no time, and was left out.",)
    columns = _quickly(body, separator, numeric, mark, width)
    if columns is None:
        columns = _carefully(path.name, body, line_numbers[first:], separator, numeric, mark, width, len(above))
    names = [*headings, *above[width:]] if headings else []  # most rows may leave out the last columns
    others = [at for at, name in enumerate(names) if at not in numeric and name]
    found: dict[int, list[str]] = {at: [] for at in (*others, clock_at) if at is not None}
    for line in body if found else []:
        cells = _cells(line, separator)
        for at, column in found.items():
            column.append(cells[at] if at < len(cells) else "")
    preamble = "\n".join(lines[: first - bool(headings)])
    return Delimited(
        preamble=preamble,
        headings=headings and [headings[at] for at in numeric],
        columns=columns,
        texts={names[at]: found[at] for at in others},
        stamps=None if clock_at is None else found[clock_at],
        warnings=warnings,
    )


def _is_remark(cells: list[str]) -> bool:
    """Whether this is a row of a stamp and a text with no samples, as Mind Monitor writes for a blink."""
    return len(cells) > 2 and bool(CLOCK.search(cells[0])) and bool(cells[-1]) and not any(cells[1:-1])


def _clock_column(rows: list[list[str]], last: list[str]) -> int | None:
    """The first column of times of day that has moved on by the last row."""
    for at, cell in enumerate(last[: len(rows[0])]):
        if cell != rows[0][at] and sum(bool(CLOCK.search(cells[at])) for cells in rows) > len(rows) / 2:
            return at
    return None


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line or len(line) > 100_000:
        return [plain(cell) for cell in (line.split() if separator == " " else line.split(separator))]
    return [
        plain(cell) for cell in next(csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True))
    ]


def _headings(lines: list[str], separator: str) -> list[str]:
    """The last of the lines above the numbers; a row of units joins the row over it, as in `O1 (µV)`."""
    last = _cells(lines[-1], separator) if lines and not lines[-1].startswith("%") else []
    if len(lines) > 1 and are_units(last) and len(names := _cells(lines[-2], separator)) == len(last):
        units = (unit.strip("()[]-") for unit in last)
        return [
            f"{name} ({unit})" if unit and "(" not in name else name for name, unit in zip(names, units, strict=True)
        ]
    return last


def _is_numeric(cells: list[str], heading: str) -> bool:
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    if not filled:  # an electrode that starts with NaN, rather than an empty column of remarks
        return bool(heading) and any(cells)
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > len(filled) / 2


def _layout(name: str, lines: list[str]) -> tuple[str, int]:
    """The separator, and the first line of numbers."""
    latest = min(len(lines) - 2, 60)
    near = lines[max(1, latest - 3) : latest + 1][::-1] if len(lines) > 3 else [""]
    probe = next((line for line in near if not re.search(r"[,;\t]{4}", line)), near[0])  # no row of a remark alone
    unquoted = re.sub(r'"[^"]*"', "", probe).strip()
    separator = next((mark for mark in (*SEPARATORS, " ") if mark in unquoted), ";")
    like_probe = sum(bool(_NUMBER.fullmatch(cell)) for cell in _cells(probe, separator))
    for number, line in enumerate(lines[:100] if probe else []):
        cells = [cell for cell in _cells(line, separator) if cell.lower() not in _MISSING]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        counts_up = len(cells) > 2 and cells[-3:] == [str(len(cells) - k) for k in (2, 1, 0)] and number == 0
        has_words = any(re.match(r"[^\W\d_]", cell) for cell in cells[:1]) and numbers != like_probe
        if numbers and 2 * numbers >= len(cells) and not (has_words or counts_up or line.startswith(("%", "#"))):
            return separator, number
        if 1 < numbers == like_probe - 1 and any(_FRACTION.fullmatch(cell) for cell in cells):
            return separator, number  # no heading, but a first sample with a damaged cell
    raise InputError(f"{name} holds no rows of numbers. Give a recording with one row for each sample.")


def _quickly(body: list[str], separator: str, numeric: list[int], mark: str | None, width: int) -> Floats | None:
    """None where a cell needs more care than numpy gives it."""
    if mark is None or separator == " " or any(line.count(separator) != width - 1 for line in body):
        return None
    if mark == "," and (separator == "," or any("." in line for line in body)):
        return None
    try:
        lines = [line.replace(",", ".") for line in body] if mark == "," else body
        return np.loadtxt(lines, delimiter=separator, usecols=numeric, quotechar='"', comments=None, ndmin=2).T
    except ValueError:
        return None


def _carefully(
    name: str,
    body: list[str],
    line_numbers: list[int],
    separator: str,
    numeric: list[int],
    mark: str | None,
    width: int,
    named: int,
) -> Floats:
    """Texts may stand beyond the usual `width`, in the columns that are `named`."""
    columns = np.full((len(numeric), len(body)), np.nan)
    for row, line in enumerate(body):
        cells = _cells(line, separator)
        if len(cells) <= numeric[-1] or any(cells[max(width, named) :]) or any(map(_NUMBER.fullmatch, cells[width:])):
            raise InputError(
                f"{name}, line {line_numbers[row]} has {len(cells)} cells in place of {width}. Mend or remove it."
            )
        for column, at in enumerate(numeric):
            try:
                if cells[at].lower() not in _MISSING:
                    columns[column, row] = parse_number(cells[at], mark)
            except ValueError as error:
                raise InputError(f"{name}, line {line_numbers[row]}: {cells[at][:40]!r} {error}.") from None
    return columns
