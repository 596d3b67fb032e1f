"""The firmware in simavr and the simulated lamp, each behind a pty and each the clock of its own time.

The lamp runs only when the clock ticks, so that timing is exact whatever else the machine is doing.
"""

import contextlib
import os
import subprocess
import tty
from pathlib import Path

import numpy as np

from photic.drivers.lamp import toolchain, wire
from photic.drivers.lamp.device import LampDevice
from photic.drivers.lamp.driver import WireLamp
from photic.drivers.lamp.links import SerialLink
from photic.protocols.loader import built_in, load
from photic.protocols.model import Light

CPU_HZ = 16_000_000
BUILT_IN_RATES_HZ = sorted({0.5} | {block.frequency_hz for name in built_in() for block in load(name).blocks})


def rate_error_and_jitter_s(bench, frequency_hz):
    """Of a 10 s train, which must have exactly the flashes ordered."""
    lamp, count = bench.connect(), round(10 * frequency_hz)
    lamp.start(Light(), frequency_hz, count)
    bench.run(10.5, lamp)
    assert len(bench.rises) == count
    period_s, first_s = np.polyfit(np.arange(count), bench.rises, 1)
    return abs(1 / period_s / frequency_hz - 1), np.ptp(bench.rises - (first_s + period_s * np.arange(count)))


def build_board(folder):
    """The command that runs the firmware in simavr."""
    toolchain.build(folder)
    source = Path(__file__).with_name("board.c")
    subprocess.run(["gcc", "-O2", "-o", folder / "board", source, "-lsimavr", "-lelf"], check=True)
    return [folder / "board", folder / "lamp.elf"]


class LampBench:
    """`to_lamp` and `to_host` may damage the bytes. `rises` are the flashes' true times."""

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.to_lamp = self.to_host = lambda data: data
        self.rises, self.sent, self.answers = [], [], []
        self._time_s, self._reader, self._injected = 0.0, wire.FrameReader(), b""

    def connect(self):
        return WireLamp(SerialLink(self.port), self)

    def now(self):
        return self._time_s

    def inject(self, data):
        self._injected += data

    def tick(self, seconds=0.008):
        data = b""
        with contextlib.suppress(BlockingIOError):
            self.sent.append(data := os.read(self._master, 4096))
        data, self._injected = (self.to_lamp(data) if data else b"") + self._injected, b""
        output = self._run(data, self._time_s + seconds)
        self._time_s += seconds
        self.answers += filter(None, self._reader.feed(output))
        with contextlib.suppress(BlockingIOError):
            os.write(self._master, self.to_host(output) if output else b"")

    def run(self, seconds, lamp=None):
        """What the driver reports meanwhile; with no driver, the host is silent."""
        events, end_s = [], self._time_s + seconds
        while self._time_s < end_s:
            events += lamp.poll() if lamp else []
            self.tick()
        return events

    def ask(self, *fields):
        """The STATE that answers one command."""
        self.inject(wire.frame(*fields))
        self.run(0.024)
        return next(answer for answer in reversed(self.answers) if answer[:2] == ["STATE", str(fields[1])])

    def close(self):
        os.close(self._master)
        os.close(self._slave)


class SimulatedBench(LampBench):
    def __init__(self):
        super().__init__()
        self.reset()

    @property
    def state(self):
        return self._device._state

    def reset(self):
        self._device = LampDevice("Simulated-lamp", lambda due_s: self.rises.append(due_s) or due_s)

    def set_button(self, pressed):
        self._device.set_button(pressed, self.now())

    def _run(self, data, until_s):
        self._device.receive(data, self.now())
        self._device.advance(until_s)
        return self._device.take_output()


class FirmwareBench(LampBench):
    """`edges` are (time, output levels, the dimmer's duty in 256ths)."""

    def __init__(self, command):
        super().__init__()
        self.edges = []
        self._board = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        self.tick()

    @property
    def dark_since_s(self):
        assert self.edges[-1][1] == 0, "an output is still high"
        return self.edges[-1][0]

    def reset(self):
        self._order("reset")

    def hang(self):
        self._order("hang")

    def set_button(self, pressed):
        self._order(f"button {int(pressed)}")

    def close(self):
        self._board.communicate()
        super().close()

    def _run(self, data, until_s):
        return self._order(f"run {round(until_s * CPU_HZ)} {data.hex()}")

    def _order(self, line):
        self._board.stdin.write(line + "\n")
        while not (answer := self._board.stdout.readline()).startswith("done"):
            assert answer not in ("", "crashed\n"), "the firmware crashed"
            if answer.startswith("edge"):
                cycle, levels, duty = map(int, answer.split()[1:])
                if levels & 15 and not (self.edges and self.edges[-1][1] & 15):
                    self.rises.append(cycle / CPU_HZ)
                self.edges.append((cycle / CPU_HZ, levels, duty))
        return bytes.fromhex(answer[5:])
