"""Windows' 15.6 ms tick, for any Python started with this folder on its PYTHONPATH.

A timed wait on a queue ends on the tick, and `time.time` and `time.monotonic` move by it. `time.sleep` is fine.
"""

import functools
import math
import queue
import time

TICK_S = 1 / 64


class _TickingQueue(queue.SimpleQueue):
    def get(self, block=True, timeout=None):
        if timeout:
            now_s = time.perf_counter()
            timeout = math.ceil((now_s + timeout) / TICK_S) * TICK_S - now_s
        return super().get(block, timeout)


def _ticking(fine):
    return functools.partial(lambda: fine() // TICK_S * TICK_S)  # like a built-in, it must not bind as a method


queue.SimpleQueue = _TickingQueue
time.time, time.monotonic = _ticking(time.time), _ticking(time.monotonic)
