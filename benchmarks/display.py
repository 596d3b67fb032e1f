"""The real window on a virtual screen, and real key presses."""

import contextlib
import ctypes
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import psutil

from tests.support.environment import ROOT


class Probe:
    """A session in the real window, in a process of its own."""

    def __init__(self, environment: dict[str, str], protocol: object, lamp: str, *, wide: bool = False) -> None:
        """`wide` is 32 channels at 1,000 Hz in a bipolar montage, in place of the window's own first choices."""
        # Not with -m, or the analysis process would load the probe, and with it Qt, as it does not for `photic`.
        program = f"from benchmarks.probe import main; main({str(protocol)!r}, {lamp!r}, wide={wide})"
        environment = {"OPENBLAS_NUM_THREADS": "1", **environment}  # as Photic's entry points set it
        self.process = subprocess.Popen(
            [sys.executable, "-c", program], env=environment, cwd=ROOT, stdout=subprocess.PIPE, text=True
        )

    def figures(self, limit_s: float, *, may_hold: bool = False) -> dict[str, Any]:
        """Wait for the session's end. The processor and the memory are of the window and all that it started."""
        try:
            usage = self._usage_until_exit(limit_s)
        finally:
            self.process.kill()
        printed = self.process.communicate()[0]
        if self.process.returncode:
            raise RuntimeError(f"the window's session ended with status {self.process.returncode}")
        figures = json.loads(printed)
        if figures["holds"] and not may_hold:
            raise RuntimeError(f"the session was held: {' '.join(figures['holds'])}")
        times_s, cpu_s, memory_mb = np.array([row for row in usage if figures["from_s"] <= row[0] <= figures["to_s"]]).T
        return figures | {"cpu_percent": 100 * np.ptp(cpu_s) / np.ptp(times_s), "memory_mb": memory_mb.max()}

    def _usage_until_exit(self, limit_s: float) -> list[tuple[float, float, float]]:
        """Times, processor seconds so far, and resident MB. Libraries that the processes share count in each."""
        window, deadline_s = psutil.Process(self.process.pid), time.perf_counter() + limit_s
        usage, cpu_s = [], {}
        while self.process.poll() is None:
            if time.perf_counter() > deadline_s:
                raise TimeoutError(f"the window's session did not end in {limit_s:.0f} s")
            with contextlib.suppress(psutil.NoSuchProcess):  # one may end while it is looked at
                family = [window, *window.children(recursive=True)]
                cpu_s |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
                memory_mb = sum(member.memory_info().rss for member in family) / 1e6
                usage.append((time.perf_counter(), sum(cpu_s.values()), memory_mb))
            time.sleep(0.2)
        return usage


@contextlib.contextmanager
def busy_program() -> Iterator[None]:
    """One that takes all of a core that it can get."""
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


class Keyboard:
    def __init__(self, environment: dict[str, str]) -> None:
        self._x, self._test = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self._x.XOpenDisplay.restype = ctypes.c_void_p
        self._display = ctypes.c_void_p(self._x.XOpenDisplay(environment["DISPLAY"].encode()))

    def tap(self, key: str) -> None:
        code = self._x.XKeysymToKeycode(self._display, self._x.XStringToKeysym(key.encode())) & 0xFF
        for pressed in (1, 0):
            self._test.XTestFakeKeyEvent(self._display, code, pressed, 0)
        self._x.XFlush(self._display)

    def close(self) -> None:
        self._x.XCloseDisplay(self._display)
