"""Devices behind pseudo-terminals, for the real pyserial and BrainFlow drivers to talk to."""

import contextlib
import gc
import math
import os
import random
import select
import threading
import time
import tty

from photic.drivers.lamp.device import LampDevice


class PtyDevice:
    """Keeps what it is sent, with arrival times; subclasses answer in `serve`."""

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.received = []
        self._running = True
        self._thread = threading.Thread(target=self._loop, daemon=True)

    def __enter__(self):
        gc.disable()  # a full collection in the tests' process can outlast a keep-alive; a real device has none
        self._thread.start()
        return self

    def __exit__(self, *_):
        gc.enable()
        self.unplug()

    def unplug(self):
        if self._running:
            self._running = False
            self._thread.join()
            os.close(self._master)
            os.close(self._slave)

    def send(self, data):
        with contextlib.suppress(BlockingIOError):  # nobody is reading
            os.write(self._master, data)

    def serve(self, data, now_s):
        """Called at least every millisecond or so."""

    def _loop(self):
        while self._running:
            data = os.read(self._master, 4096) if select.select([self._master], [], [], 0.001)[0] else b""
            now_s = time.perf_counter()
            if data:
                self.received.append((now_s, data))
            self.serve(data, now_s)


class PtyLamp(PtyDevice):
    """The simulated lamp. `flashes` are the true times, on the host's clock."""

    def __init__(self, deaf_s=0.0):
        super().__init__()
        self.flashes = []
        self.device = LampDevice("Simulated-lamp", lambda due_s: self.flashes.append(due_s) or due_s)
        self.pressed = self.mute = False
        self._awake_s = time.perf_counter() + deaf_s

    def serve(self, data, now_s):
        self.device.set_button(self.pressed, now_s)
        self.device.receive(data if now_s >= self._awake_s else b"", now_s)
        if (output := self.device.take_output()) and not self.mute:
            self.send(output)


class PtyBox(PtyDevice):
    """A latching trigger box, found with its lines high. `rises` are the times of its rising edges.

    With `xid`, a Cedrus device's (product, generation), it takes XID commands instead of plain bytes.
    """

    def __init__(self, xid=None):
        super().__init__()
        self.lines, self.rises = 255, []
        self._xid, self._pending = xid, b""

    @property
    def bytes(self):
        return b"".join(data for _, data in self.received)

    def serve(self, data, now_s):
        for code in self._xid_codes(data) if self._xid else data:
            if code and not self.lines:
                self.rises.append(now_s)
            self.lines = code

    def _xid_codes(self, data):
        answers = {b"_c1": b"_xid0", b"_d2": self._xid[0], b"_d4": self._xid[1]}
        self._pending += data
        while len(self._pending) >= (size := {b"mh": 4, b"mp": 6}.get(self._pending[:2], 3)):
            command, self._pending = self._pending[:size], self._pending[size:]
            if command in answers:
                self.send(answers[command])
            elif command.startswith(b"mh"):
                yield int.from_bytes(command[2:], "little")


class PtyCyton(PtyDevice):
    """An OpenBCI Cyton that runs fast, sends in bursts, stalls, and loses the packets it is told to.

    Channel 1 carries the sample's true number, and O1 and O2 a 12 Hz tone in noise.
    """

    UV_PER_COUNT = 4.5e6 / (2**23 - 1) / 24
    RATE_HZ = 250 * (1 + 500e-6)

    def __init__(self, lost=()):
        super().__init__()
        self.lost = {number for first, count in lost for number in range(first, first + count)}
        self.start_s = self._next_s = None
        self._sent, self._random = 0, random.Random(0)

    def serve(self, data, now_s):
        for command in data.decode():
            if command in "vd":
                self.send(b"OpenBCI V3 8-16 channel$$$")
            elif command in "bs":
                self.start_s, self._next_s, self._sent = (
                    (now_s, now_s, 0) if command == "b" else (self.start_s, None, 0)
                )
        if self._next_s is not None and now_s >= self._next_s:
            due = int((now_s - self.start_s) * self.RATE_HZ) + 1
            self.send(b"".join(self._packet(n) for n in range(self._sent, due) if n not in self.lost))
            self._sent, self._next_s = due, now_s + (0.35 if self._random.random() < 0.02 else 0.04)

    def _packet(self, number):
        tone_uv = 8 * math.sin(2 * math.pi * 12 * number / self.RATE_HZ)
        counts = [
            100 * number,
            *(round((30_000 + tone_uv + self._random.gauss(0, 8)) / self.UV_PER_COUNT) for _ in range(7)),
        ]
        return (
            bytes([0xA0, number % 256])
            + b"".join(c.to_bytes(3, "big", signed=True) for c in counts)
            + bytes(6)
            + b"\xc0"
        )


class PtySettableCyton(PtyCyton):
    """A Cyton that takes board modes and rates. In analog mode its first input has `light(time_s)`, from 0 to 1.

    `commands` are those of two characters that it got. With `has_modes` off it ignores them, as old firmware does.
    """

    def __init__(self, light=lambda time_s: 0, has_modes=True):
        super().__init__()
        self.commands, self.is_analog = [], False
        self._light, self._has_modes, self._begun = light, has_modes, ""

    def serve(self, data, now_s):
        plain = ""
        for character in data.decode():
            if self._begun:
                self._obey(self._begun + character)
                self._begun = ""
            elif character in "/~":
                self._begun = character
            else:
                plain += character
        super().serve(plain.encode(), now_s)

    def _obey(self, command):
        self.commands.append(command)
        if not self._has_modes:
            return
        if command in ("/0", "/2"):
            self.is_analog = command == "/2"
            self.send(b"Success: analog$$$" if self.is_analog else b"Success: default$$$")
        elif command in ("~5", "~6"):
            self.RATE_HZ = 500 if command == "~5" else 250
            self.send(f"Success: Sample rate is {self.RATE_HZ}Hz$$$".encode())
        else:
            self.send(b"Failure: invalid value$$$")

    def _packet(self, number):
        packet = super()._packet(number)
        if not self.is_analog:
            return packet
        level = 20 + round(800 * self._light(self.start_s + number / self.RATE_HZ))
        return packet[:26] + level.to_bytes(2, "big") + bytes(4) + b"\xc1"


class PtyKnight(PtyDevice):
    """A NeuroPawn Knight, whose first channel carries the sample's number. Its counter wraps at `modulus`."""

    UV_PER_COUNT = 4e6 / (2**15 - 1) / 12

    def __init__(self, lost=(), modulus=256):
        super().__init__()
        self._lost, self._modulus, self._start_s, self._sent = set(lost), modulus, None, 0

    def begin(self):
        self._start_s = time.perf_counter()

    def serve(self, data, now_s):
        due = 0 if self._start_s is None else int((now_s - self._start_s) * 125) // 5 * 5
        for number in range(self._sent, due):
            if number not in self._lost:
                self.send(bytes([0xA0, number % self._modulus]) + number.to_bytes(2, "big") + bytes(16) + b"\xc0")
        self._sent = max(due, self._sent)
