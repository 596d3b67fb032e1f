"""Trigger boxes, which fire a clinic's own lamp with one pulse per flash.

The byte sequences come from manuals and third-party drivers; no physical box has been tried.
"""

import struct
from dataclasses import dataclass

LATCH_S = 0.008


@dataclass(frozen=True)
class Box:
    name: str
    baud: int
    pulse: bytes = b"\x01"
    release: bytes = b""  # for a box whose output stays high until it is told otherwise
    greeting: tuple[bytes, bytes] | None = None  # a question, and how the answer begins
    configuration: bytes = b""


MODELS = {
    "mmbts": Box("NEUROSPEC MMBT-S", 9600),
    "biosemi": Box("BioSemi USB trigger", 115200),
    "triggerbox": Box("Brain Products TriggerBox", 2_000_000, release=b"\x00"),
    "cedrus": Box(
        "Cedrus XID",
        115200,
        b"mh" + struct.pack("<H", 1),
        greeting=(b"_c1", b"_xid0"),
        configuration=b"mp" + struct.pack("<I", 5),
    ),
    "generic": Box("one byte per flash", 115200),
}
