"""Trigger boxes, which fire a clinic's own lamp with one pulse per flash.

The byte sequences come from manuals and third-party drivers; no physical box has been tried.
"""

import json
import struct
from dataclasses import asdict, dataclass

HIGH_S = 0.008  # how long a line stays high before Photic lowers it


@dataclass(frozen=True)
class Box:
    name: str
    baud: int
    latches: bool = False  # its lines stay high until it is told otherwise
    low_s: float = 0.002  # from lowering the lines until it can raise them again
    is_xid: bool = False  # it speaks Cedrus's XID commands

    def command(self, code: int) -> bytes:
        """What sets the lines to `code`; 0 lowers them all."""
        return b"mh" + struct.pack("<H", code) if self.is_xid else bytes([code])


MODELS = {
    "mmbts": Box("NEUROSPEC MMBT-S", 9600, low_s=0.008),
    "biosemi": Box("BioSemi USB trigger", 115200),
    "triggerbox": Box("Brain Products TriggerBox", 2_000_000, latches=True),
    "cedrus": Box("Cedrus XID", 115200, is_xid=True),
    "generic": Box("one byte per flash", 115200),
}


@dataclass(frozen=True)
class Wiring:
    """A box as the user has connected and set it."""

    box: Box
    port: str
    code: int

    def to_json(self) -> str:
        return json.dumps([asdict(self.box), self.port, self.code])

    @classmethod
    def from_json(cls, text: str) -> "Wiring":
        box, port, code = json.loads(text)
        return cls(Box(**box), port, code)
