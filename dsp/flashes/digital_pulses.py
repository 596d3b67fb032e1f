"""Pulses in a channel of codes, read as a whole and bit by bit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints

LONGEST_PULSE_S = 1.5  # what stays on for longer marks a whole train
_MAX_LEVELS = 300
_MAX_BITS = 32
_MAX_CODES = 16


@dataclass(frozen=True)
class Pulses:
    """The first sample of each pulse, and the first after it."""

    starts: Ints
    stops: Ints


@dataclass(frozen=True)
class Word:
    """A channel as the values that it holds, each from its start up to the next one's."""

    starts: Ints
    values: Floats
    stop: int

    @classmethod
    def of(cls, samples: Floats, first: int = 0) -> Self | None:
        """None for what takes too many values to be codes. A value holds through missing samples."""
        known = np.flatnonzero(np.isfinite(samples))
        values = samples if len(known) == len(samples) else samples[known]
        changes = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        restless = len(changes) > 0.7 * len(samples)
        if any(len(np.unique(values[part])) > (3 if restless else _MAX_LEVELS) for part in (changes[:2000], changes)):
            return None
        return cls(starts=known[changes] + first, values=values[changes], stop=first + len(samples))

    @classmethod
    def joined(cls, words: Sequence[Self]) -> Self:
        starts, values = np.concatenate([w.starts for w in words]), np.concatenate([w.values for w in words])
        return cls(starts=starts, values=values, stop=words[-1].stop).holding(values)

    def holding(self, values: Floats) -> Self:
        """The same times with other values; neighbours that have become equal are one."""
        changed = np.diff(values, prepend=np.nan) != 0
        return type(self)(starts=self.starts[changed], values=values[changed], stop=self.stop)

    @property
    def stops(self) -> Ints:
        return np.append(self.starts[1:], self.stop)[: len(self.starts)]

    def without_release_code(self) -> Self:
        """Brain Products rests at -1 and sends 0 as a pulse ends: both mean that nothing is on."""
        levels = np.unique(self.values)
        if len(levels) > 2 and levels[0] < 0 and abs(levels[1]) < 0.1 * -levels[0] and levels[2] > 0.9 * -levels[0]:
            return self.holding(np.maximum(self.values, levels[1]))
        return self

    def is_digital(self) -> bool:
        """Codes jump and hold, where a voltage passes through values on its way."""
        word = self.without_release_code()
        steps, brief = np.diff(word.values), (word.stops - word.starts)[1:-1] <= 2
        passing = (steps[:-1] * steps[1:] > 0) & brief
        return passing.sum() <= 2 + 0.1 * len(passing)

    def codes(self) -> Ints:
        """The values as whole numbers, whatever physical range has scaled them."""
        levels = np.unique(self.values)
        step = np.diff(levels).min() if len(levels) > 1 else 1.0
        whole = step > 0.8 and np.abs(levels - np.rint(levels)).max(initial=0) < 0.05
        codes = self.values if whole else (self.values - levels[0]) / step
        return np.rint(np.clip(codes, -(2.0**62), 2.0**62)).astype(np.int64)

    def bits(self) -> dict[int, Self]:
        """Each bit that changes, by its number."""
        codes = self.codes()
        changing = int(np.bitwise_or.reduce(codes ^ codes[:1]))
        return {bit: self.holding((codes >> bit & 1).astype(float)) for bit in range(_MAX_BITS) if changing >> bit & 1}

    def peaks(self, sign: int, rate_hz: float) -> Pulses:
        """The short stays above both neighbours, or with a sign of -1 below them."""
        rises = sign * np.diff(self.values) > 0
        peak = np.append(True, rises) & np.append(~rises, True) if len(rises) else np.zeros(len(self.starts), bool)
        # What the recording begins or ends in may be the dark, unless it is as brief as the pulses between.
        lengths = self.stops - self.starts
        inner = lengths[1:-1][peak[1:-1] & (lengths[1:-1] < LONGEST_PULSE_S * rate_hz)]
        longest = np.full(len(lengths), LONGEST_PULSE_S * rate_hz)
        longest[:1] = longest[-1:] = np.median(inner) + 2 if len(inner) else 0
        return self._where(peak & (lengths < longest))

    def plateaus(self, rate_hz: float) -> tuple[Pulses, Floats]:
        """The long stays away from the resting value, and the value of each."""
        if not len(self.values):
            return self._where(np.zeros(0, bool)), self.values
        levels, which = np.unique(self.values, return_inverse=True)
        lengths = self.stops - self.starts
        nearest_zero = np.abs(levels).argmin()
        at_zero = len(levels) > 2 or self.values[0] == levels[nearest_zero]
        rest = nearest_zero if at_zero else np.bincount(which, lengths).argmax()
        held = (which != rest) & (lengths >= LONGEST_PULSE_S * rate_hz)
        return self._where(held), self.values[held]

    def _where(self, chosen: Bools) -> Pulses:
        return Pulses(starts=self.starts[chosen], stops=self.stops[chosen])


def code_readings(word: Word, rate_hz: float) -> list[Pulses]:
    """Each of the commonest codes alone, for those that share their bits with others."""
    levels, counts = np.unique(word.values, return_counts=True)
    common = levels[np.argsort(-counts)[:_MAX_CODES]] if len(levels) > 2 else ()
    return [word.holding((word.values == level).astype(float)).peaks(1, rate_hz) for level in common]


def word_readings(word: Word, rate_hz: float) -> list[Pulses]:
    """The ways to read a word: any code as a pulse, then each bit alone; each of them either way up."""
    word = word.without_release_code()
    lines = [word, *(word.bits().values() if len(np.unique(word.values)) > 2 else ())]
    return [line.peaks(sign, rate_hz) for line in lines for sign in (1, -1)]
