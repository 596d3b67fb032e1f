"""Recordings as text: OpenBCI GUI, BrainFlow, and plain CSV or TSV."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...dsp.arrays import Floats, Ints, bridge
from ...dsp.numbering import counted_numbers, estimated_rate_hz, followed_numbers, outruns, timed_numbers
from ...protocols.errors import OptionNeededError
from ..channels import Channel, uv_per_unit
from .delimited import Delimited, read_delimited
from .recording import Annotation, Recording, from_numbered
from .tables import column_key

_TIME = re.compile(r"(?:times?|time_?stamps?|t|zeit|temps|время|seconds?|secs?)(?:_(?:s|sec|seconds|ms|msec))?")
_INDEX = re.compile(r"|index|sample|samples|sample_index|sample_number|n")
_MARKS = re.compile(r"(?:marker|event|annotation|label|comment|note)s?")
_AUXILIARY = re.compile(r"marker|trig|stim|accel|gyro|digital|analog|not used|other|battery", re.IGNORECASE)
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
    table = read_delimited(path)
    layout = _openbci(table) or _brainflow(table) or _plain(table)
    times_s = layout.times_s
    measured_hz = estimated_rate_hz(times_s) if times_s is not None else np.inf
    if not np.isfinite(measured_hz):
        times_s = None
    if (axis_hz := layout.rate_hz or (measured_hz if times_s is not None else rate_hz)) is None:
        raise OptionNeededError(
            f"{path.name} has no usable column of times, so its sampling rate is unknown. Give it with --rate HZ."
        )
    numbers, doubt = _numbers(path.name, table.columns.shape[1], times_s, layout.counter, axis_hz)
    if layout.rate_hz is None and times_s is not None:
        axis_hz = 1 / float(np.polyfit(numbers, times_s - times_s[0], 1)[0])
        axis_hz = round(axis_hz) if abs(round(axis_hz) / axis_hz - 1) < 3e-4 else round(axis_hz, 3)
    fetch, gaps = from_numbered(table.columns[list(layout.channels)], numbers, axis_hz)
    annotations = [
        Annotation(float(number / axis_hz), 0.0, text)
        for heading, texts in table.texts.items()
        if _MARKS.fullmatch(column_key(heading))
        for number, text in zip(numbers, texts, strict=True)
        if text
    ]
    warnings = (*table.warnings, *filter(None, [layout.warning, doubt]))
    return Recording(
        name=path.name,
        rate_hz=axis_hz,
        n_samples=int(numbers[-1]) + 1,
        channels=tuple(layout.channels.values()),
        fetch=fetch,
        annotations=tuple(annotations),
        gaps=gaps,
        warnings=warnings,
    )


def _numbers(
    name: str, count: int, times_s: Floats | None, counter: Floats | None, rate_hz: float
) -> tuple[Ints, str | None]:
    """Each row's true sample number, and a warning if that is in doubt."""
    counted, lap = None, 1
    if counter is not None and np.isfinite(counter).all() and counter.min() >= 0 and 250 < counter.max() < 256:
        if (step := int(np.median(np.diff(counter.astype(int)) % 256))) in (1, 2):
            counted, lap = counted_numbers(counter.astype(int), step), 256 // step
    if times_s is None:
        return np.arange(count) if counted is None else counted, None
    if (back_s := -np.diff(times_s).min()) > 1:
        raise OptionNeededError(
            f"The times in {name} go back by {back_s:.3g} s. "
            "Split the recordings, or remove that column and give --rate."
        )
    if counted is not None and outruns(counted, times_s, rate_hz):
        warning = "The packet counter is garbled, so samples were placed by their times of arrival, which are coarse."
        return followed_numbers(times_s, rate_hz), warning
    return timed_numbers(times_s, rate_hz, counted, lap), None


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
    from ..eeg.boards import layouts_like

    times_s = _seconds(table.columns[stamped[0]])
    if not (matches := layouts_like(len(table.columns), stamped[0], estimated_rate_hz(times_s))):
        return None
    name, layout = next(iter(matches.items()))
    channels = {row: Channel(str(number)) for number, row in enumerate(layout["eeg_channels"], 1)}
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
    if time_at is not None:
        times_s = _seconds(table.columns[time_at])
        step = 1 / estimated_rate_hz(times_s)
        if keys[time_at].endswith(("_ms", "_msec")) and times_s[0] == table.columns[time_at, 0]:
            times_s = times_s / 1000
        elif step == 1:
            times_s = None  # sample numbers, or milliseconds at 1000 Hz
        elif step > 0.03 and not re.search(r"sec|_s$", keys[time_at]):
            times_s, warning = times_s / 1000, f"The column {headings[time_at]!r} was read as milliseconds."
    channels = {}
    is_muse = {heading.upper() for heading in headings} >= _MUSE
    for at, heading in enumerate(headings):
        if at != time_at and not _INDEX.fullmatch(keys[at]):
            match = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading))
            label, unit = (
                (match[1], match[2] or match[3]) if match and uv_per_unit(match[2] or match[3]) else (heading, "")
            )
            auxiliary = bool(_AUXILIARY.match(label))
            channels[at] = Channel(label, "uV" if is_muse and not auxiliary else unit, auxiliary=auxiliary)
    stated = re.search(r"(?:rate|fs|sfreq)\D{0,12}(\d+(?:\.\d+)?)", table.preamble, re.IGNORECASE)
    return _Layout(
        channels=channels,
        rate_hz=float(stated[1]) or None if stated and times_s is None else None,
        times_s=times_s,
        warning=warning,
    )
