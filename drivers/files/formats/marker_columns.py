"""The columns of a text recording that hold a mark on a few rows and are empty on the rest."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from ....dsp.arrays import Floats
from ..tables import column_key
from .delimited import Delimited

_MARKS = re.compile(
    r"(?:eeg_)?(?:element|marker|event|annotation|label|comment|note|trig(?:ger)?|stim(?:ulus|ulation)?|flash|photic|lamp)s?"
    r"(?:_?(?:id|code|value|name|text|label)(?:_?int)?)?"
)
_CODES = re.compile(r"\d{1,9}(?:\.0*)?(?::\d{1,9})*")  # OpenViBE joins those of one row by colons


def marker_columns(table: Delimited) -> dict[str, list[str]]:
    """Each row's text, by heading. A column of numbers that is mostly filled is a channel, and is not among them."""
    found = {heading: texts for heading, texts in table.texts.items() if _MARKS.fullmatch(column_key(heading))}
    for heading, column in zip(table.headings or (), table.columns, strict=False):
        if _MARKS.fullmatch(column_key(heading)) and np.isnan(column).mean() > 0.5:
            found[heading] = ["" if np.isnan(value) else f"{value:.10g}" for value in column.tolist()]
    return found


def marks_in(cell: str) -> list[str]:
    if _CODES.fullmatch(cell):
        return [code.partition(".")[0] for code in cell.split(":")]
    return [cell] if cell else []


def code_channels(columns: Mapping[str, list[str]], rows: Collection[int], n_samples: int) -> dict[str, Floats]:
    """Those that hold only codes, as trigger channels that rest at 0. `rows` has the sample of each row."""
    channels = {}
    for heading, cells in columns.items():
        marked = {row: cell for row, cell in zip(rows, cells, strict=True) if cell}
        if marked and all(map(_CODES.fullmatch, marked.values())):
            channels[heading] = np.zeros(n_samples)
            channels[heading][list(marked)] = [float(marks_in(cell)[0]) for cell in marked.values()]
    return channels
