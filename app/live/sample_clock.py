"""Giving each sample its true number, and placing host times among the samples."""

from collections import deque

import numpy as np

from ...drivers.eeg.source import Chunk, StreamInfo
from ...dsp.arrays import Floats, Ints
from ...dsp.clock import ClockFit

_HOLD_S = 0.6  # longer than the longest burst of a USB serial adapter
_RECENT_S = 2.0
_EARLY_S = 0.03  # a counter that puts a sample this far ahead of its arrival is garbled
_DISTRUST_S = 5.0
_EXACT_S = 0.0003  # timestamps steadier than this come from the amplifier's own clock


class SampleClock:
    """Samples that come late may follow a stall or a loss. They are held until either a later sample
    is on time again, which shows a stall, or the lateness persists, which shows a gap of that length."""

    def __init__(self, info: StreamInfo) -> None:
        self._rate_hz, self._period = info.rate_hz, info.counter_period
        self._fit = ClockFit()
        self._recent: deque[tuple[float, float]] = deque()  # (amplifier's time, host's) of chunks' ends
        self._held: Chunk | None = None
        self._last = -1  # the number of the last sample released
        self._counter: int | None = None  # and its counter; None where the stream has just begun
        self._distrusted_until = -1

    @property
    def drift(self) -> float:
        return self._fit.drift

    @property
    def _lap(self) -> int | None:
        """The counter's period, while the counter can be gone by."""
        return self._period if self._counter is not None and self._last >= self._distrusted_until else None

    def time_s(self, host_s: float) -> float:
        """A host time on the EEG's axis."""
        return self._fit.device_s(host_s)

    def host_s(self, time_s: float) -> float:
        """The inverse of `time_s`."""
        return self._fit.host_s(time_s)

    def restart(self) -> list[tuple[int, Floats]]:
        """Release what is held: the stream ends, or goes on from a new connection with a new counter."""
        pieces = self._release(self._numbers(self._held), len(self._held.times_s)) if self._held else []
        self._counter = None
        return pieces

    def push(self, chunk: Chunk) -> list[tuple[int, Floats]]:
        """Runs of consecutive samples that are now settled, each with the number of its first."""
        self._held = _joined(self._held, chunk) if self._held else chunk
        pieces = []
        while held := self._held:
            numbers = self._numbers(held)
            if not self._recent:
                return self._release(numbers, len(numbers))
            floor_s, tolerance_s = self._expectation()
            late_s = held.times_s - numbers / self._rate_hz * (1 + self.drift) - floor_s
            jumps = np.diff(numbers, prepend=self._last)[:-1] > 1  # the last may yet prove to be damaged
            if self._lap and jumps.any() and late_s[:-1].min() < -_EARLY_S:
                self._distrusted_until = self._last + round(_DISTRUST_S * self._rate_hz)
                continue
            # No gap can lie before a sample if it, or any later one, is on time.
            late_s = np.minimum.accumulate(late_s[::-1])[::-1]
            settled = int(np.searchsorted(late_s, tolerance_s, "right"))
            if settled == len(numbers) and numbers[-1] - (numbers[-2] if settled > 1 else self._last) > 1:
                return pieces + self._release(numbers, settled - 1)  # the next counter confirms a jump
            if settled:
                pieces += self._release(numbers, settled)
            elif held.times_s[-1] - held.times_s[0] < _HOLD_S:
                break
            else:
                pieces += self._open_gap(numbers, late_s)
        return pieces

    def _open_gap(self, numbers: Ints, late_s: Floats) -> list[tuple[int, Floats]]:
        assert self._held is not None
        times_s = self._held.times_s
        lasting_s = late_s[min(np.searchsorted(times_s, times_s[0] + _HOLD_S / 4), len(times_s) - 1)]
        if before := int(np.searchsorted(late_s, lasting_s / 2)):  # merely late, just before the loss
            return self._release(numbers, before)
        lost = late_s[0] * self._rate_hz / (1 + self.drift)
        if (lap := self._lap) and self._held.counter is not None:
            # The counter has told all but its whole laps; where it repeats, a step of one was assumed.
            repeats = int(self._held.counter[0] == self._counter)
            self._last += lap * max(1, round(lost / lap)) - repeats
        else:
            self._last += max(1, round(lost))
            self._fit = ClockFit(self.drift)
            self._recent.clear()
            return self._release(
                self._numbers(self._held), int(np.searchsorted(late_s, late_s[0] + 0.5 / self._rate_hz))
            )
        return self._release(self._numbers(self._held), 1)

    def _expectation(self) -> tuple[float, float]:
        """The usual lag of arrival, and how much later a sample may be without suspicion."""
        slope = 1 + self.drift
        lags_s = sorted([host_s - slope * device_s for device_s, host_s in self._recent])
        if lap := self._lap:
            return lags_s[0], lap / self._rate_hz / 2
        if self._last < self._rate_hz or len(lags_s) < 4:
            return lags_s[0], 0.1
        jitter_s = lags_s[int(0.8 * len(lags_s))] - lags_s[0]
        return lags_s[0], (max(0.6 / self._rate_hz, 0.001) if jitter_s < _EXACT_S else 0.025) + 2 * jitter_s

    def _numbers(self, held: Chunk) -> Ints:
        if held.counter is None or not self._period or self._last < self._distrusted_until:
            return self._last + np.arange(1, len(held.times_s) + 1)
        before = held.counter[0] - 1 if self._counter is None else self._counter
        steps = np.diff(held.counter, prepend=before) % self._period
        # One damaged counter looks like two jumps that make a whole lap.
        damaged = np.flatnonzero((steps[:-1] != 1) & ((steps[:-1] + steps[1:]) % self._period == 2))
        steps[damaged] = steps[damaged + 1] = 1
        return self._last + np.cumsum(np.maximum(steps, 1))

    def _release(self, numbers: Ints, count: int) -> list[tuple[int, Floats]]:
        held = self._held
        if held is None or not count:
            return []
        device_s = numbers[:count] / self._rate_hz
        best = int(np.argmin(held.times_s[:count] - device_s))
        self._recent.append((float(device_s[best]), float(held.times_s[best])))
        self._fit.observe(*self._recent[-1])
        while len(self._recent) > 8 and self._recent[0][0] < device_s[-1] - _RECENT_S:
            self._recent.popleft()
        self._last = int(numbers[count - 1])
        self._counter = None if held.counter is None else int(held.counter[count - 1])
        self._held = None
        if count < len(numbers):
            counter = None if held.counter is None else held.counter[count:]
            self._held = Chunk(held.samples[:, count:], held.times_s[count:], counter)
        edges = [0, *(np.flatnonzero(np.diff(numbers[:count]) > 1) + 1), count]
        return [(int(numbers[run.start]), held.samples[:, run]) for run in map(slice, edges, edges[1:])]


def _joined(first: Chunk, second: Chunk) -> Chunk:
    counter = None
    if first.counter is not None and second.counter is not None:
        counter = np.concatenate([first.counter, second.counter])
    samples = np.concatenate([first.samples, second.samples], axis=1)
    return Chunk(samples, np.concatenate([first.times_s, second.times_s]), counter)
