"""Flagging what may be generalised spike-wave, as the samples come."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from .arrays import Floats, bridge, detrend

_STEP_S = 0.125
_RESTING_STEPS = 240


@dataclass(frozen=True)
class Found:
    """Times count from the first sample pushed."""

    onset_s: float
    detected_s: float
    end_s: float  # so far, until it is over
    rows: tuple[int, ...]
    is_over: bool


class DischargeDetector:
    """What it finds does not depend on how the samples are cut into chunks."""

    def __init__(self, rate_hz: float, sites: Sequence[str], *, in_microvolts: bool = True) -> None:
        self.found: list[Found] = []
        self._rate_hz, self._length, self._step = rate_hz, round(rate_hz), round(_STEP_S * rate_hz)
        self._kept, self._first = np.empty((len(sites), 0)), 0
        self._resting: deque[Floats] = deque(maxlen=_RESTING_STEPS)

    def push(self, chunk: Floats, flashes_s: Sequence[float] = ()) -> None:
        """`chunk` is (sites, n), with NaN for what is missing. `flashes_s` holds at least its last seconds' flashes."""
        self._kept = np.concatenate([self._kept, chunk], axis=1)
        while self._kept.shape[1] >= self._length:
            self._judge(self._kept[:, : self._length], (self._first + self._length) / self._rate_hz)
            self._kept, self._first = self._kept[:, self._step :], self._first + self._step

    def _judge(self, second: Floats, now_s: float) -> None:
        power = np.abs(fft.rfft(detrend(bridge(second)), 2 * self._length)[:, :58]) ** 2
        sizes = np.sqrt([power[:, 4:13].sum(axis=1), power[:, 18:].sum(axis=1)])
        power[:, :4] = 0
        likeness = fft.irfft(power, 256)
        rows = np.empty(0, int)
        if len(self._resting) > 16:
            slow, fast = sizes / np.maximum(np.median(self._resting, axis=0), 1e-30)
            rows = np.flatnonzero((slow > 3) & (fast > 2) & (likeness[:, 24:54].max(axis=1) > 0.5 * likeness[:, 0]))
        going_on = self.found and not self.found[-1].is_over
        if 2 * len(rows) < len(second):
            self._resting.append(sizes)
            if going_on:
                self.found[-1] = replace(self.found[-1], is_over=True)
        elif going_on:
            self.found[-1] = replace(self.found[-1], end_s=now_s - 0.25)
        else:
            self.found.append(Found(now_s - 0.75, now_s, now_s, tuple(rows.tolist()), is_over=False))
