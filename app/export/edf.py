"""A session's signals as EDF+ or BDF+."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...drivers.channels import MICROVOLTS
from ...drivers.files.appender import (
    KIND_OFFSET,
    MAX_RECORD_BYTES,
    PADDING,
    annotation_text,
    ascii_label,
    encode_annotation,
    record_layout,
    record_stamp,
)
from ...drivers.files.formats.edf_header import COUNT_OFFSET, unpack
from ...drivers.files.recording import Annotation, Recording, blank
from ...dsp.arrays import Floats, bridge, runs
from ...protocols.errors import InputError
from ..analysis.pipeline import OnProgress
from ..store import own_annotations
from ..store.disk.safe_writing import replacing
from ..store.long_gaps import kept_samples
from ..store.schema import Subject

MAX_VALUES = 1_000_000_000  # edfio builds the file in memory
_VALUES_AT_ONCE = 20_000_000
_COARSE_UV = 0.5
_TEXT_BYTES = 500
_TIMES_BYTES = 48  # an annotation's onset, duration and separators, at the most
_LARGEST_IN_HEADER = 9_999_999  # it has 8 characters for a range


def file_labels(recording: Recording, is_allowed: Callable[[str], bool] = bool) -> list[str]:
    """The labels as the header's 16 ASCII characters hold them, each still unique."""
    labels = [ascii_label(channel.label, 16) for channel in recording.channels]
    for number, label in enumerate(labels):
        is_reserved = label.lower() in ("edf annotations", "bdf annotations")
        if not label.strip("_") or is_reserved or not is_allowed(label) or labels.index(label) < number:
            rest = " ".join(label.replace('"', "").split())
            names = (f"Ch{n} {rest}"[:16].strip(" _") for n in count(number + 1))
            labels[number] = next(name for name in names if name not in labels)
    return labels


def write_signals(recording: Recording, subject: Subject, path: Path, progress: OnProgress, *, bdf: bool) -> list[str]:
    """Returns warnings. Each channel's range is its own, so an offset costs no resolution."""
    if sum(map(len, kept_samples(recording))) * len(recording.channels) > MAX_VALUES:
        raise InputError(f"The recording has over {MAX_VALUES:,} values, the limit for export. Export CSV instead.")
    if not recording.n_samples:
        raise InputError("The session holds no samples, so there is nothing to export.")
    return _write(recording, subject, path, progress, bdf=bdf, annotation_bytes=_room_for(recording.annotations))


def _write(
    recording: Recording, subject: Subject, path: Path, progress: OnProgress, *, bdf: bool, annotation_bytes: int
) -> list[str]:
    sample_bytes = (3 if bdf else 2) * len(recording.channels)
    per_record, record_s = record_layout(recording.rate_hz, sample_bytes, annotation_bytes)
    rate_hz, fill = per_record / record_s, -recording.n_samples % per_record
    notes, kept = list(recording.annotations), kept_samples(recording, per_record)
    if fill:
        notes.append(Annotation(recording.duration_s, fill / rate_hz, PADDING))
    signals: list[Any] = []
    coarse, rescaled = [], []
    for channel, label, parts in zip(recording.channels, file_labels(recording), _rows(recording, kept), strict=True):
        progress(len(signals), len(recording.channels) + 1)
        for span, part in zip(kept, parts, strict=True):
            notes += _holes(recording, label, part, span.start)
        samples = np.concatenate(parts)
        filled = np.pad(bridge(samples[None])[0], (0, fill), "constant" if channel.auxiliary else "edge")
        unit = MICROVOLTS if channel.uv_per_unit else ascii_label(channel.unit, 8)
        in_millivolts = channel.uv_per_unit and np.abs(filled).max() >= _LARGEST_IN_HEADER
        stored, unit = (filled / 1e3, "mV") if in_millivolts else (filled, unit)
        if np.abs(stored).max() >= _LARGEST_IN_HEADER:  # timestamps and the like
            stored, unit = (stored - stored.min()) / (np.ptp(stored) or 1), "scaled"
            rescaled.append(label)
        signals.append(_signal(stored, per_record, label, unit, bdf))
        if channel.uv_per_unit and np.ptp(filled) / 2 ** (24 if bdf else 16) > _COARSE_UV:
            coarse.append(label)
    needed_bytes = _room_for(notes)  # the channels' holes are known only by now
    if needed_bytes > annotation_bytes and per_record * sample_bytes + needed_bytes > MAX_RECORD_BYTES:
        signals.clear()
        return _write(recording, subject, path, progress, bdf=bdf, annotation_bytes=needed_bytes)
    started = recording.started if recording.started and 1985 <= recording.started.year < 2085 else None
    records = np.concatenate([np.array(span[::per_record]) // per_record for span in kept])
    # edfio counts and stamps records in floats, which strict readers refuse. So it is given records of one second
    # and the annotations as a plain signal, and the header is put right afterwards.
    file = (edfio.Bdf if bdf else edfio.Edf)(
        [*signals, _annotation_signal(notes, records * record_s, bdf)],
        patient=edfio.Patient(code=_word(subject.code), name=_word(subject.name), birthdate=_date(subject.born)),
        recording=edfio.Recording(startdate=started and started.date()),
        starttime=started and started.time().replace(microsecond=0),
        data_record_duration=1,
    )
    kind = "BDF" if bdf else "EDF"
    fields = {
        KIND_OFFSET: f"{kind}+{'D' if len(kept) > 1 else 'C'}",
        COUNT_OFFSET + 8: f"{record_s:<8.7g}",
        256 + 16 * len(signals): f"{kind} Annotations",
    }
    with replacing(path) as temporary:
        file.write(temporary)
        with temporary.open("r+b") as written:
            for offset, text in fields.items():
                written.seek(offset)
                written.write(text.encode())
    warnings = []
    if len(kept) > 1:
        warnings.append(
            f"Most of the recording's time is gaps, so the file is discontinuous ({kind}+D). "
            "pyedflib refuses such files, and MNE misplaces all that follows a gap."
        )
    if rescaled:
        warnings.append(f"Scaled to 0 to 1, as too large for the format: {', '.join(rescaled)}.")
    if coarse:
        remedy = "" if bdf else " Export BDF to keep their resolution."
        warnings.append(f"The range of {', '.join(coarse)} forces steps above {_COARSE_UV} µV.{remedy}")
    return warnings


def _room_for(notes: Iterable[Annotation]) -> int:
    """Bytes enough for the annotations of any record, up to half of one. A record can lie across two seconds."""
    by_second: Counter[int] = Counter()
    for note in notes:
        for second in (int(note.onset_s), int(note.onset_s) + 1):
            by_second[second] += _TIMES_BYTES + len(_text(note.text).encode())
    return min(MAX_RECORD_BYTES // 2, 2 * _TIMES_BYTES + max(by_second.values(), default=0))


def _rows(recording: Recording, kept: Sequence[range]) -> Iterator[list[Floats]]:
    """Each channel's samples in each of the ranges."""
    numbers, group = range(len(recording.channels)), max(1, _VALUES_AT_ONCE // sum(map(len, kept)))
    for first in numbers[::group]:
        parts = [recording.read(numbers[first : first + group], span.start, span.stop) for span in kept]
        yield from map(list, zip(*parts, strict=True))


def _holes(recording: Recording, label: str, samples: Floats, first: int) -> list[Annotation]:
    """The formats have no missing value, so what one channel lacks is bridged and marked."""
    own, rate_hz = np.where(np.isnan(samples), 1.0, 0.0)[None], recording.rate_hz
    blank(own, recording.gaps, first, rate_hz)
    return [
        Annotation((first + start) / rate_hz, (stop - start) / rate_hz, own_annotations.CHANNEL_GAP + label)
        for start, stop in runs(own[0] == 1)
    ]


def _annotation_signal(notes: Iterable[Annotation], onsets_s: Floats, bdf: bool) -> Any:
    """Each record's stamp, and the annotations that begin in it."""
    records, width = [record_stamp(onset_s) for onset_s in onsets_s], 3 if bdf else 2
    for note in sorted(notes):
        record = max(0, int(np.searchsorted(onsets_s, note.onset_s, "right")) - 1)
        records[record] += encode_annotation(replace(note, text=_text(note.text)), _TEXT_BYTES)
    per_record, limit = max(map(len, records)) // width + 1, 2 ** (8 * width - 1)
    data = np.frombuffer(b"".join(record.ljust(per_record * width, b"\0") for record in records), np.uint8)
    return (edfio.BdfSignal if bdf else edfio.EdfSignal)(
        unpack(data, width).astype(np.float64), per_record, physical_range=(-limit, limit - 1)
    )


def _signal(samples: Floats, per_record: int, label: str, unit: str, bdf: bool) -> Any:
    low, high, limit = float(samples.min()), float(samples.max()), 2 ** (23 if bdf else 15)
    digital = (-limit, limit - 1)
    if high - low < 2 * limit - 1 and np.all(samples % 1 == 0):  # codes stay whole numbers, also when read as bits
        high += low == high
        shift = 0 if -limit <= low and high < limit else int(low) + limit
        digital = (int(low) - shift, int(high) - shift)
    return (edfio.BdfSignal if bdf else edfio.EdfSignal)(
        samples.astype(np.float64, copy=False),
        per_record,
        label=label,
        physical_dimension=unit,
        physical_range=(low, high) if high - low > 1e-3 else (low - 1e-3, high + 1e-3),
        digital_range=digital,
    )


def _word(text: str) -> str:
    """A header's subfield: ASCII without spaces, or X for what cannot be put so."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return ("_".join(letters.split())[:30] if letters.isascii() and letters.isprintable() else "") or "X"


def _date(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _text(text: str) -> str:
    return annotation_text(text).encode()[:_TEXT_BYTES].decode(errors="ignore") or "-"
