"""The simulated subject's photoparoxysmal response. It shares no code with the watch that it is used to judge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_RATES_HZ = ((7.0, 9.0, 11.0, 13.0), (27.0, 35.0, 45.0))  # a seed draws one bound from each
_DELAY_S = (2.0, 6.0)
_OUTLASTING_S = (1.5, 3.0)
_WAVE_UV = 220.0


@dataclass
class Paroxysm:
    """Times are the host's. `end_s` moves on for as long as the light keeps it going."""

    onset_s: float
    end_s: float
    after_light_s: float
    rhythm_hz: float


class Photosensitivity:
    """Flashes at `range_hz` provoke generalised spike-wave after a delay that differs from train to train."""

    def __init__(self, seed: int, depths: Sequence[float], sides: Sequence[float]) -> None:
        """Each site's depth runs from 0 at the forehead to 1 at the occiput, its side from 0 (midline) to 1."""
        self._random = np.random.default_rng([seed, 1])
        self.range_hz = tuple(float(self._random.choice(bounds)) for bounds in _RATES_HZ)
        self.paroxysms: list[Paroxysm] = []
        # Largest over the frontal midline, and spreading backwards within a few tens of milliseconds.
        depth, side = np.array(depths)[:, None], np.array(sides)[:, None]
        self._field = (0.3 + 0.7 * np.exp(-(((depth - 0.22) / 0.35) ** 2))) * (1 - 0.35 * side)
        self._lag_s = 0.02 * depth
        self._last_flash_s = -math.inf
        self._due_s = math.inf

    def see_flash(self, host_s: float) -> None:
        pause_s, self._last_flash_s = host_s - self._last_flash_s, host_s
        if not self.range_hz[0] <= 1 / max(pause_s, 1e-6) <= self.range_hz[1]:
            if pause_s > 1 / self.range_hz[0]:
                self._due_s = host_s + self._random.uniform(*_DELAY_S)
        elif self.paroxysms and host_s < self.paroxysms[-1].end_s:
            self.paroxysms[-1].end_s = max(self.paroxysms[-1].end_s, host_s + self.paroxysms[-1].after_light_s)
        elif host_s >= self._due_s:
            after_s = self._random.uniform(*_OUTLASTING_S) if self._random.random() < 0.5 else 0.2
            onset_s = host_s + 0.1
            self.paroxysms.append(Paroxysm(onset_s, onset_s + after_s, after_s, self._random.uniform(2.8, 4.0)))

    def voltage_uv(self, times_s: _Array) -> _Array | float:
        """(sites, n) at these times of the host."""
        if not self.paroxysms or times_s[0] > self.paroxysms[-1].end_s + 0.1:
            return 0.0
        paroxysm = self.paroxysms[-1]
        since_s = np.maximum(0.0, times_s - paroxysm.onset_s - self._lag_s)
        cycles = paroxysm.rhythm_hz * since_s / (1 + 0.03 * since_s)  # it slows as it goes on
        phase, period_s = cycles % 1, 1 / paroxysm.rhythm_hz
        spike = np.exp(-(((phase * period_s - 0.035) / 0.013) ** 2))
        trough = np.exp(-(((phase * period_s - 0.075) / 0.022) ** 2))
        wave = np.sin(np.pi * np.clip((phase - 0.3) / 0.7, 0, 1)) ** 1.5
        size = np.minimum(1.0, since_s / 0.03) * np.clip((paroxysm.end_s + 0.1 - times_s) / 0.1, 0, 1)
        size *= 1 + 0.12 * np.sin(2.4 * cycles)
        return _WAVE_UV * self._field * size * (0.4 + 0.6 * trough - 1.1 * spike - wave)
