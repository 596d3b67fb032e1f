"""The host's clock, and a virtual one for simulated devices."""

import math
import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds from an arbitrary start, never going back."""
        ...

    def tick(self) -> None:
        """Let one polling interval pass."""


class RealClock:
    """Monotonic, so that setting the system time moves nothing."""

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
