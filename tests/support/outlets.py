"""A real LSL outlet on loopback."""

import pickle
import subprocess
import sys
import threading
import time
import uuid

import numpy as np

from tests.support.environment import ROOT  # which also confines liblsl


class _OutletProcess:
    """The outlet lives in a process that is killed, since liblsl can crash in destroying one that has a consumer."""

    def __init__(self, *description):
        command = [sys.executable, "-m", "tests.support.outlet_server"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT)
        self._send(description)
        pickle.load(self._process.stdout)

    def wait_for_consumers(self, limit_s):
        self._send(limit_s)
        return pickle.load(self._process.stdout)

    def push_chunk(self, chunk, stamp_s):
        self._send((chunk, stamp_s))

    def kill(self):
        with self._process:
            self._process.kill()

    def _send(self, message):
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()


class Outlet:
    """Streams (channels, n) samples in real time, round and round, once an inlet connects."""

    def __init__(
        self,
        samples,
        rate_hz,
        labels,
        unit="microvolts",
        name=None,
        stamp_offset_s=0.0,
        dtype="float32",
        source_id=None,
    ):
        import pylsl

        self.name = name or f"test-{uuid.uuid4().hex[:8]}"
        self.source_id = uuid.uuid4().hex if source_id is None else source_id
        form = {"float32": "float32", "float64": "double64"}[dtype]
        self._outlet = _OutletProcess(self.name, len(samples), rate_hz, form, list(labels), unit, self.source_id)
        self._clock = pylsl.local_clock
        self._samples, self._rate_hz, self._offset_s = samples.astype(dtype), rate_hz, stamp_offset_s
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
        self._outlet.kill()

    def _loop(self):
        while self._running and not self._outlet.wait_for_consumers(0.05):
            pass
        start_s, sent = self._clock(), 0
        while self._running:
            time.sleep(0.01)
            due = int((self._clock() - start_s) * self._rate_hz)
            if due > sent:
                chunk = self._samples[:, np.arange(sent, due) % self._samples.shape[1]]
                self._outlet.push_chunk(
                    np.ascontiguousarray(chunk.T), start_s + (due - 1) / self._rate_hz + self._offset_s
                )
            sent = due
