"""Raising and lowering a trigger box's output lines. Times are those of `time.perf_counter`."""

import contextlib
import struct
import time

from ..errors import DeviceError
from ..ports import open_port, write_to
from .boxes import HIGH_S, Wiring

LATE_S = 0.004  # a pulse later than this is dropped, so that no two come close together
_XID_PULSE_MS = 5
_XID_ANSWER_S = 1.0


class BoxLines:
    """Opening lowers the lines, and so does closing."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, self._box = wiring, wiring.box
        self._port = open_port(wiring.port, wiring.box.baud)
        self._raised_s: float | None = None  # the last pulse, if the lines have not been lowered since
        self._ready_s = 0.0
        self.lower_due_s: float | None = None
        try:
            if self._box.is_xid:
                self._prepare_xid()
            self.lower()
        except BaseException:
            self._port.close()
            raise

    def fire(self, due_s: float) -> float | None:
        """When the pulse was sent, or None if it could not be on time."""
        if self.lower_due_s is not None:  # a line that is still high would give no edge
            self.lower()
        if max(time.perf_counter(), self._ready_s) - due_s > LATE_S:
            return None
        while (now_s := time.perf_counter()) < self._ready_s:
            pass
        self._write(self._box.command(self._wiring.code))
        self._raised_s = now_s
        if self._box.latches:
            self.end_pulse()
        return now_s

    def end_pulse(self) -> None:
        """Set `lower_due_s` to when the last pulse has had its full length."""
        if self._raised_s is not None:
            self.lower_due_s = self._raised_s + HIGH_S

    def lower(self) -> None:
        self._write(self._box.command(0))
        self._raised_s = self.lower_due_s = None
        self._ready_s = time.perf_counter() + self._box.low_s

    def check(self) -> None:
        """A box says nothing, but reading shows that its port has gone."""
        self._read(256)

    def close(self) -> None:
        try:
            self.lower()
        finally:
            with contextlib.suppress(OSError):
                self._port.close()

    def _prepare_xid(self) -> None:
        """First-generation pads answer the greeting too, but take other commands; only the StimTracker does not."""
        port = self._wiring.port
        self._port.timeout = _XID_ANSWER_S
        if self._ask(b"_c1", 5) != b"_xid0":
            raise DeviceError(f"The device on {port} does not answer as a Cedrus XID. Check the port and its mode.")
        product, generation = self._ask(b"_d2", 1), self._ask(b"_d4", 1)
        if product != b"S" and generation != b"2":
            raise DeviceError(
                f"The Cedrus device on {port} is not one that Photic can drive; the older RB-x30, Lumina LP-400 and "
                "SV-1 take other commands. Use a StimTracker or an XID 2 device, such as a c-pod."
            )
        self._port.timeout = 0
        self._write(b"mp" + struct.pack("<I", _XID_PULSE_MS))

    def _ask(self, question: bytes, n_bytes: int) -> bytes:
        self._write(question)
        return self._read(n_bytes)

    def _read(self, n_bytes: int) -> bytes:
        try:
            return self._port.read(n_bytes)
        except OSError as error:
            raise self._unplugged() from error

    def _write(self, data: bytes) -> None:
        try:
            write_to(self._port, data)
        except OSError as error:
            raise self._unplugged() from error

    def _unplugged(self) -> DeviceError:
        return DeviceError(f"The trigger box on {self._wiring.port} was unplugged or takes no data. Plug it in.")
