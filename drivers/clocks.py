"""The host's clock, and a virtual one for simulated devices."""

import ctypes
import math
import sys
import time
from typing import Protocol

_FILE_TIME_EPOCH_S = 11_644_473_600  # from 1601 to 1970


def time_of_day_s() -> float:
    """The time of day as `time.time` gives it, which on Windows moves in steps of 15.6 ms before Python 3.13."""
    if sys.platform == "win32":
        hundreds_of_ns = ctypes.c_uint64()
        ctypes.windll.kernel32.GetSystemTimePreciseAsFileTime(ctypes.byref(hundreds_of_ns))
        return (hundreds_of_ns.value - _FILE_TIME_EPOCH_S * 10**7) / 1e7
    return time.time()


def ask_for_fine_timers() -> None:
    """On Windows, let this process's waits on locks end within a millisecond. It lasts until the process ends."""
    if sys.platform == "win32":
        ctypes.windll.winmm.timeBeginPeriod(1)


class Clock(Protocol):
    def now(self) -> float:
        """Seconds from an arbitrary start, never going back."""
        ...

    def tick(self) -> None:
        """Let one polling interval pass."""


class RealClock:
    """Monotonic, so that setting the system time moves nothing."""

    def __init__(self) -> None:
        ask_for_fine_timers()

    def now(self) -> float:
        return time.perf_counter()

    def tick(self) -> None:
        time.sleep(0.008)


class VirtualClock:
    """Advances in fixed steps, so that a seeded session is the same at any speed."""

    STEP_S = 1 / 32

    def __init__(self, speed: float = math.inf) -> None:
        self._steps = 0
        self._real_step_s = self.STEP_S / speed
        self._due_s = 0.0

    def now(self) -> float:
        return self._steps * self.STEP_S

    def tick(self) -> None:
        self._steps += 1
        if self._real_step_s:
            real_s = time.perf_counter()
            self._due_s = max(self._due_s + self._real_step_s, real_s - 0.1)
            time.sleep(max(0.0, self._due_s - real_s))
