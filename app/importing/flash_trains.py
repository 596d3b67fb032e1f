"""Trains from the times of flashes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...drivers.files.recording import Span
from ...dsp.arrays import Floats
from ...dsp.flashes.flash_runs import Run, even_runs, sparse_runs
from ...dsp.flashes.joined_flashes import Closed, closed_at_joins
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block

_MATCH_S = 1.5
_FASTEST_PACING_HZ = 0.9


def trains_of_flashes(
    flashes_s: Floats, resolution_s: float, *, may_be_missed: bool = False, joins: Sequence[Span] = ()
) -> list[Block]:
    """Runs of evenly spaced flashes. `may_be_missed` is for pulses that can fall between two samples."""
    closed = closed_at_joins(flashes_s, joins, resolution_s)
    flashes_s = closed.times_s
    sparse = sparse_runs(flashes_s, resolution_s) if may_be_missed else []
    for run in sparse:
        flashes_s = flashes_s[(flashes_s < run.times_s[0]) | (flashes_s > run.times_s[-1])]
    trains = [_filled(run, resolution_s) for run in sparse if _is_lamps_rate(run)]
    trains += [_train(run, resolution_s) for run in even_runs(flashes_s, resolution_s) if _is_lamps_rate(run)]
    trains = sorted((_reopened(train, closed) for train in trains), key=lambda train: train.onset_s)
    next_onsets_s = [*(train.onset_s for train in trains[1:]), np.inf]
    return [
        replace(train, duration_s=min(train.duration_s, next_s - train.onset_s))
        for train, next_s in zip(trains, next_onsets_s, strict=False)
    ]


def _reopened(train: Block, closed: Closed) -> Block:
    if not closed.shifts_s.any():
        return train
    flashes_s = closed.restored(np.array(train.flashes_s)).tolist()
    end_s = flashes_s[-1] + train.end_s - train.flashes_s[-1]
    return replace(train, onset_s=flashes_s[0], duration_s=end_s - flashes_s[0], flashes_s=tuple(flashes_s))


def convincing(trains: Sequence[Block], labelled: Sequence[Block]) -> list[Block]:
    """A few even pulses occur by chance, and slow ones pace hyperventilation: those need a label."""
    return [
        train
        for train in trains
        if (len(train.flashes_s) >= 5 and train.frequency_hz > _FASTEST_PACING_HZ and train.duration_s > 0.5)
        or train.onset_s < 1.5 / train.frequency_hz < 0.5
        or starting_with(train, labelled)
    ]


def crowded_strays(pulses_s: Floats, trains: Sequence[Block], slack_s: float) -> int:
    """How many pulses outside the trains follow one another as fast as flashes do. Lone and slow ones hide no train."""
    is_stray = np.ones(len(pulses_s), bool)
    for train in trains:
        is_stray[slice(*np.searchsorted(pulses_s, [train.onset_s - slack_s, train.end_s]))] = False
    is_close = np.diff(pulses_s[is_stray]) < 1 / _FASTEST_PACING_HZ
    return int(np.sum(np.append(is_close, False) | np.append(False, is_close)))


def starting_with(train: Block, others: Sequence[Block]) -> Block | None:
    """The one of `others` that starts at about the same time."""
    nearest = min(others, key=lambda other: abs(other.onset_s - train.onset_s), default=None)
    return nearest if nearest and abs(nearest.onset_s - train.onset_s) <= _MATCH_S else None


def stated_hz(rate_hz: float) -> float:
    """A measured rate, as the whole or half number that it is within the error of clocks."""
    nearest_hz = round(2 * rate_hz) / 2
    return nearest_hz if abs(rate_hz - nearest_hz) <= 0.0015 * rate_hz else round(rate_hz, 2)


def _is_lamps_rate(run: Run) -> bool:
    return 0.98 * MIN_RATE_HZ <= 1 / run.period_s <= 1.05 * MAX_RATE_HZ


def _train(run: Run, resolution_s: float) -> Block:
    flashes_s, even_s = run.times_s, run.even_s(run.numbers)
    if np.abs(even_s - flashes_s).max() <= resolution_s:  # the unevenness is only rounding
        flashes_s = even_s + max(0.0, -even_s[0])
    return Block(
        frequency_hz=stated_hz(1 / run.period_s),
        onset_s=float(flashes_s[0]),
        duration_s=float(flashes_s[-1] - flashes_s[0]) + run.period_s,
        flashes_s=tuple(flashes_s.tolist()),
    )


def _filled(run: Run, resolution_s: float) -> Block:
    """Lamps are set in whole seconds, so the train gets such a length if flashes that could not show allow it."""
    seen = round(run.numbers[-1]) + 1
    before, after = _unseen(run, -1, resolution_s), _unseen(run, 1, resolution_s)
    lacking = round(np.ceil((seen - 0.5) * run.period_s) / run.period_s) - seen
    added = lacking if 0 <= lacking <= before + after else 0
    earlier = added * before // max(1, before + after)
    numbers = np.arange(-earlier, seen + added - earlier, dtype=float)
    note = (
        f"Only {len(run.numbers)} of {len(numbers)} flashes show, as if the pulses fell between samples. The others "
        f"were filled in, and the train's ends may be off by {max(1, before, after) * run.period_s:.2f} s."
    )
    return replace(_train(Run(run.even_s(numbers), numbers), resolution_s), notes=(note,))


def _unseen(run: Run, direction: int, resolution_s: float) -> int:
    """How many flashes before (-1) or after (1) the run would have fallen between samples."""
    caught_s = run.times_s - run.even_s(run.numbers)
    steps = np.arange(1, np.diff(run.numbers).max())
    due_s = run.even_s(run.numbers[-1] + steps if direction > 0 else -steps)
    off_s = np.rint(due_s / resolution_s) * resolution_s - due_s
    would_show = np.abs(off_s) <= np.abs(caught_s).max() + 0.01 * resolution_s
    return int(np.append(would_show, True).argmax())
