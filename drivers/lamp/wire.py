"""The framing of the lamp's wire protocol, which docs/lamp.md specifies."""

import binascii
import re

VERSION = 1
BAUD = 115200
KEEP_ALIVE_S = 0.25
OUTPUT_BITS = {"white": 1, "red": 2, "green": 4, "xenon": 8}
MAX_FRAME = 80
_FRAME = re.compile(rb"([ -~]*)\*([0-9A-F]{4})")


def frame(*fields: object) -> bytes:
    body = " ".join(map(str, fields)).encode("ascii")
    return b"$%s*%04X\n" % (body, binascii.crc_hqx(body, 0xFFFF))


def numbers(fields: list[str]) -> list[int] | None:
    """The fields as unsigned 32-bit numbers, or None if any is not one."""
    values = [int(field) for field in fields if field.isdigit()]
    return values if len(values) == len(fields) and all(value < 2**32 for value in values) else None


class FrameReader:
    """Bytes in, frames out; None stands for each piece of damage."""

    def __init__(self) -> None:
        self._body: bytearray | None = None

    def feed(self, data: bytes) -> list[list[str] | None]:
        frames: list[list[str] | None] = []
        for byte in data:
            if byte == ord("$"):
                if self._body is not None:
                    frames.append(None)
                self._body = bytearray()
            elif self._body is None or len(self._body) > MAX_FRAME:
                frames.append(None)
                self._body = None
            elif byte == ord("\n"):
                match = _FRAME.fullmatch(self._body)
                if match and binascii.crc_hqx(match[1], 0xFFFF) == int(match[2], 16):
                    frames.append(match[1].decode("ascii").split(" "))
                else:
                    frames.append(None)
                self._body = None
            else:
                self._body.append(byte)
        return frames
