"""Lost time that only an EDF or BDF file's channels show: BioSemi's Status, and Emotiv's counter and stamps."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ....dsp.arrays import Floats, Ints
from ..pauses import with_joins, with_pauses
from ..recording import Recording, Span
from .edf_header import Header
from .row_times import number_rows

Stored = Callable[[int], Iterator[Ints]]  # a signal's number -> its stored values, in batches
_NEW_EPOCH = 1 << 16
_SHORTEST_EPOCH_S = 1.5  # a bit that usually rises sooner carries triggers


@dataclass(frozen=True)
class Timekeeping:
    """In seconds, so that it holds at each of the file's rates."""

    epochs_s: tuple[float, ...] = ()  # counting stored samples
    lost_s: Mapping[float, float] = field(default_factory=dict)  # {time of a stored sample: all time lost before it}
    joins: tuple[Span, ...] = ()  # with the lost time put back
    warnings: tuple[str, ...] = ()

    def applied(self, recording: Recording, starts: Ints, per_record: int) -> Recording:
        """`starts` is the sample at which each record begins."""
        rate_hz, joins = recording.rate_hz, []
        for stored_s in self.epochs_s:
            record, within = divmod(stored_s * rate_hz + 1e-6, per_record)
            at_s = round(float(starts[int(record)] + within) / rate_hz, 6)
            if not any(abs(to_s - at_s) < 1 / rate_hz for _, to_s in recording.gaps):
                joins.append((at_s, at_s))
        recording = with_joins(recording, joins)
        if recording.gaps:  # the records' stamps have put the time back
            return recording
        lost: dict[int, int] = {}
        so_far = 0
        for at_s, total_s in self.lost_s.items():
            at, total = round(at_s * rate_hz), round(total_s * rate_hz)
            lost[at], so_far = lost.get(at, 0) + total - so_far, total
        recording = with_joins(with_pauses(recording, lost, exact=True), self.joins)
        return replace(recording, warnings=(*recording.warnings, *self.warnings))


def read_timekeeping(header: Header, stored: Stored) -> Timekeeping:
    named = {signal.label.lower(): at for at, signal in enumerate(header.signals) if signal.per_record}
    if header.width == 3 and "status" in named:
        return _biosemi(stored(named["status"]), header.signals[named["status"]].per_record / header.record_s)
    return _emotiv(header, named, stored)


def _biosemi(status: Iterator[Ints], rate_hz: float) -> Timekeeping:
    """Bit 16 rises where recording goes on after a pause. Other writers rest at -1, which has every bit set."""
    is_set = np.concatenate([(values & _NEW_EPOCH > 0) & (values != -1) for values in status])
    rises_s = (np.flatnonzero(is_set[1:] & ~is_set[:-1]) + 1) / rate_hz
    if len(rises_s) > 3 and np.median(np.diff(rises_s)) < _SHORTEST_EPOCH_S:
        return Timekeeping()
    return Timekeeping(epochs_s=tuple(rises_s.tolist()))


def _emotiv(header: Header, named: Mapping[str, int], stored: Stored) -> Timekeeping:
    """Its file is simply shorter for what was lost."""
    present = [named[label] for label in ("counter", "time_stamp_s", "time_stamp_ms") if label in named]
    if not present:
        return Timekeeping()
    per_record = header.signals[present[0]].per_record

    def column(label: str) -> Floats | None:
        if label not in named or header.signals[named[label]].per_record != per_record:
            return None
        gain, offset = header.signals[named[label]].gain_and_offset
        values = np.concatenate(list(stored(named[label]))) * gain + offset
        # Whole numbers are stored only to a step; a channel that was filtered or resampled counts nothing.
        is_whole = np.mean(np.abs(values - np.rint(values)) <= min(0.45, abs(gain))) > 0.99
        return np.rint(values) if is_whole else None

    counter, seconds, milliseconds = map(column, ("counter", "time_stamp_s", "time_stamp_ms"))
    times_s = None if seconds is None or milliseconds is None else seconds + milliseconds / 1000
    if times_s is not None and not np.ptp(times_s):
        times_s = None
    if (shown := counter if times_s is None else times_s) is None or not np.ptp(shown):
        return Timekeeping()
    last_change = int(np.flatnonzero(np.diff(shown))[-1]) + 1
    count = max(3, last_change)  # the last record may be padded
    if times_s is not None and np.diff(times_s[:count]).min(initial=0) < -1:
        times_s = None
    rate_hz = per_record / header.record_s
    times_s, counter = (None if values is None else values[:count] for values in (times_s, counter))
    rows = number_rows(count, times_s, counter, rate_hz, stated_hz=rate_hz)
    lost = rows.numbers - np.arange(len(rows.numbers))
    lost_s = {at / rate_hz: float(lost[at]) / rate_hz for at in (np.flatnonzero(np.diff(lost)) + 1).tolist()}
    return Timekeeping(lost_s=lost_s, joins=tuple(rows.joins), warnings=rows.warnings)
