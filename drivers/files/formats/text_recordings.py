"""Recordings as text: OpenBCI GUI, BrainFlow, and plain CSV or TSV."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....dsp.arrays import Floats, bridge
from ....dsp.numbering import estimated_rate_hz, read_counter
from ...channels import Channel, ChannelKind, uv_per_unit
from ..pauses import with_joins
from ..recording import Annotation, Recording, from_numbered
from ..tables import column_key
from .delimited import Delimited, read_delimited
from .marker_columns import code_channels, marker_columns, marks_in
from .row_times import clock_seconds, time_rows

_TIME = re.compile(r"(?:times?|time_?stamps?|t|zeit|temps|время|seconds?|secs?)(?:_(?:s|sec|seconds|ms|msec|\d+_?hz))?")
_INDEX = re.compile(r"|index|sample|samples|sample_index|sample_number|n")
_COUNTER = re.compile(
    r"(?:(?:eeg|sample|packet|package|frame)_?)?(?:count(?:er)?|cnt|seq(?:uence)?(?:_?(?:number|num|no))?|zähler)"
    r"|(?:sample|packet|package|frame)_?(?:index|idx|id|number|num|no|nr)"
)
_AUXILIARY = re.compile(
    r"marker|event|epoch|trig|stim|accel|gyro|digital|analog|not used|other|battery|validation", re.IGNORECASE
)
_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*([^)\]]+?)\s*[)\]]|[_ /]([uµμmn]?V))", re.IGNORECASE)
_MUSE = {"TP9", "AF7", "AF8", "TP10"}
_UNIX_S = (9e8, 5e9)


@dataclass(frozen=True)
class _Layout:
    channels: dict[int, Channel]  # by column
    rate_hz: float | None = None  # as the file states it
    times_s: Floats | None = None
    counter: Floats | None = None
    warning: str | None = None


def read_text_recording(path: Path, rate_hz: float | None) -> Recording:
    """`rate_hz` serves a file that shows no rate."""
    table = _without_opening_zeros(read_delimited(path))
    layout = _openbci(table) or _brainflow(table) or _plain(table)
    columns = marker_columns(table)
    marks = list(columns.values())
    channels = {at: c for at, c in layout.channels.items() if not (table.headings and table.headings[at] in columns)}
    samples = table.columns[list(channels)]
    is_sample = _sample_rows(samples, marks)
    clock_s = clock_seconds(table.stamps) if table.stamps and layout.times_s is None else None
    times_s, clock_s, counter = (
        None if column is None else column[is_sample] for column in (layout.times_s, clock_s, layout.counter)
    )
    rows = time_rows(
        path.name,
        int(is_sample.sum()),
        times_s=times_s,
        clock_s=clock_s,
        counter=counter,
        stated_hz=layout.rate_hz,
        given_hz=rate_hz,
    )
    samples = samples if is_sample.all() else samples[:, is_sample]
    sample_of_row = np.maximum(np.cumsum(is_sample) - 1, 0)
    if codes := code_channels(columns, sample_of_row.tolist(), samples.shape[1]):
        samples = np.vstack([samples, *codes.values()])
    triggers = [Channel(heading, "", auxiliary=True, stated_kind=ChannelKind.TRIGGER) for heading in codes]
    fetch, gaps = from_numbered(samples, rows.numbers, rows.rate_hz)
    onsets_s = rows.numbers[sample_of_row] / rows.rate_hz
    annotations = [
        Annotation(float(onset_s), 0.0, text)
        for cells in marks
        for onset_s, cell in zip(onsets_s, cells, strict=True)
        for text in marks_in(cell)
    ]
    recording = Recording(
        name=path.name,
        rate_hz=rows.rate_hz,
        n_samples=int(rows.numbers[-1]) + 1,
        channels=(*channels.values(), *triggers),
        fetch=fetch,
        annotations=tuple(annotations),
        gaps=gaps,
        warnings=(*table.warnings, *filter(None, [layout.warning]), *rows.warnings),
    )
    return with_joins(recording, rows.joins)


def _without_opening_zeros(table: Delimited) -> Delimited:
    """OpenBCI GUI 5 begins with a row of zeros, also for the time, which is no sample."""
    if "openbci" not in table.preamble.lower() or not (first := int(np.argmax(table.columns.any(axis=0)))):
        return table
    texts = {heading: cells[first:] for heading, cells in table.texts.items()}
    return replace(table, columns=table.columns[:, first:], texts=texts, stamps=table.stamps and table.stamps[first:])


def _sample_rows(samples: Floats, marks: list[list[str]]) -> NDArray[np.bool_]:
    """False for each row that holds a mark and no sample, and so takes no time."""
    is_sample = np.ones(samples.shape[1], bool)
    for row in np.flatnonzero(np.isnan(samples).all(axis=0)):
        is_sample[row] = not any(texts[row] for texts in marks)
    return is_sample if is_sample.sum() > 2 else np.ones_like(is_sample)


def _seconds(times: Floats) -> Floats:
    """Unix times come in seconds or milliseconds."""
    times = bridge(times[None])[0]
    return times / 1000 if times[0] > 1000 * _UNIX_S[0] else times


def _openbci(table: Delimited) -> _Layout | None:
    rate = re.search(r"sample rate\s*=\s*([\d.]+)", table.preamble, re.IGNORECASE)
    if "openbci" not in table.preamble.lower() or rate is None:
        return None
    stated = re.search(r"number of channels\s*=\s*(\d+)", table.preamble, re.IGNORECASE)
    count = min(int(stated[1]) if stated else len(table.columns) - 4, len(table.columns) - 1)
    names = table.headings or [str(at) for at in range(len(table.columns))]
    time_at = next((at for at, column in enumerate(table.columns) if at > count and column[0] > _UNIX_S[0]), None)
    channels = {at: Channel(names[at]) for at in range(1, count + 1)}
    channels |= {at: Channel(names[at], "", auxiliary=True) for at in range(count + 1, len(names)) if at != time_at}
    return _Layout(
        channels=channels,
        rate_hz=float(rate[1]),
        times_s=None if time_at is None else _seconds(table.columns[time_at]),
        counter=table.columns[0],
    )


def _brainflow(table: Delimited) -> _Layout | None:
    """Its files name neither the board nor the columns. The board is told from their number and the rate."""
    stamped = [at for at, column in enumerate(table.columns) if _UNIX_S[0] < column[-1] < _UNIX_S[1]]
    if table.headings or len(table.columns) < 6 or not stamped or stamped[0] == 0:
        return None
    from ...eeg.board_table import signal_rows
    from ...eeg.boards import layouts_like

    times_s = _seconds(table.columns[stamped[0]])
    if not (matches := layouts_like(len(table.columns), stamped[0], estimated_rate_hz(times_s))):
        return None
    name, layout = next(iter(matches.items()))
    known = signal_rows(name, layout)
    channels = {row: Channel(str(number), known[row].unit) for number, row in enumerate(layout["eeg_channels"], 1)}
    channels |= {row: channel for row, channel in known.items() if row not in channels and channel.uv_per_unit}
    channels |= {
        row: Channel(f"Column {row + 1}", "", auxiliary=True)
        for row in range(1, len(table.columns))
        if row not in (*channels, stamped[0])
    }
    warning = f"Read as a BrainFlow file of a {name} board, with its EEG channels numbered from 1."
    return _Layout(
        channels=channels,
        rate_hz=float(layout["sampling_rate"]),
        times_s=times_s,
        counter=table.columns[0],
        warning=warning,
    )


def _plain(table: Delimited) -> _Layout:
    headings = table.headings or [str(number) for number in range(1, len(table.columns) + 1)]
    keys = [column_key(heading) for heading in headings]
    time_at = next((at for at, key in enumerate(keys) if _TIME.fullmatch(key)), None)
    times_s, warning = None, None
    counters = [at for pattern in (_COUNTER, _INDEX) for at, key in enumerate(keys) if pattern.fullmatch(key)]
    if time_at is not None:
        times_s = _seconds(table.columns[time_at])
        step = 1 / estimated_rate_hz(times_s)
        if keys[time_at].endswith(("_ms", "_msec")) and times_s[0] == table.columns[time_at, 0]:
            times_s = times_s / 1000
        elif step == 1:
            counters.append(time_at)
            times_s = None  # sample numbers, or milliseconds at 1000 Hz
        elif step > 0.03 and not re.search(r"sec|_s$|hz$", keys[time_at]):
            times_s, warning = times_s / 1000, f"The column {headings[time_at]!r} was read as milliseconds."
    channels = {}
    is_muse = {heading.upper() for heading in headings} >= _MUSE
    for at, heading in enumerate(headings):
        if at != time_at and not _INDEX.fullmatch(keys[at]):
            match = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading))
            label, unit = (
                (match[1], match[2] or match[3]) if match and uv_per_unit(match[2] or match[3]) else (heading, "")
            )
            auxiliary = bool(_AUXILIARY.match(label)) or at in counters
            channels[at] = Channel(label, "uV" if is_muse and not auxiliary else unit, auxiliary=auxiliary)
    stated = re.search(r"(?:rate|fs|sfreq)\D{0,12}(\d+(?:\.\d+)?)", table.preamble, re.IGNORECASE)
    return _Layout(
        channels=channels,
        rate_hz=float(stated[1]) or None if stated and times_s is None else None,
        times_s=times_s,
        counter=next((table.columns[at] for at in counters if read_counter(table.columns[at])), None),
        warning=warning,
    )
