"""Devices behind pseudo-terminals, for the real pyserial and BrainFlow drivers to talk to."""

import contextlib
import os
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
        self._thread.start()
        return self

    def __exit__(self, *_):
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
