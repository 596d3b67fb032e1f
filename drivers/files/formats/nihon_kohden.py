"""Nihon Kohden's .EEG, with the .LOG, .21E and .PNT beside it.

MNE cannot read across a pause, drops log entries that are not UTF-8, and misses companions in lower case, which
gives channels the wrong names. So the blocks are read here.
"""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ....dsp.arrays import Floats
from ....protocols.errors import InputError
from ....protocols.text import decode
from ...channels import Channel, ChannelKind
from ..companions import beside
from ..legacy_text import decode_texts
from ..recording import Annotation, Recording

_DEVICE = re.compile(rb"(?:EEG|QI|DAE)-\d")
_BLOCK_COUNT_AT, _BLOCK_LIST_AT, _LIST_ENTRY_BYTES = 0x91, 0x92, 20
_EXTENSION_AT = 0x3EE
_LOG_ENTRY_BYTES, _SUB_LOG_AFTER = 45, 22
_USUAL_LABELS = (  # by electrode code
    *"FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2".split(),  # noqa: SIM905
    *(f"X{number}" for number in range(1, 12)),
    *(f"NA{number}" for number in range(1, 6)),
    *(f"DC{number:02}" for number in range(1, 33)),
    *("BN1", "BN2", "Mark1", "Mark2"),
    *(f"NA{number}" for number in range(6, 28)),
    *("X12/BP1", "X13/BP2", "X14/BP3", "X15/BP4"),
    *(f"X{number}" for number in range(16, 166)),
    *("NA28", "Z"),
)
_DC_CODES = (*range(42, 74), 76, 77)
_ELECTRODE_RANGE_UV, _DC_RANGE_V = (-3200.0, 3199.902), (-12.0029, 12.00256)


@dataclass(frozen=True)
class _Block:
    """What was recorded between two pauses. Each frame has a word for each electrode code, and one of marks."""

    data_at: int
    codes: tuple[int, ...]
    rate_hz: int
    n_samples: int
    is_cut: bool


def read_nihon_kohden(path: Path) -> Recording:
    blocks = _read_blocks(path)
    codes, rate_hz = blocks[0].codes, blocks[0].rate_hz
    if any((block.codes, block.rate_hz) != (codes, rate_hz) for block in blocks):
        raise InputError(f"{path.name} changes its channels or its rate after a pause. Export the photic test as EDF.")
    edges = np.cumsum([0, *(block.n_samples for block in blocks)]).tolist()
    ranges = np.array([_DC_RANGE_V if code in _DC_CODES else _ELECTRODE_RANGE_UV for code in codes])

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        words, width = np.empty((len(picks), stop - start)), len(codes) + 1
        for block, first in zip(blocks, edges, strict=False):
            low, high = max(start, first), min(stop, first + block.n_samples)
            if low < high:
                frames = np.memmap(path, "<u2", "r", block.data_at, (block.n_samples, width))
                words[:, low - start : high - start] = frames[low - first : high - first, list(picks)].T
        lowest, highest = ranges[list(picks)].T[:, :, None]
        return lowest + words * (highest - lowest) / 65535

    warnings: tuple[str, ...] = ()
    if any(block.is_cut for block in blocks):
        warnings += (f"{path.name} is shorter than its header says; what it holds was read.",)
    labels = _labels(path)
    annotations, doubts = _read_log(path)
    return Recording(
        name=path.name,
        rate_hz=float(rate_hz),
        n_samples=edges[-1],
        channels=tuple(_channel(labels.get(code, f"Code {code}"), code) for code in codes),
        fetch=fetch,
        annotations=annotations,
        joins=tuple((edge / rate_hz, edge / rate_hz) for edge in edges[1:-1]),
        started=_started(path),
        warnings=warnings + doubts,
    )


def _channel(label: str, code: int) -> Channel:
    if label.startswith("Mark"):
        return Channel(label, "", auxiliary=True, stated_kind=ChannelKind.TRIGGER)
    return Channel(label, "" if code in _DC_CODES else "uV")


def _number(file: BinaryIO, at: int, layout: str) -> int:
    file.seek(at)
    return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]


def _read_blocks(path: Path) -> list[_Block]:
    blocks, size = [], path.stat().st_size
    with path.open("rb") as file:
        if not _DEVICE.match(device := file.read(16)):
            raise InputError(
                f"{path.name} is not a Nihon Kohden file, and no BrainVision header (.vhdr) stands beside it. "
                "Copy the header too, or export the recording as EDF."
            )
        try:
            for control in range(_number(file, _BLOCK_COUNT_AT, "B")):
                control_at = _number(file, _BLOCK_LIST_AT + control * _LIST_ENTRY_BYTES, "<I")
                for entry in range(_number(file, control_at + 17, "B")):
                    blocks.append(_block(file, _number(file, control_at + 18 + entry * _LIST_ENTRY_BYTES, "<I"), size))
            if device.startswith(b"EEG-1200A") and blocks and _number(file, _EXTENSION_AT, "<I"):
                if len(blocks) > 1:
                    raise InputError(
                        f"{path.name} is an EEG-1200A file with pauses, which is not read. Export it as EDF."
                    )
                blocks = [_extended_block(file, blocks[0].rate_hz, size)]
        except struct.error:
            raise InputError(f"{path.name} is cut short or damaged. Copy it again.") from None
    if not (blocks := [block for block in blocks if block.n_samples and block.codes]):
        raise InputError(f"{path.name} has a header but no data. Copy it again.")
    return blocks


def _block(file: BinaryIO, at: int, file_bytes: int) -> _Block:
    rate_hz, count = _number(file, at + 0x1A, "<H") & 0x3FFF, _number(file, at + 0x26, "B")
    codes = tuple(_number(file, at + 0x27 + 10 * index, "B") for index in range(count))
    data_at = at + 0x27 + 10 * count
    stated = _number(file, at + 0x1C, "<I") * rate_hz // 10  # the length is in tenths of a second
    held = max(0, file_bytes - data_at) // (2 * count + 2)
    return _Block(data_at=data_at, codes=codes, rate_hz=rate_hz, n_samples=min(stated, held), is_cut=held < stated)


def _extended_block(file: BinaryIO, rate_hz: int, file_bytes: int) -> _Block:
    """An EEG-1200A leaves a stub in the old block, which gives only the rate. Three addresses lead to the real one."""
    at = _number(file, _EXTENSION_AT, "<I")
    for offset in (18, 20):
        at = _number(file, at + offset, "<I")
    count = _number(file, at + 68, "<H")
    codes = tuple(_number(file, at + 72 + 10 * index, "<H") for index in range(count))
    data_at = at + 72 + 10 * count
    held, rest = divmod(max(0, file_bytes - data_at), 2 * count + 2)
    return _Block(data_at=data_at, codes=codes, rate_hz=rate_hz, n_samples=held, is_cut=rest > 0)


def _labels(path: Path) -> dict[int, str]:
    """By electrode code: the laboratory's names from the .21E file, or else the usual ones."""
    labels, section = dict(enumerate(_USUAL_LABELS)), ""
    names = beside(path, ".21e")
    for line in decode(names.read_bytes()).split("\n") if names else []:
        code, _, label = (part.strip() for part in line.partition("="))
        if line.startswith("["):
            section = line.upper()
        elif ("ELECTRODE" in section or "REFERENCE" in section) and code.isdecimal() and label:
            labels[int(code)] = label
    return labels


def _started(path: Path) -> datetime | None:
    if (details := beside(path, ".pnt")) is None:
        return None
    try:
        return datetime.strptime(details.read_bytes()[0x40:0x4E].decode(), "%Y%m%d%H%M%S")
    except ValueError:
        return None


def _read_log(path: Path) -> tuple[tuple[Annotation, ...], tuple[str, ...]]:
    """The log's entries, whose times count stored samples, and warnings."""
    if (log := beside(path, ".log")) is None:
        return (), (f"No .LOG file stands beside {path.name}, so it has no annotations.",)
    data = log.read_bytes()
    if not _DEVICE.match(data) or len(data) <= _BLOCK_COUNT_AT:
        return (), (f"{log.name} is not a Nihon Kohden log, so the recording has no annotations.",)
    found, damaged = [], 0
    for entry, sequel in _log_entries(data):
        if not (len(clock := entry[20:26]) == 6 and clock.isdigit()):
            damaged += 1
            continue
        fraction_s = int(sequel[24:30]) / 1e6 if sequel[24:30].isdigit() else 0.0
        onset_s = 3600 * int(clock[:2]) + 60 * int(clock[2:4]) + int(clock[4:]) + fraction_s
        found.append((onset_s, (entry[:20] + sequel[:20]).replace(b"\0", b"").strip()))
    texts = decode_texts({text for _, text in found})
    warnings = (f"{damaged} entries of {log.name} have no readable time and were left out.",) if damaged else ()
    return tuple(sorted(Annotation(onset_s, 0.0, texts[text]) for onset_s, text in found)), warnings


def _log_entries(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each entry with its sequel, if any, which has the rest of its text and the fraction of its second."""
    count = data[_BLOCK_COUNT_AT]
    for block in range(count):
        entries = _log_block(data, block)
        sequels = _log_block(data, block + _SUB_LOG_AFTER) if count < _SUB_LOG_AFTER else []
        yield from zip(entries, sequels if len(sequels) == len(entries) else [b""] * len(entries), strict=True)


def _log_block(data: bytes, block: int) -> list[bytes]:
    listed_at = _BLOCK_LIST_AT + block * _LIST_ENTRY_BYTES
    at = int.from_bytes(data[listed_at : listed_at + 4], "little")
    if not 0 < at < len(data) - 0x12:
        return []
    starts = (at + 0x14 + index * _LOG_ENTRY_BYTES for index in range(data[at + 0x12]))
    return [data[start : start + _LOG_ENTRY_BYTES] for start in starts]
