"""Noticing that the whole process stood still, as it does while a laptop sleeps."""

import time

from ....drivers.clocks import Clock

LAPSE_S = 1.0


def _running_through_sleep_s() -> float:
    """The usual monotonic clocks stand still with the computer. Without this one, setting the time counts too."""
    boot_clock = getattr(time, "CLOCK_BOOTTIME", None)
    return time.time() if boot_clock is None else time.clock_gettime(boot_clock)


class LapseWatch:
    def __init__(self, clock: Clock, *, in_real_time: bool) -> None:
        """A simulation that runs as fast as it can has no real time to lose."""
        self._clocks = [clock.now, _running_through_sleep_s] if in_real_time else [clock.now]
        self._looked_s: list[float] = []

    def has_lapsed(self) -> bool:
        """Whether over a second has passed since this was last asked."""
        before_s, self._looked_s = self._looked_s, [now() for now in self._clocks]
        return any(now_s - then_s > LAPSE_S for then_s, now_s in zip(before_s, self._looked_s, strict=False))
