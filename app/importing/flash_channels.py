"""What one channel shows of the lamp: flashes, gates that span a train, or the rate as a level."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...drivers.files.recording import Recording, Span
from ...dsp.arrays import Floats
from ...dsp.flashes.analog_pulses import analog_gates, analog_readings
from ...dsp.flashes.digital_pulses import Pulses, Word, code_readings, word_readings
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block
from .false_trains import BRIEF_S, bear_out, confirmed, is_calibration, is_clock
from .flash_trains import convincing, crowded_strays, starting_with, stated_hz, trains_of_flashes
from .label_trains import train_of_span

_SCAN_SAMPLES = 500_000
_CONTEXT_S = 5.0
_MOSTLY_ON = 0.75
_SAME_COUNT = 5  # of pulses, between two readings of one line
_LONGEST_GATE_S = 125.0
_MAX_PULSES = 500_000  # ten times what a long test has


@dataclass(frozen=True)
class Shown:
    """`trains` may still be something other than a lamp's; `false_trains` judges that."""

    rate_hz: float
    trains: tuple[Block, ...] = ()
    calibration: tuple[Block, ...] = ()
    gates: tuple[Span, ...] = ()
    strays: int = 0  # pulses that are in no train
    crowded_strays: int = 0  # those of them that may hide one
    analog: bool = False
    one_sample_wide: bool = False
    duty: float = 0.0  # the share of a cycle that a pulse lasts


def read_channel(
    recording: Recording, number: int, labelled: Sequence[Block], *, is_shared: bool, near: Sequence[Span] = ()
) -> Shown:
    """The reading of the channel that explains the most flashes. With `near`, what is far from those is not read.

    A channel that `is_shared` may carry other things too, so there the labels say which bit or code is the lamp's.
    """
    own = recording
    if (own_hz := recording.channels[number].rate_hz) and recording.at_rate:
        own = recording.at_rate(own_hz)
    if (word := _word(own, number, near)) is None:
        readings, gates = _analog(own, number, near)
    else:
        plateaus, levels = word.plateaus(own.rate_hz)
        gates = _spans(plateaus, own.rate_hz)
        if recording.channels[number].unit.strip().casefold() in ("hz", "гц", "1/s") and gates:
            return Shown(rate_hz=own.rate_hz, trains=_trains_of_levels(gates, levels), gates=gates)
        readings = word_readings(_without_clocks(word, own), own.rate_hz)
        if is_shared and labelled:
            readings += code_readings(word, own.rate_hz)
    shown = [(_shown(p, recording, number, own.rate_hz, labelled), p) for p in readings if len(p.starts) > 2]
    if not shown:
        return Shown(rate_hz=own.rate_hz, gates=gates)
    if is_shared and word is not None:
        shown = _closest_to_labels(shown, labelled)
    (best, pulses), *others = sorted(shown, key=lambda pair: _merit(pair[0], recording.duration_s), reverse=True)
    if own.rate_hz < 2 * MAX_RATE_HZ and (parted := _parted(pulses, best.trains, own.rate_hz)):
        best = _shown(parted, recording, number, own.rate_hz, labelled)
    if word is not None:
        for other, _ in others:
            best = _with_further_trains(best, other)
    return replace(best, gates=gates, analog=word is None)


def _closest_to_labels(shown: list[tuple[Shown, Pulses]], labelled: Sequence[Block]) -> list[tuple[Shown, Pulses]]:
    """The readings that confirm the most labels with the least else; all of them if none bears the labels out."""

    def agreement(reading: Shown) -> tuple[int, int]:
        unlabelled = sum(len(train.flashes_s) for train in reading.trains if not starting_with(train, labelled))
        return sum(confirmed(label, reading.trains) for label in labelled), -unlabelled - reading.strays

    # Read upside down, a line loses its lone pulses, and would seem the cleaner for it.
    fitting = [pair for pair in shown if bear_out(pair[0].trains, labelled) and pair[0].duty <= _MOSTLY_ON]
    if not fitting:
        return shown
    most, least_else = max(agreement(reading) for reading, _ in fitting)
    return [pair for pair in fitting if agreement(pair[0]) >= (most, least_else - _SAME_COUNT)]


def _stretches(
    recording: Recording, number: int, near: Sequence[Span], before_s: float, after_s: float
) -> Iterator[tuple[int, int, Floats]]:
    """The sample at which each stretch starts, the first that was read with it, and the samples."""
    for start in range(0, recording.n_samples, _SCAN_SAMPLES):
        start_s, stop_s = start / recording.rate_hz, (start + _SCAN_SAMPLES) / recording.rate_hz
        if near and not any(from_s < stop_s and to_s > start_s for from_s, to_s in near):
            continue
        first = max(0, start - round(before_s * recording.rate_hz))
        yield (
            start,
            first,
            recording.read([number], first, start + _SCAN_SAMPLES + round(after_s * recording.rate_hz))[0],
        )


def _word(recording: Recording, number: int, near: Sequence[Span]) -> Word | None:
    words = []
    for start, _, samples in _stretches(recording, number, near, 0, 0):
        if (word := Word.of(samples, start)) is None or not word.is_digital():
            return None
        words.append(word)
    return Word.joined(words) if words else None


def _analog(recording: Recording, number: int, near: Sequence[Span]) -> tuple[list[Pulses], tuple[Span, ...]]:
    def own(pulses: Pulses, start: int, first: int) -> Pulses:
        kept = (pulses.starts + first >= start) & (pulses.starts + first < start + _SCAN_SAMPLES)
        return Pulses(starts=pulses.starts[kept] + first, stops=pulses.stops[kept] + first)

    rate_hz, parts, gates = recording.rate_hz, [], []
    for start, first, samples in _stretches(recording, number, near, _CONTEXT_S, _LONGEST_GATE_S):
        in_context = samples[: start - first + _SCAN_SAMPLES + round(_CONTEXT_S * rate_hz)]
        parts.append([own(pulses, start, first) for pulses in analog_readings(in_context, rate_hz)])
        gates += _spans(own(analog_gates(samples, rate_hz), start, first), rate_hz)
    readings = [
        Pulses(starts=np.concatenate([p.starts for p in same]), stops=np.concatenate([p.stops for p in same]))
        for same in zip(*parts, strict=True)
    ]
    return readings, tuple(gates)


def _spans(pulses: Pulses, rate_hz: float) -> tuple[Span, ...]:
    return tuple(zip((pulses.starts / rate_hz).tolist(), (pulses.stops / rate_hz).tolist(), strict=True))


def _trains_of_levels(gates: Sequence[Span], levels_hz: Floats) -> tuple[Block, ...]:
    note = "The channel gives the rate but not each flash, so the first flash is taken to start the train."
    return tuple(
        replace(train_of_span(stated_hz(level_hz), from_s, to_s - from_s), notes=(note,))
        for (from_s, to_s), level_hz in zip(gates, levels_hz.tolist(), strict=True)
        if 0.98 * MIN_RATE_HZ <= level_hz <= 1.05 * MAX_RATE_HZ
    )


def _without_clocks(word: Word, recording: Recording) -> Word:
    """The word less any bit that ticks through the whole recording, if other bits carry pulses."""
    ticking, others = 0, False
    for bit, line in word.bits().items():
        ticks_s = line.starts[1:][line.values[1:] > 0] / recording.rate_hz
        if len(ticks_s) > 4:
            intervals_s = np.diff(ticks_s)
            even = np.ptp(intervals_s) <= 0.1 * intervals_s.mean() + 2 / recording.rate_hz
            if even and np.ptp(ticks_s) + 2 * intervals_s.mean() > 0.95 * recording.duration_s:
                ticking |= 1 << bit
            else:
                others = True
    return word.holding((word.codes() & ~ticking).astype(float)) if ticking and others else word


def _shown(pulses: Pulses, recording: Recording, number: int, rate_hz: float, labelled: Sequence[Block]) -> Shown:
    flashes_s = pulses.starts / rate_hz
    if len(flashes_s) > _MAX_PULSES:
        return Shown(rate_hz=rate_hz, strays=len(flashes_s))
    narrow = bool(np.mean(pulses.stops - pulses.starts == 1) > 0.98)
    found = convincing(trains_of_flashes(flashes_s, 1 / rate_hz, may_be_missed=narrow, joins=recording.joins), labelled)
    if len(flashes_s) > 2 * sum(len(train.flashes_s) for train in found):  # among noise, short runs occur by chance
        found = [train for train in found if train.duration_s >= BRIEF_S or confirmed(train, labelled)]
    false = [is_calibration(recording, number, train) for train in found]
    trains = tuple(train for train, is_false in zip(found, false, strict=True) if not is_false)
    explained = sum(min(len(train.flashes_s), _count_within(flashes_s, train, rate_hz)) for train in found)
    return Shown(
        rate_hz=rate_hz,
        trains=trains,
        calibration=tuple(train for train, is_false in zip(found, false, strict=True) if is_false),
        strays=len(flashes_s) - explained,
        crowded_strays=crowded_strays(flashes_s, found, 1 / rate_hz),
        one_sample_wide=narrow,
        duty=float(np.median((pulses.stops - pulses.starts)[:-1] / np.diff(pulses.starts))),
    )


def _parted(pulses: Pulses, trains: Sequence[Block], rate_hz: float) -> Pulses | None:
    """Where a flash fills one sample of a slow channel, flashes above half its rate run together; this parts them."""
    widths = pulses.stops - pulses.starts
    fused, single = np.zeros(len(widths), bool), False
    for train in trains:
        own = slice(*np.searchsorted(pulses.starts, [train.onset_s * rate_hz - 1.5, train.end_s * rate_hz - 1]))
        if np.all(widths[own] == 1):
            single = True
        elif np.all(pulses.starts[own][1:] - pulses.stops[own][:-1] == 1):
            fused[own] = True
    if not single or not fused.any() or widths[fused].mean() > 3:  # wider ones are the dark, read upside down
        return None
    added = np.concatenate([np.arange(a, b) for a, b in zip(pulses.starts[fused], pulses.stops[fused], strict=True)])
    return Pulses(
        starts=np.sort(np.append(pulses.starts[~fused], added)),
        stops=np.sort(np.append(pulses.stops[~fused], added + 1)),
    )


def _count_within(flashes_s: Floats, train: Block, rate_hz: float) -> int:
    first, last = np.searchsorted(flashes_s, [train.onset_s - 1 / rate_hz, train.end_s])
    return int(last - first)


def _merit(shown: Shown, duration_s: float) -> tuple[float, int, float]:
    """Read upside down, a train has one pulse fewer, starts later, and is mostly on. Noise gives many strays."""
    flashes = sum(len(train.flashes_s) for train in shown.trains if not is_clock(train, duration_s))
    noisy = shown.strays > max(20, 0.25 * flashes)
    onset_s = shown.trains[0].onset_s if shown.trains else np.inf
    return (
        flashes * (0.5 if noisy else 1.0) * (0.7 if shown.duty > _MOSTLY_ON else 1.0),
        len(shown.calibration),
        -onset_s,
    )


def _with_further_trains(best: Shown, other: Shown) -> Shown:
    """Another bit of a word may hold trains at times when the best has none."""
    if other.strays > sum(len(train.flashes_s) for train in other.trains):
        return best
    note = "This train shows on another bit of the channel than the others."
    onsets_s, ends_s = (np.array([getattr(train, edge) for train in best.trains]) for edge in ("onset_s", "end_s"))
    further = [
        replace(train, notes=(*train.notes, note))
        for train in other.trains
        if not np.any((onsets_s < train.end_s - 0.1) & (ends_s > train.onset_s + 0.1))
    ]
    return replace(best, trains=tuple(sorted([*best.trains, *further], key=lambda train: train.onset_s)))
