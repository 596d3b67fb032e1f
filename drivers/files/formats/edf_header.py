"""The header of an EDF or BDF file (Kemp and Olivan 2003), and its packed samples."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ....dsp.arrays import Ints
from ....protocols.errors import InputError
from ....protocols.text import decode

SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
COUNT_OFFSET = 236
EQUIPMENT = "Photic"  # in files with this equipment code, the digital minimum stands for a missing value


@dataclass(frozen=True)
class Signal:
    """One signal's entry: its (minimum, maximum) in its unit and as stored, and its samples in a record."""

    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    per_record: int

    @property
    def is_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")

    @property
    def is_calibrated(self) -> bool:
        """Whether both ranges have a width, so that a gain follows from them."""
        return self.physical[0] != self.physical[1] and self.digital[0] != self.digital[1]

    @property
    def gain_and_offset(self) -> tuple[float, float]:
        """physical = gain * digital + offset. An uncalibrated signal is left as stored."""
        if not self.is_calibrated:
            return 1.0, 0.0
        gain = (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])
        return gain, self.physical[0] - gain * self.digital[0]


@dataclass(frozen=True)
class Header:
    """`stated_records` is the header's claim, -1 for unknown; the file may hold another number."""

    width: int  # bytes a sample
    signals: tuple[Signal, ...]
    record_s: float
    stated_records: int
    started: datetime | None
    discontinuous: bool = False
    is_ours: bool = False
    patient: str = ""  # the field as it stands

    @property
    def size(self) -> int:
        """In bytes, and so the place of the first record."""
        return 256 * (1 + len(self.signals))

    @property
    def offsets(self) -> list[int]:
        """Where each signal starts in a record, and last the record's size, in bytes."""
        return np.cumsum([0, *(self.width * signal.per_record for signal in self.signals)]).tolist()


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        try:
            if fixed[:1] != b"\xff" and fixed[:8].strip(b" \0") != b"0" and not _sizes_agree(fixed):
                raise ValueError("it does not begin as one")
            count = int(_number(fixed[252:256]))
            fields = [[file.read(width) for _ in range(count)] for width in SIGNAL_FIELD_WIDTHS]
            signals = tuple(_signal(*entry) for entry in zip(*fields, strict=True))
            record_s = _number(fixed[244:252])
            if not signals or record_s < 0 or any(signal.per_record < 0 for signal in signals):
                raise ValueError("its sizes are impossible")
            stated = int(_number(fixed[COUNT_OFFSET:244].strip() or b"-1"))
        except ValueError as error:
            raise InputError(f"{path.name} is not a whole EDF or BDF file: {error}. Copy or export it again.") from None
    width = 3 if fixed[:1] == b"\xff" else 2
    is_ours = fixed[88:168].split()[4:5] == [EQUIPMENT.encode()]
    return Header(
        width=width,
        signals=signals,
        record_s=record_s,
        stated_records=stated,
        started=_start(fixed),
        discontinuous=fixed[195:197] == b"+D",
        is_ours=is_ours,
        patient=decode(fixed[8:88].replace(b"\0", b" ")),
    )


def _sizes_agree(fixed: bytes) -> bool:
    """Whether the header's size fits its count of signals, which shows an EDF file whatever its version field has."""
    try:
        return _number(fixed[184:192]) == 256 * (1 + _number(fixed[252:256]))
    except ValueError:
        return False


def _number(field: bytes) -> float:
    text = field.replace(b"\0", b" ").replace(b",", b".").decode("latin-1").strip()
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"its header has {text!r} in place of a number" if field else "its header is cut short")


def _signal(label: bytes, _: bytes, unit: bytes, *rest: bytes) -> Signal:
    low, high, digital_low, digital_high = map(_number, rest[:4])
    unit = unit.replace(b"\x83\xca", b"u")  # µ in Shift JIS
    name, dimension = (decode(field.replace(b"\0", b" ")).strip() for field in (label, unit))
    return Signal(
        label=name,
        unit=dimension,
        physical=(low, high),
        digital=(digital_low, digital_high),
        per_record=int(_number(rest[5])),
    )


def _start(fixed: bytes) -> datetime | None:
    if fixed[88:100] == b"Startdate X ":
        return None
    try:
        day, month, year, hour, minute, second = (int(fixed[at : at + 2]) for at in (168, 171, 174, 176, 179, 182))
        return datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
    except ValueError:
        return None


def unpack(data: Ints, width: int) -> Ints:
    """Little-endian signed integers from bytes, along the last axis."""
    if width == 2:
        return np.ascontiguousarray(data).view("<i2")
    padded = np.zeros((*data.shape[:-1], data.shape[-1] // 3, 4), np.uint8)
    padded[..., 1:] = data.reshape(*data.shape[:-1], -1, 3)
    return padded.view("<i4")[..., 0] >> 8
