"""Micromed TRC, with a header of type 4.

neo refuses a whole file for one odd byte in a label, a note or the date. So the header is read here.
"""

import struct
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.numbering import are_exact
from ....protocols.errors import InputError
from ...channels import Channel
from ...electrodes import derivation_of
from ..legacy_text import decode_texts
from ..patient import Patient
from ..pauses import with_pauses
from ..recording import Annotation, Recording

_UNITS = {-1: "nV", 0: "uV", 1: "mV", 2: "V", 100: "%", 101: "bpm", 102: ""}
_ZONES_AT = {"order": 176, "electrodes": 192, "notes": 208, "segments": 240, "triggers": 400}
_ELECTRODE = struct.Struct("<2x6s6s5ih8xH82x")
_COMMON_INPUTS = ("", "G1", "G2", "REF")


def read_micromed(path: Path) -> Recording:
    try:
        return _recording(path)
    except (struct.error, ValueError, ZeroDivisionError):
        raise InputError(f"{path.name} is cut short, damaged or no Micromed file. Copy it again.") from None


def _recording(path: Path) -> Recording:
    with path.open("rb") as file:
        data_at, count, _, base_hz, width, version = struct.unpack_from("<I4H25xB", file.read(176), 138)
        if version != 4 or width not in (1, 2, 4):
            raise InputError(f"{path.name} is not a Micromed file of type 4 (System 98 or later). Export it as EDF.")
        file.seek(0)
        header = file.read(min(data_at, path.stat().st_size))
    n_samples = (path.stat().st_size - data_at) // (count * width)
    if n_samples <= 0:
        raise ValueError("no samples")
    table, codes = _zone(header, "electrodes"), struct.unpack_from(f"<{count}H", _zone(header, "order"))
    electrodes = [_ELECTRODE.unpack_from(table, code * _ELECTRODE.size) for code in codes]
    positives, negatives, lowest, highest, zeros, bottoms, tops, units, multiples = zip(*electrodes, strict=True)
    if len(set(multiples)) > 1:
        raise InputError(f"The channels of {path.name} differ in rate, which is not read. Export it as EDF.")
    rate_hz = float(base_hz * multiples[0])
    gains = np.array([(tops[n] - bottoms[n]) / (highest[n] - lowest[n] + 1) for n in range(count)])

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        frames, chosen = np.memmap(path, f"<u{width}", "r", data_at, (n_samples, count)), list(picks)
        return ((np.array(frames[start:stop, chosen], float) - np.array(zeros)[chosen]) * gains[chosen]).T

    labels = map(_label, _texts(positives), _texts(negatives))
    recording = Recording(
        name=path.name,
        rate_hz=rate_hz,
        n_samples=n_samples,
        channels=tuple(Channel(label, _UNITS.get(unit, "")) for label, unit in zip(labels, units, strict=True)),
        fetch=fetch,
        annotations=tuple(sorted(Annotation(at / rate_hz, 0.0, text) for at, text in _marks(header) if at < n_samples)),
        started=_started(header),
        patient=Patient(name=" ".join(_texts([header[86:106], header[64:86]])).strip()),
    )
    listed = takewhile(any, _entries(header, "segments", "<II"))  # each its true sample and its stored one
    segments = [(true, stored) for true, stored in listed if stored < n_samples] or [(0, 0)]
    lost = {stored: true - was_true - (stored - was) for (was_true, was), (true, stored) in pairwise(segments)}
    starts = np.array([true for true, _ in segments])
    return with_pauses(recording, lost, exact=are_exact(starts / rate_hz, starts, rate_hz))


def _zone(header: bytes, name: str) -> bytes:
    at, length = struct.unpack_from("<8xII", header, _ZONES_AT[name])
    return header[at : at + length]


def _entries(header: bytes, name: str, layout: str) -> list[tuple]:
    zone, size = _zone(header, name), struct.calcsize(layout)
    return list(struct.iter_unpack(layout, zone[: len(zone) // size * size]))


def _texts(fields: Sequence[bytes]) -> list[str]:
    ended = [field.lstrip(b"\0").split(b"\0")[0] for field in fields]
    decoded = decode_texts(ended)
    return [decoded[field].strip() for field in ended]


def _label(positive: str, negative: str) -> str:
    """Both inputs, where one is on the scalp and the negative one is not the amplifier's common reference."""
    if negative.upper() in _COMMON_INPUTS or not (derivation_of(positive) or derivation_of(negative)):
        return positive
    return f"{positive.rstrip('+')}-{negative.rstrip('-')}"


def _marks(header: bytes) -> list[tuple[int, str]]:
    """Notes and triggers by their stored sample. Unused entries are at 0."""
    notes = [(at, text) for at, text in _entries(header, "notes", "<I40s") if at]
    triggers = [(at, str(code)) for at, code in _entries(header, "triggers", "<IH") if at]
    return [*zip((at for at, _ in notes), _texts([text for _, text in notes]), strict=True), *triggers]


def _started(header: bytes) -> datetime | None:
    day, month, year, hour, minute, second = header[128:134]
    try:
        return datetime(1900 + year, month, day, hour, minute, second)
    except ValueError:
        return None
