"""A real LSL outlet on loopback."""

import threading
import time
import uuid

import numpy as np

from tests.support import environment  # noqa: F401 - confines liblsl


class Outlet:
    """Streams (channels, n) samples in real time, round and round, once an inlet connects."""

    def __init__(self, samples, rate_hz, labels, unit="microvolts", name=None, stamp_offset_s=0.0, dtype="float32"):
        import pylsl

        self.name = name or f"test-{uuid.uuid4().hex[:8]}"
        form = {"float32": "float32", "float64": "double64"}[dtype]
        info = pylsl.StreamInfo(self.name, "EEG", len(samples), rate_hz, form, uuid.uuid4().hex)
        channels = info.desc().append_child("channels")
        for label in labels:
            channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
        self._outlet, self._clock = pylsl.StreamOutlet(info), pylsl.local_clock
        self._samples, self._rate_hz, self._offset_s = samples.astype(dtype), rate_hz, stamp_offset_s
        self.losing = False
        self._running = True
        self._thread = threading.Thread(target=self._loop, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self._running = False
        self._thread.join()
        self._outlet = None

    def _loop(self):
        while self._running and not self._outlet.wait_for_consumers(0.05):
            pass
        start_s, sent = self._clock(), 0
        while self._running:
            time.sleep(0.01)
            due = int((self._clock() - start_s) * self._rate_hz)
            if due > sent and not self.losing:
                chunk = self._samples[:, np.arange(sent, due) % self._samples.shape[1]]
                self._outlet.push_chunk(
                    np.ascontiguousarray(chunk.T), start_s + (due - 1) / self._rate_hz + self._offset_s
                )
            sent = due
