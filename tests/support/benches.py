"""Emulated devices for the checks before a session: a photodiode at a lamp, and a Cyton's lead-off current."""

import math
import re
import time

import numpy as np

from tests.support.outlets import Outlet
from tests.support.ptys import PtyCyton


class PhotodiodeOutlet(Outlet):
    """O1, Oz, O2 and "Diode", which shows a PtyLamp's true flashes after a delay. The EEG is flat unless `worn`."""

    RATE_HZ = 500

    def __init__(self, lamp, delay_s=0.04, *, jitter_s=0.0, blind_to=lambda number: False, worn=False):
        super().__init__(np.zeros((4, 1)), self.RATE_HZ, ["O1", "Oz", "O2", "Diode"])
        self._lamp, self._blind_to, self.worn, self._random = lamp, blind_to, worn, np.random.default_rng(0)
        self._delays_s = delay_s + jitter_s * self._random.uniform(-1, 1, 1000) * math.sqrt(3)

    def _loop(self):
        while self._running and not self._outlet.wait_for_consumers(0.05):
            pass
        lead_s = np.median([self._clock() - time.perf_counter() for _ in range(21)])
        start_s, sent = time.perf_counter(), 0
        while self._running:
            time.sleep(0.01)
            due = int((time.perf_counter() - 0.1 - start_s) * self.RATE_HZ)  # late, so that the lamp's list is whole
            if due > sent:
                times_s = start_s + np.arange(sent, due) / self.RATE_HZ
                chunk = self._random.normal(0, 10 * self.worn, (len(times_s), 4)).astype(np.float32)
                chunk[:, 3] = 0
                for number, flash_s in enumerate(list(self._lamp.flashes)):
                    since_s = times_s - flash_s - self._delays_s[number]
                    chunk[(since_s >= 0) & (since_s < 0.005), 3] = 0 if self._blind_to(number) else 900
                self._outlet.push_chunk(chunk, times_s[-1] + lead_s)
                sent = due


class LeadOffCyton(PtyCyton):
    """Its electrodes are on the N pins and have these impedances in kΩ; None is one that is off, and railed.

    `driven` holds the channels, from 0, whose current is on.
    """

    def __init__(self, kohms, lost=(), stuck=False):
        super().__init__(lost)
        self.kohms, self.driven, self._stuck, self._commands = kohms, set(), stuck, b""

    def serve(self, data, now_s):
        self._commands += data
        while found := re.search(rb"z([1-8])([01])([01])Z", self._commands):
            self._commands = self._commands[found.end() :]
            if found[3] == b"1":
                self.driven.add(int(found[1]) - 1)
            elif not self._stuck:
                self.driven.discard(int(found[1]) - 1)
        super().serve(data, now_s)

    def _packet(self, number):
        counts = b""
        for channel, kohm in enumerate(self.kohms):
            volts = 0.02 + 8e-6 * self._random.gauss(0, 1) + 200e-6 * math.sin(2 * math.pi * 50 * number / 250)
            if kohm is not None and channel in self.driven:
                volts += 6e-9 * (1000 * kohm + 2200) * math.sin(2 * math.pi * number / 8 + channel)
            count = 2**23 - 1 if kohm is None else round(1e6 * volts / self.UV_PER_COUNT)
            counts += count.to_bytes(3, "big", signed=True)
        return bytes([0xA0, number % 256]) + counts + bytes(6) + b"\xc0"
