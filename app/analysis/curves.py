"""One channel's driving curves, and the papers' coefficients read from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...dsp import coefficients, uncertainty
from ...dsp.arrays import Floats
from ...dsp.coefficients import BAND_OFFSETS_HZ, GUARD_CYCLES, Landmarks
from ...dsp.morlet import cwt, power
from .excerpt import BlockExcerpt
from .results import Why
from .study import Study

FIELDS = ("k_drive", "k_drive_interval", "peak_hz", "reproduced", "k_hold", "t_rise_s", "t_delay_s")
_INTERVAL_NEEDS_S = 2.5


@dataclass(frozen=True)
class Curves:
    eeg: Floats
    light: Floats
    landmarks: Landmarks


def eye_condition(study: Study, excerpt: BlockExcerpt) -> tuple[str | None, float]:
    """The eyes during the train, and since when they had been so; infinity if they changed in it."""
    state, since_s = None, -np.inf
    for time_s, eyes in study.eyes:
        if time_s < excerpt.block.end_s and eyes != state:
            if time_s > excerpt.block.onset_s:
                return (f"{state} then {eyes}" if state else "changing"), np.inf
            state, since_s = eyes, time_s
    return state, since_s


class BlockCurves:
    def __init__(self, study: Study, excerpt: BlockExcerpt) -> None:
        self._excerpt, self._block = excerpt, excerpt.block
        self._axis_hz = excerpt.block.axis_hz
        self._flashes_s = np.array(excerpt.block.flashes_s)
        self._eyes_since_s = eye_condition(study, excerpt)[1]
        self._power: dict[int, Floats] = {}
        self.obstacle = None
        if self._block.frequency_hz < 0.99:
            self.obstacle = "the band around the flash rate reaches below 0.5 Hz"
        elif self._axis_hz + 0.5 > 0.45 * min(excerpt.raw_rate_hz, excerpt.rate_hz):
            self.obstacle = f"the flash rate is too high for a recording at {excerpt.raw_rate_hz:g} Hz"
        elif len(self._flashes_s) < 3:
            self.obstacle = "the train had fewer than three flashes"

    @cached_property
    def _light(self) -> Floats:
        excerpt = self._excerpt
        flashes_s = self._flashes_s - excerpt.start_s
        curve = coefficients.light_curve(flashes_s, excerpt.rate_hz, len(excerpt.times_s), self._axis_hz)
        return curve / curve[excerpt.between(*self._block.span)].max()

    def _band_power(self, row: int) -> Floats:
        if row not in self._power:
            freqs_hz = self._axis_hz * (1 + BAND_OFFSETS_HZ / self._block.frequency_hz)
            self._power[row] = power(cwt(self._excerpt.eeg[[row]], self._excerpt.rate_hz, freqs_hz)[0])
        return self._power[row]

    def curves(self, row: int) -> Curves:
        excerpt, block = self._excerpt, self._block
        curve = coefficients.driving_curve(self._band_power(row))
        counted = excerpt.between(*block.span) & excerpt.usable(row, GUARD_CYCLES / self._axis_hz)
        curve = curve / (curve[counted].max(initial=0) or curve.max() or 1.0)
        marks = coefficients.landmarks(excerpt.times_s, curve, self._light, self._flashes_s, block.end_s, self._axis_hz)
        return Curves(curve, self._light, marks)

    def coefficients(self, row: int) -> dict[str, Any]:
        if obstacle := self._excerpt.states[row].obstacle or self.obstacle:
            return dict.fromkeys(FIELDS, Why(obstacle))
        return self._energies(row) | self._timing(row)

    def _energies(self, row: int) -> dict[str, Any]:
        excerpt, block, band_power = self._excerpt, self._block, self._band_power(row)
        guard_s = GUARD_CYCLES / self._axis_hz
        usable = excerpt.usable(row, guard_s)
        train = excerpt.between(block.onset_s, block.end_s) & usable
        if not train.any():
            return dict.fromkeys(FIELDS[:4], Why("no part of the train is clear of gaps and artefact"))
        during = coefficients.global_spectrum(band_power, train)
        top = int(during.argmax())
        found: dict[str, Any] = {
            "peak_hz": round(block.frequency_hz + float(BAND_OFFSETS_HZ[top]), 3),
            "reproduced": 0 < top < len(during) - 1,
        }
        baseline = excerpt.between(max(block.span[0], self._eyes_since_s), block.onset_s - guard_s) & usable
        baseline_s = baseline.sum() / excerpt.rate_hz
        if baseline_s < max(0.5, 2 / self._axis_hz):
            reason = f"there is too little clean baseline ({baseline_s:.1f} s)"
            if self._eyes_since_s > block.span[0]:
                reason = "no baseline shares the train's eye condition"
            return found | dict.fromkeys(FIELDS[:2], Why(reason))
        before = coefficients.global_spectrum(band_power, baseline)
        found["k_drive"] = float(during.max() / before.max())
        if min(baseline_s, train.sum() / excerpt.rate_hz) < _INTERVAL_NEEDS_S:
            return found | {"k_drive_interval": Why("it needs 2.5 s each of baseline and train")}
        means = [
            uncertainty.mean_of(band_power[spectrum.argmax()][interval], excerpt.rate_hz)
            for spectrum, interval in ((during, train), (before, baseline))
        ]
        return found | {"k_drive_interval": uncertainty.ratio_interval(*means)}

    def _timing(self, row: int) -> dict[str, Any]:
        excerpt, block = self._excerpt, self._block
        usable = excerpt.usable(row, GUARD_CYCLES / self._axis_hz)
        if not usable[excerpt.between(block.onset_s, block.end_s)].all():
            return dict.fromkeys(FIELDS[4:], Why("a gap or artefact in the train breaks the driving curve"))
        marks = self.curves(row).landmarks
        found: dict[str, Any] = {"k_hold": Why("the curves do not cross after the last flash")}
        if not block.end_known or excerpt.times_s[-1] < block.end_s + 2 / self._axis_hz:
            found["k_hold"] = Why("the train's end, or the EEG after it, was not recorded")
        elif marks.hold:
            found["k_hold"] = marks.hold[1]
        if not block.start_known or excerpt.start_s > block.onset_s - 2 / self._axis_hz:
            return found | dict.fromkeys(FIELDS[5:], Why("the train's start, or the EEG before it, was not recorded"))
        if not block.end_known:
            return found | dict.fromkeys(FIELDS[5:], Why("the train's end is not known, so neither is its peak"))
        if marks.start is None or marks.peak is None:
            return found | dict.fromkeys(FIELDS[5:], Why("the curves do not cross at the first flash"))
        found["t_rise_s"] = marks.peak[0] - marks.start[0]
        if marks.half_way is None:
            return found | {"t_delay_s": Why("the EEG's curve does not rise during the train")}
        if marks.half_way[0] < block.onset_s:
            return found | {"t_delay_s": Why("the EEG's curve was half-way up before the first flash")}
        return found | {"t_delay_s": marks.half_way[0] - block.onset_s}
