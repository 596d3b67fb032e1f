"""The process that fires a trigger box. It speaks the lamp's wire protocol on its standard input and output."""

import contextlib
import gc
import os
import queue
import signal
import sys
import threading
import time
from dataclasses import replace

from ..errors import DeviceError
from ..ports import open_port
from .boxes import LATCH_S, MODELS, Box
from .device import LampDevice

LATE_S = 0.004  # a pulse later than this is dropped, so that no two come close together
_SPIN_S = 0.002  # sleeping is not exact, so the last of each wait is spent awake
_POLL_S = 0.1


class _Trigger:
    def __init__(self, box: Box, port: str) -> None:
        self._box, self._name = box, port
        self._port = open_port(port, box.baud)
        self.release_due_s: float | None = None
        if box.greeting:
            question, answer = box.greeting
            self._port.timeout = 1.0
            self._write(question)
            if self._port.read(len(answer)) != answer:
                raise DeviceError(f"The device on {port} does not answer as a {box.name}. Check the port and its mode.")
            self._port.timeout = 0
        self._write(box.configuration + box.release)

    def fire(self, due_s: float) -> float | None:
        if (now_s := time.perf_counter()) - due_s > LATE_S:
            return None
        self._write(self._box.pulse)
        if self._box.release:
            self.release_due_s = now_s + LATCH_S
        return now_s

    def release(self) -> None:
        self.release_due_s = None
        self._write(self._box.release)

    def check(self) -> None:
        """A box says nothing, but reading shows that its port has gone."""
        try:
            self._port.read(256)
        except OSError as error:
            raise self._unplugged() from error

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._unplugged() from error

    def _unplugged(self) -> DeviceError:
        return DeviceError(f"The trigger box on {self._name} was unplugged or takes no data. Plug it in and reconnect.")


def _serve(trigger: _Trigger) -> None:
    device, inbox = LampDevice("Trigger-box", trigger.fire), queue.SimpleQueue[bytes]()

    def listen() -> None:
        while data := os.read(0, 4096):
            inbox.put(data)
        inbox.put(b"")  # the host has closed, or died

    threading.Thread(target=listen, daemon=True).start()
    while True:
        deadlines_s = [time.perf_counter() + _POLL_S, *filter(None, (device.next_event_s, trigger.release_due_s))]
        try:
            if not (data := inbox.get(timeout=max(0.0, min(deadlines_s) - time.perf_counter() - _SPIN_S))):
                return
            device.receive(data, time.perf_counter())
            trigger.check()
        except queue.Empty:
            while time.perf_counter() < min(deadlines_s) and inbox.empty():
                pass
            if trigger.release_due_s and time.perf_counter() >= trigger.release_due_s:
                trigger.release()
            device.advance(time.perf_counter())
        if output := device.take_output():
            os.write(1, output)


def _ask_for_priority() -> None:
    """Where the user may; without it the timing rests on the system's ordinary scheduling."""
    with contextlib.suppress(OSError, AttributeError):
        os.nice(-10)


def main(model: str, port: str, baud: str, code: str) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # leave through `finally`, which lowers a latched line
        if hasattr(signal, name):
            signal.signal(
                getattr(signal, name), lambda *_: sys.exit("The trigger box was stopped by a signal. Reconnect.")
            )
    box = MODELS[model]
    pulse = box.pulse.replace(b"\x01", bytes([int(code)]))
    _ask_for_priority()
    gc.disable()
    try:
        trigger = _Trigger(replace(box, baud=int(baud), pulse=pulse), port)
        try:
            _serve(trigger)
        finally:
            trigger.release()
    except DeviceError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
