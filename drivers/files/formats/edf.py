"""Reading EDF and BDF a stretch at a time.

MNE and edfio read EDF+D as if it had no gaps, and touch the whole file to find its annotations. Clinics'
archives need neither, so the records are read here.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ....dsp.arrays import Floats, Ints
from ....dsp.numbering import are_exact, lost_between_stamps
from ....protocols.errors import InputError
from ...channels import Channel
from ..legacy_text import decode_texts
from ..patient import from_edf_field
from ..pauses import with_joins
from ..recording import Annotation, Recording
from .edf_header import Header, read_header, unpack
from .edf_timekeeping import Timekeeping, read_timekeeping

_STAMP = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d*\.?\d*))?")
_BATCH_BYTES = 8_000_000


def read_edf(path: Path) -> Recording:
    file = _EdfFile(path)
    rates = Counter(file.rates_hz)
    return file.recording(max(rates, key=lambda rate_hz: (rates[rate_hz], rate_hz)))


def read_bytes(path: Path, header: Header, records: range, span: tuple[int, int]) -> Ints:
    """(records, bytes): the same span of bytes from each record."""
    size, (low, high) = header.offsets[-1], span
    out = np.empty((len(records), high - low), np.uint8)
    with path.open("rb", buffering=0) as file:
        if size - (high - low) > 4096:
            for row, record in zip(out, records, strict=True):
                file.seek(header.size + record * size + low)
                row[:] = np.frombuffer(file.read(high - low), np.uint8)
            return out
        file.seek(header.size + records.start * size)
        batch = max(1, _BATCH_BYTES // size)
        for start in range(0, len(records), batch):
            rows = out[start : start + batch]
            rows[:] = np.frombuffer(file.read(len(rows) * size), np.uint8).reshape(-1, size)[:, low:high]
    return out


def read_signals(path: Path, header: Header, signals: Sequence[int], records: range) -> list[Floats]:
    """Each signal over these records, in its physical unit."""
    offsets = header.offsets
    low, high = offsets[min(signals)], offsets[max(signals) + 1]
    data = read_bytes(path, header, records, (low, high))
    digital = (unpack(data[:, offsets[i] - low : offsets[i + 1] - low], header.width) for i in signals)
    return [_to_physical(header, i, values.ravel()) for i, values in zip(signals, digital, strict=True)]


def _to_physical(header: Header, signal: int, digital: Ints) -> Floats:
    gain, offset = header.signals[signal].gain_and_offset
    values = digital * gain + offset
    if header.is_ours:
        values[digital == header.signals[signal].digital[0]] = np.nan
    return values


class _EdfFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._header = header = read_header(path)
        self._signals = [i for i, s in enumerate(header.signals) if s.per_record and not s.is_annotations]
        if not self._signals or not header.record_s:
            raise InputError(f"{path.name} holds annotations but no signals. Open the file that has the EEG.")
        self.rates_hz = [header.signals[i].per_record / header.record_s for i in self._signals]
        self._n_records = (path.stat().st_size - header.size) // header.offsets[-1]
        if self._n_records < 1:
            raise InputError(f"{path.name} has a header but no data. Copy or export it again.")
        self._warnings = []
        if header.stated_records != self._n_records:
            self._warnings.append(
                f"The header says {header.stated_records} records but the file holds {self._n_records}; "
                "those were read."
            )
        self._onsets_s, self._annotations = self._read_annotations()
        self._kept = Timekeeping() if header.is_ours else read_timekeeping(header, self._stored_values)

    def recording(self, rate_hz: float) -> Recording:
        per_record = round(rate_hz * self._header.record_s)
        stored = np.arange(self._n_records) * per_record
        shifts = self._stated_shifts(stored, rate_hz) if self._header.discontinuous else self._shifts(stored, rate_hz)
        starts = stored if shifts is None else stored + shifts
        breaks = np.flatnonzero(np.diff(starts) > per_record)
        gaps = [(float(starts[i] + per_record) / rate_hz, float(starts[i + 1]) / rate_hz) for i in breaks]
        warnings = list(self._warnings)
        if shifts is None:
            warnings.append("The records' stamps make no sense, so the file was read as continuous.")
        channels = []
        for index, own_rate_hz in zip(self._signals, self.rates_hz, strict=True):
            signal = self._header.signals[index]
            unit = signal.unit if signal.is_calibrated else ""
            is_status = self._header.width == 3 and signal.label.lower() == "status"
            channels.append(
                Channel(
                    signal.label, unit, auxiliary=is_status, rate_hz=None if own_rate_hz == rate_hz else own_rate_hz
                )
            )
        recording = Recording(
            name=self._path.name,
            rate_hz=rate_hz,
            n_samples=int(starts[-1]) + per_record,
            channels=tuple(channels),
            fetch=lambda picks, start, stop: self._fetch(picks, start, stop, starts, per_record),
            annotations=self._annotations,
            gaps=tuple(gaps),
            started=self._header.started,
            warnings=tuple(warnings),
            at_rate=self.recording,
            patient=from_edf_field(self._header.patient),
        )
        stamped = np.isfinite(self._onsets_s)
        if gaps and not are_exact(self._onsets_s[stamped], starts[stamped], rate_hz):
            recording = with_joins(recording, gaps)
        return self._kept.applied(recording, starts, per_record)

    def _stored_values(self, signal: int) -> Iterator[Ints]:
        """The whole signal as stored, a batch of records at a time."""
        span = self._header.offsets[signal], self._header.offsets[signal + 1]
        batch = max(1, _BATCH_BYTES // (span[1] - span[0]))
        for first in range(0, self._n_records, batch):
            records = range(first, min(first + batch, self._n_records))
            yield unpack(read_bytes(self._path, self._header, records, span), self._header.width).ravel()

    def _shifts(self, stored: Ints, rate_hz: float) -> Ints | None:
        """The samples lost up to each record of a file called continuous; None if its stamps are nonsense."""
        stamped = np.isfinite(self._onsets_s)
        if (found := lost_between_stamps(self._onsets_s[stamped], stored[stamped], rate_hz)) is None:
            return None
        lost = np.zeros(self._n_records, int)
        lost[stamped] = found
        return np.cumsum(lost)

    def _stated_shifts(self, stored: Ints, rate_hz: float) -> Ints:
        """The samples lost up to each record of a discontinuous file."""
        delays = (self._onsets_s - self._onsets_s[0]) * rate_hz - stored
        if not np.isfinite(delays).all() or np.any(np.diff(delays) < -max(1, 0.002 * rate_hz)):
            raise InputError(
                f"{self._path.name} is discontinuous, and its records' times are missing or overlap, so no "
                "time in it can be trusted. Export it again as continuous EDF."
            )
        return np.maximum.accumulate(np.rint(delays)).astype(int)

    def _fetch(self, picks: Sequence[int], start: int, stop: int, starts: Ints, per_record: int) -> Floats:
        out = np.full((len(picks), stop - start), np.nan)
        records = range(int(np.searchsorted(starts + per_record, start, "right")), int(np.searchsorted(starts, stop)))
        if not records or not picks:
            return out
        signals = read_signals(self._path, self._header, [self._signals[pick] for pick in picks], records)
        own = starts[records.start : records.stop] - start
        edges = [0, *(np.flatnonzero(np.diff(own) != per_record) + 1), len(own)]
        for row, values in zip(out, signals, strict=True):
            values = _to_length(values, len(records) * per_record)
            for first, last in pairwise(edges):
                at, run = int(own[first]), values[first * per_record : last * per_record]
                row[max(0, at) : at + len(run)] = run[max(0, -at) : len(row) - at]
        return out

    def _read_annotations(self) -> tuple[Floats, tuple[Annotation, ...]]:
        onsets_s = np.full(self._n_records, np.nan)
        found: list[tuple[float, float, bytes]] = []
        offsets = self._header.offsets
        tracks = [i for i, signal in enumerate(self._header.signals) if signal.is_annotations]
        for track in tracks:
            batch = max(1, _BATCH_BYTES // max(1, offsets[track + 1] - offsets[track]))
            for first in range(0, self._n_records, batch):
                records = range(first, min(first + batch, self._n_records))
                data = read_bytes(self._path, self._header, records, (offsets[track], offsets[track + 1]))
                for record, row in zip(records, data, strict=True):
                    entries = list(_entries(row.tobytes().rstrip(b"\0")))
                    if entries and track == tracks[0]:
                        onsets_s[record] = entries[0][0]
                    found += [entry for entry in entries if entry[2]]
        zero_s = 0.0 if np.isnan(onsets_s[0]) else float(onsets_s[0])
        texts = decode_texts({text for *_, text in found})
        return onsets_s, tuple(sorted(Annotation(at - zero_s, span, texts[text]) for at, span, text in found))


def _entries(data: bytes) -> Iterator[tuple[float, float, bytes]]:
    """(onset, duration, text) from a record's time-stamped annotation lists."""
    for annotation_list in data.split(b"\0"):
        stamp, previous = None, b""
        for part in annotation_list.split(b"\x14")[:-1]:
            # Nihon Kohden leaves out the zero byte after the record's own, empty, annotation.
            if (stamp is None or not previous) and (match := _STAMP.fullmatch(part)):
                stamp = float(match[1]), float(match[2] or 0) if match[2] != b"." else 0.0
            elif stamp:
                yield (*stamp, part)
            previous = part


def _to_length(values: Floats, n: int) -> Floats:
    """A channel of another rate on the recording's axis: slower ones are held, faster ones averaged."""
    if len(values) == n:
        return values
    edges = np.arange(n + 1) * len(values) // n
    return values[edges[:-1]] if len(values) < n else np.add.reduceat(values, edges[:-1]) / np.diff(edges)
