"""The delay at which the phases of many harmonics, at several flash rates, agree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Bools, Complexes, Floats
from .flash_lines import Series, TrainLines

DELAYS_S = np.arange(-30, 251) / 1000
FEWEST_RATES = 3
_TOP_HZ = 45.5
_DRAWS = 300
_CHANCE = 0.02
_RIVAL_SHARE = 0.93
_FINEST_S = 0.003  # flash times and samples are known no better


class Agreement:
    """|Σ phasor exp(2πi f τ)| at each of `DELAYS_S`. A train's phasors are (channels, lines); channels add in power."""

    def __init__(self, trains: Sequence[TrainLines], phasors: Sequence[Complexes]) -> None:
        by_rate: dict[float, list[tuple[Floats, Complexes]]] = {}
        for train, values in zip(trains, phasors, strict=True):
            if (used := values.any(axis=0)).any():
                by_rate.setdefault(round(train.flash_hz, 1), []).append((train.freqs_hz[used], values[:, used]))
        self.rates_hz = list(by_rate)
        self._lines = [
            (np.concatenate([hz for hz, _ in parts]), np.hstack([values for _, values in parts]))
            for parts in by_rate.values()
        ]
        self.total = sum(float(np.linalg.norm(values, axis=0).sum()) for _, values in self._lines)
        sums = [_summed(freqs_hz, values, DELAYS_S) for freqs_hz, values in self._lines]
        self._sums = np.array(sums) if sums else np.zeros((1, 1, len(DELAYS_S)), complex)
        self.curve: Floats = np.linalg.norm(self._sums.sum(axis=0), axis=0)

    def peak(self, within: Bools | None = None) -> int:
        """An index into `DELAYS_S`."""
        return int(np.argmax(self.curve if within is None else self.curve * within))

    def chance(self, within: Bools | None = None) -> float:
        """Of so high a peak if each rate's flashes were out by a time of their own, as with inexact onsets."""
        if len(self.rates_hz) < FEWEST_RATES:
            return 1.0
        steps = np.flatnonzero(np.ones(len(DELAYS_S), bool) if within is None else within)[::2]
        random, total = np.random.default_rng(0), np.zeros((1, 1, 1), np.complex64)
        for rate_hz, (freqs_hz, values) in zip(self.rates_hz, self._lines, strict=True):
            period = max(1, round(1000 / rate_hz))
            sums = _summed(freqs_hz, values, np.arange(period + len(DELAYS_S)) / 1000).astype(np.complex64)
            total = total + sums[:, random.integers(period, size=(_DRAWS, 1)) + steps]
        peaks = np.linalg.norm(total, axis=0).max(axis=1)
        return float(1 + (peaks >= self.curve[steps].max()).sum()) / (1 + _DRAWS)

    def lobe(self) -> slice:
        """From the trough before the peak to the trough after it."""
        top, rises = self.peak(), np.diff(self.curve) > 0
        before, after = np.flatnonzero(~rises[:top]), np.flatnonzero(rises[top:])
        return slice(before[-1] + 1 if before.size else 0, top + after[0] + 1 if after.size else len(DELAYS_S))

    def has_rival(self) -> bool:
        """Whether a quite different delay fits nearly as well."""
        others = self.curve.copy()
        others[self.lobe()] = 0
        return bool(others.max() > _RIVAL_SHARE * self.curve.max())

    def error_s(self) -> float:
        """Half of the peak's 95 % interval, from leaving out one rate at a time."""
        n, lobe = len(self._sums), self.lobe()
        without = np.linalg.norm(self._sums.sum(axis=0) - self._sums, axis=1)[:, lobe]
        spread_s = np.sqrt((n - 1) * DELAYS_S[lobe][without.argmax(axis=1)].var())
        return float(np.hypot(special.stdtrit(n - 1, 0.975) * spread_s, _FINEST_S))


def _summed(freqs_hz: Floats, values: Complexes, delays_s: Floats) -> Complexes:
    return values @ np.exp(2j * np.pi * np.outer(freqs_hz, delays_s))


def response_agreement(trains: Sequence[TrainLines], signals: Sequence[Series], *, by_size: bool = False) -> Agreement:
    """Of one signal for each train, over the lines where a response lies. No line counts for more than 1.

    `by_size` lets a train's small lines count for less, however clear they are, so that the main wave is timed.
    """
    phasors = []
    for train, signal in zip(trains, signals, strict=True):
        excess = np.maximum(np.abs(signal.z) ** 2 - 1, 0) * response_lines(train)
        weights, sizes = excess / (excess + 3), np.abs(signal.values)
        if by_size and weights.any():
            weights = weights * np.minimum(1, sizes / (weights**2 * sizes).max())
        phasors.append((weights * np.exp(1j * np.angle(signal.values)))[None])
    return Agreement(trains, phasors)


def response_lines(train: TrainLines) -> Bools:
    """Where most of a brain's response lies."""
    return (train.freqs_hz <= _TOP_HZ) | (train.orders == 1)


def repeat_s(rates_hz: Sequence[float]) -> float:
    """The shortest shift that leaves all these rates' flashes nearly in place; infinite beyond a quarter second."""
    shifts_s = np.arange(round(500 / min(rates_hz)), 251) / 1000
    alike = np.cos(2 * np.pi * np.outer(rates_hz, shifts_s)).min(axis=0) > 0.9
    return float(shifts_s[alike][0]) if alike.any() else np.inf


@dataclass(frozen=True)
class Delay:
    seconds: float
    error_s: float
    agreement: Floats  # at each of `DELAYS_S`, from 0 to 1


def agreed_delay(trains: Sequence[TrainLines], signals: Sequence[Series]) -> Delay | None:
    """None unless the rates agree beyond chance, and on one delay. A weak response needs its small lines too."""
    for by_size in (True, False):
        agreement = response_agreement(trains, signals, by_size=by_size)
        top = agreement.peak()
        if 0 < top < len(DELAYS_S) - 1 and not agreement.has_rival() and agreement.chance() <= _CHANCE:
            return Delay(float(DELAYS_S[top]), agreement.error_s(), agreement.curve / agreement.total)
    return None
