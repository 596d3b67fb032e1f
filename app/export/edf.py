"""A session's signals as EDF+ or BDF+."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...drivers.channels import MICROVOLTS
from ...drivers.files.appender import MAX_RECORD_BYTES, PADDING, annotation_text, ascii_label, record_layout
from ...drivers.files.recording import Annotation, Recording, blank
from ...dsp.arrays import Floats, bridge, runs
from ...protocols.errors import InputError
from ..analysis.pipeline import OnProgress
from ..store import own_annotations
from ..store.disk.safe_writing import replacing
from ..store.schema import Subject

MAX_VALUES = 1_000_000_000  # edfio builds the file in memory
_VALUES_AT_ONCE = 20_000_000
_COARSE_UV = 0.5
_TEXT_BYTES = 500
_TIMES_BYTES = 48  # an annotation's onset, duration and separators, at the most
_LARGEST_IN_HEADER = 9_999_999  # it has 8 characters for a range


def file_labels(recording: Recording) -> list[str]:
    """The labels as the header's 16 ASCII characters hold them, each still unique."""
    labels = [ascii_label(channel.label, 16) for channel in recording.channels]
    return [
        label if label.strip("_") and labels.index(label) == number else f"Ch{number + 1} {label}"[:16].strip(" _")
        for number, label in enumerate(labels)
    ]


def write_signals(recording: Recording, subject: Subject, path: Path, progress: OnProgress, *, bdf: bool) -> list[str]:
    """Returns warnings. Each channel's range is its own, so an offset costs no resolution."""
    if recording.n_samples * len(recording.channels) > MAX_VALUES:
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
    notes = list(recording.annotations)
    if fill:
        notes.append(Annotation(recording.duration_s, fill / rate_hz, PADDING))
    signals: list[Any] = []
    coarse, rescaled = [], []
    for channel, label, samples in zip(recording.channels, file_labels(recording), _rows(recording), strict=True):
        progress(len(signals), len(recording.channels) + 1)
        notes += _holes(recording, label, samples)
        filled = np.pad(bridge(samples[None])[0], (0, fill), "constant" if channel.auxiliary else "edge")
        unit = MICROVOLTS if channel.uv_per_unit else ascii_label(channel.unit, 8)
        in_millivolts = channel.uv_per_unit and np.abs(filled).max() >= _LARGEST_IN_HEADER
        stored, unit = (filled / 1e3, "mV") if in_millivolts else (filled, unit)
        if np.abs(stored).max() >= _LARGEST_IN_HEADER:  # timestamps and the like
            stored, unit = (stored - stored.min()) / (np.ptp(stored) or 1), "scaled"
            rescaled.append(label)
        signals.append(_signal(stored, rate_hz, label, unit, bdf))
        if channel.uv_per_unit and np.ptp(filled) / 2 ** (24 if bdf else 16) > _COARSE_UV:
            coarse.append(label)
    needed_bytes = _room_for(notes)  # the channels' holes are known only by now
    if needed_bytes > annotation_bytes and per_record * sample_bytes + needed_bytes > MAX_RECORD_BYTES:
        signals.clear()
        return _write(recording, subject, path, progress, bdf=bdf, annotation_bytes=needed_bytes)
    started = recording.started if recording.started and 1985 <= recording.started.year < 2085 else None
    file = (edfio.Bdf if bdf else edfio.Edf)(
        signals,
        patient=edfio.Patient(code=_word(subject.code), name=_word(subject.name), birthdate=_date(subject.born)),
        recording=edfio.Recording(startdate=started and started.date()),
        starttime=started and started.time().replace(microsecond=0),
        data_record_duration=record_s,
        annotations=[
            edfio.EdfAnnotation(round(note.onset_s, 6), round(note.duration_s, 6) or None, _text(note.text))
            for note in sorted(notes)
        ],
    )
    with replacing(path) as temporary:
        file.write(temporary)
    warnings = []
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


def _rows(recording: Recording) -> Iterator[Floats]:
    numbers, group = range(len(recording.channels)), max(1, _VALUES_AT_ONCE // recording.n_samples)
    for first in numbers[::group]:
        yield from recording.read(numbers[first : first + group], 0, recording.n_samples)


def _holes(recording: Recording, label: str, samples: Floats) -> list[Annotation]:
    """The formats have no missing value, so what one channel lacks is bridged and marked."""
    own = np.where(np.isnan(samples), 1.0, 0.0)[None]
    blank(own, recording.gaps, 0, recording.rate_hz)
    return [
        Annotation(start / recording.rate_hz, (stop - start) / recording.rate_hz, own_annotations.CHANNEL_GAP + label)
        for start, stop in runs(own[0] == 1)
    ]


def _signal(samples: Floats, rate_hz: float, label: str, unit: str, bdf: bool) -> Any:
    low, high, limit = float(samples.min()), float(samples.max()), 2 ** (23 if bdf else 15)
    digital = (-limit, limit - 1)
    if high - low < 2 * limit - 1 and np.all(samples % 1 == 0):  # codes stay whole numbers, also when read as bits
        high += low == high
        shift = 0 if -limit <= low and high < limit else int(low) + limit
        digital = (int(low) - shift, int(high) - shift)
    return (edfio.BdfSignal if bdf else edfio.EdfSignal)(
        samples.astype(np.float64, copy=False),
        rate_hz,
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
