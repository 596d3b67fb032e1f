"""Events tables: ours, with a rate per train, or a BIDS events file with a vendor's labels."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import numpy as np

from ...protocols.errors import InputError
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ...protocols.text import read_text
from .legacy_text import encoding_of_labels
from .recording import Annotation
from .tables import LIMIT_BYTES, MAX_ROWS, Row, TooManyRowsError, parse_table

MAX_TRAINS = 2000
_COLUMNS = {
    "onset": ("onset_s", "onset_sec", "start", "start_s"),
    "duration": ("duration_s", "duration_sec"),
    "frequency_hz": ("frequency", "freq", "freq_hz", "rate_hz"),
}
_GRAINS_S = (1.0, 0.5, 0.1, 0.05, 0.01)
_LABELS = ("trial_type", "value", "label", "description", "annotation", "event", "type")


@dataclass(frozen=True)
class ListedTrain:
    """A train as a table's row states it; its onset counts from the recording's first sample."""

    onset_s: float
    duration_s: float
    frequency_hz: float


@dataclass(frozen=True)
class EventsTable:
    """Rows with a rate are trains; the labels of the other rows are annotations."""

    trains: tuple[ListedTrain, ...]
    annotations: tuple[Annotation, ...]
    files: tuple[Path, ...] = field(default=(), compare=False)  # what it was read from
    samples: tuple[float | None, ...] = ()  # the `sample` column, for each train and then each annotation

    def at_rate(self, rate_hz: float) -> "EventsTable":
        """With the onsets of the `sample` column, where those stated are only these rounded."""
        rows = (*self.trains, *self.annotations)
        pairs = [(row.onset_s, at / rate_hz) for row, at in zip(rows, self.samples, strict=False) if at is not None]
        if not pairs:
            return self
        stated_s, exact_s = np.array(pairs).T
        grain_s = next((grain for grain in _GRAINS_S if np.allclose(stated_s, grain * np.rint(stated_s / grain), 0)), 0)
        if not 1.5 / rate_hz < np.abs(stated_s - exact_s).max() <= grain_s + 1 / rate_hz:
            return self
        onsets_s = [row.onset_s if at is None else at / rate_hz for row, at in zip(rows, self.samples, strict=True)]
        trains = (replace(row, onset_s=at_s) for row, at_s in zip(self.trains, onsets_s, strict=False))
        notes = zip(self.annotations, onsets_s[len(self.trains) :], strict=True)
        annotations = sorted(replace(note, onset_s=at_s) for note, at_s in notes)
        return EventsTable(tuple(trains), tuple(annotations), self.files)


def read_events(path: Path) -> EventsTable:
    text = read_text(path, limit_bytes=LIMIT_BYTES, find_encoding=encoding_of_labels)
    return replace(parse_events(text, path.name), files=(path,))


def parse_events(text: str, name: str) -> EventsTable:
    """`name` is what error messages call the table."""
    rows = _rows_within_limits(text, name)
    trains: list[tuple[ListedTrain, float | None]] = []
    annotations: list[tuple[Annotation, float | None]] = []
    for row in rows:
        onset_s, duration_s, frequency_hz = map(row.number, _COLUMNS)
        labels = dict.fromkeys(filter(None, map(row.text, _LABELS)))
        if onset_s is None:
            if frequency_hz is not None:
                raise InputError(f"{row.origin}: the train has no onset. Give it in seconds.")
        elif frequency_hz:
            trains.append((_train(row, onset_s, duration_s, frequency_hz), _sample(row)))
        elif "frequency_hz" in row.cells and not labels and frequency_hz is None:
            raise InputError(f"{row.origin}: the train has no frequency_hz. Give it, or remove the row.")
        else:
            annotations += [(Annotation(onset_s, duration_s or 0.0, label), _sample(row)) for label in labels]
    if not trains and not annotations:
        raise InputError(f"{name} lists no trains. Give a row for each, under onset, duration and frequency_hz.")
    annotations.sort(key=lambda pair: pair[0])
    samples = tuple(sample for _, sample in (*trains, *annotations)) if "sample" in rows[0].cells else ()
    return EventsTable(tuple(train for train, _ in trains), tuple(note for note, _ in annotations), samples=samples)


def _sample(row: Row) -> float | None:
    """A column of that name may hold something else, which is no fault."""
    try:
        return row.number("sample")
    except InputError:
        return None


def _rows_within_limits(text: str, name: str) -> list[Row]:
    limits = f"the limit is {MAX_TRAINS} trains, and {MAX_ROWS} rows with the labels. List fewer."
    trains = count(1)

    def count_train(cells: Mapping[str, str]) -> None:
        if re.search("[1-9]", cells.get("frequency_hz", "")) and next(trains) > MAX_TRAINS:
            raise InputError(f"{name} lists too many trains; {limits}")

    try:
        return parse_table(text, name, _COLUMNS, ["onset"], check_row=count_train)
    except TooManyRowsError:
        raise InputError(f"{name} has too many rows; {limits}") from None


def _train(row: Row, onset_s: float, duration_s: float | None, frequency_hz: float) -> ListedTrain:
    if not MIN_RATE_HZ <= frequency_hz <= 1.02 * MAX_RATE_HZ:
        raise InputError(f"{row.origin}: frequency_hz {frequency_hz:g} is not allowed. Give 0.5 to 60 Hz.")
    if duration_s is None or not 0 < duration_s <= 3600:
        given = row.cells.get("duration", "")
        raise InputError(f"{row.origin}: duration {given!r} is not allowed. Give above 0 and up to 3600 s.")
    return ListedTrain(onset_s, duration_s, frequency_hz)
