"""Flash times parted into runs that each keep one rate."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Floats

_SAME_RATE = 0.012  # a lamp may wander by this share; 59 and 60 Hz differ by more
_HOLE_S = 0.6  # an artefact may hide the flashes for this long
_SHORTEST_STEP_S = 0.5
_AROUND_CHANGE = 12  # flashes
_PAUSE_S = 2.1


@dataclass(frozen=True)
class Run:
    """Flashes, and the number of the cycle in which each fell; numbers are skipped where flashes are missing."""

    times_s: Floats
    numbers: Floats

    @cached_property
    def _line(self) -> tuple[float, float]:
        numbers = self.numbers - self.numbers.mean()
        period_s = float(numbers @ (self.times_s - self.times_s[0]) / (numbers @ numbers))
        return period_s, float(self.times_s.mean() - period_s * self.numbers.mean())

    @property
    def period_s(self) -> float:
        return self._line[0]

    @property
    def length_s(self) -> float:
        return float(self.times_s[-1] - self.times_s[0])

    def even_s(self, numbers: Floats) -> Floats:
        """When these cycles begin, by least squares."""
        return self._line[1] + self.period_s * numbers

    def part(self, start: int, stop: int | None) -> "Run":
        return Run(self.times_s[start:stop], self.numbers[start:stop])


def even_runs(flashes_s: Floats, resolution_s: float) -> list[Run]:
    """Runs of three flashes or more. Strays are left out, and a missing flash does not end a run."""
    times_s = np.unique(flashes_s)
    steps = [step for chain in _chains(times_s.tolist(), resolution_s) for step in _steps(chain, resolution_s)]
    found: list[Run] = []
    for position, run in enumerate(steps):
        beside = [*found[-1:], *steps[position + 1 : position + 2]]
        if run.length_s < _SHORTEST_STEP_S and any(_abut(run, other) for other in beside):
            continue  # the flashes around a change of rate, which belong to one side or the other
        if found and _abut(found[-1], run, times_s):
            found[-1:] = _settled(found[-1], run, times_s, resolution_s)
        else:
            found.append(run)
    return found


def sparse_runs(flashes_s: Floats, resolution_s: float) -> list[Run]:
    """The runs of pulses so short that many fell between samples, all along the run."""
    bursts = np.split(flashes_s, np.flatnonzero(np.diff(flashes_s) > _PAUSE_S) + 1)
    return [run for burst in bursts if len(burst) >= 6 and (run := _on_lattice(burst, resolution_s))]


def _on_lattice(times_s: Floats, resolution_s: float) -> Run | None:
    intervals_s = np.diff(times_s)
    shortest_s = intervals_s[intervals_s < intervals_s.min() + 1.5 * resolution_s].mean()
    for period_s in (shortest_s / share for share in (1, 2, 3, 4) if shortest_s / share > 2.5 * resolution_s):
        cycles, tried_s = np.ones(len(intervals_s)), period_s
        for reach in (3, 8, np.inf):  # the short intervals sharpen the period, which then counts the long ones
            cycles = np.maximum(1, np.rint(intervals_s / tried_s))
            if (near := cycles <= reach).any():
                tried_s = intervals_s[near].sum() / cycles[near].sum()
        run = Run(times_s, np.append(0, np.cumsum(cycles)))
        if np.abs(run.even_s(run.numbers) - times_s).max() <= 0.6 * resolution_s:
            # A sweep from 10 to 20 Hz lies on one lattice too, but its intervals change only once.
            alternates = np.count_nonzero(np.diff(cycles) > 0) >= 2 and np.count_nonzero(np.diff(cycles) < 0) >= 2
            halves = np.histogram(times_s, 2)[0]
            fair = len(times_s) >= 0.2 * run.numbers[-1] and halves.min() >= 0.6 * halves.max()
            return run if alternates and fair else None
    return None


def _chains(times_s: list[float], resolution_s: float) -> list[Run]:
    """Flashes whose intervals are alike. That is too coarse to tell 14 Hz from 16."""
    chains, first = [], 0
    while first < len(times_s) - 2:
        members, numbers = [first, first + 1], [0, 1]
        while following := _following(times_s, members, numbers, resolution_s):
            members.append(following[0])
            numbers.append(numbers[-1] + following[1])
        if len(members) > 2:
            chains.append(Run(np.array([times_s[member] for member in members]), np.array(numbers, float)))
        first = members[-1] + 1 if len(members) > 2 else first + 1
    return chains


def _following(
    times_s: list[float], members: list[int], numbers: list[int], resolution_s: float
) -> tuple[int, int] | None:
    """The chain's next flash, and how many cycles later it comes."""
    last, back = members[-1], max(0, len(members) - 17)
    period_s = (times_s[last] - times_s[members[back]]) / (numbers[-1] - numbers[back])
    slack_s = min(0.06 * period_s + 1.6 * resolution_s, max(0.4 * period_s, 1.05 * resolution_s))
    for later in range(last + 1, min(len(times_s), last + (4 if len(members) > 4 else 2))):
        interval_s = times_s[later] - times_s[last]
        cycles = 1 if interval_s <= period_s + slack_s else round(interval_s / period_s)
        if abs(interval_s - cycles * period_s) > slack_s:
            continue
        if cycles == 1 and later == last + 1:
            return later, 1
        hole = max(2, (_HOLE_S if len(members) > 4 else 0.3) / period_s)
        after_s = times_s[later : later + (2 if later == last + 1 and cycles * period_s < 0.3 else 4)]
        resumes = len(after_s) > 1 and all(abs(b - a - period_s) <= slack_s for a, b in pairwise(after_s))
        if len(members) > 2 and cycles <= hole and resumes:
            return later, cycles
    return None


def _steps(chain: Run, resolution_s: float) -> list[Run]:
    """The chain cut wherever its flashes bend away from a straight line."""
    periods_s = np.diff(chain.times_s) / np.diff(chain.numbers)
    tolerance_s = max(1.1 * resolution_s, 3 * float(np.median(np.abs(np.diff(periods_s)))))
    steps, waiting = [], [chain]
    while waiting:
        run = waiting.pop()
        off_s = np.abs(run.times_s - np.interp(run.numbers, run.numbers[[0, -1]], run.times_s[[0, -1]]))
        if off_s.max() <= tolerance_s:
            steps.append(run)
        else:
            bend = int(off_s.argmax())
            waiting += [part for part in (run.part(bend, None), run.part(0, bend)) if len(part.times_s) > 2]
    long = [step for step in steps if step.length_s >= _SHORTEST_STEP_S]
    if not long:  # too short to judge, or a rate that never settles
        return [chain] if chain.length_s < 2 * _SHORTEST_STEP_S else []
    periods_s = np.array([run.period_s for run in (chain, *long)])
    ragged_s = max(long[0].times_s[0] - chain.times_s[0], chain.times_s[-1] - long[-1].times_s[-1])
    steady = np.ptp(periods_s) <= _SAME_RATE * periods_s.min() and ragged_s < _SHORTEST_STEP_S
    return [chain] if steady else long


def _abut(one: Run, other: Run, times_s: Floats | None = None) -> bool:
    """Whether no dark time lies between; flashes of `times_s` that are in neither run may fill it."""
    from_s, to_s = min(one.times_s[-1], other.times_s[-1]), max(one.times_s[0], other.times_s[0])
    between_s = np.array([from_s, to_s])
    if times_s is not None and from_s < to_s <= from_s + 2 * _SHORTEST_STEP_S + 2 * max(one.period_s, other.period_s):
        between_s = times_s[np.searchsorted(times_s, from_s) : np.searchsorted(times_s, to_s) + 1]
    return bool(np.diff(between_s).max() <= 1.6 * max(one.period_s, other.period_s))


def _settled(one: Run, other: Run, times_s: Floats, resolution_s: float) -> list[Run]:
    """Two runs with no dark time between: one run if their rates are the same, or else parted at the change."""
    between_s = times_s[np.searchsorted(times_s, one.times_s[-1]) + 1 : np.searchsorted(times_s, other.times_s[0])]
    doubt = _SAME_RATE + resolution_s / min(one.length_s, other.length_s) * (min(one.length_s, other.length_s) < 1.5)
    if abs(one.period_s / other.period_s - 1) <= doubt:
        joined_s = np.concatenate([one.times_s[-1:], between_s, other.times_s[:1]])
        cycles = np.rint(np.diff(joined_s) / one.period_s)
        if cycles.min() < 1:  # strays
            between_s, cycles = between_s[:0], np.maximum(1, np.rint(np.diff(joined_s[[0, -1]]) / one.period_s))
        added = one.numbers[-1] + np.cumsum(cycles)
        numbers = np.concatenate([one.numbers, added[:-1], other.numbers - other.numbers[0] + added[-1]])
        return [Run(np.concatenate([one.times_s, between_s, other.times_s]), numbers)]
    all_s, held = np.concatenate([one.times_s, between_s, other.times_s]), len(one.times_s)
    early = np.append(one.numbers, one.numbers[-1] + 1 + np.arange(len(all_s) - held))
    late = np.append(other.numbers[0] - np.arange(held + len(between_s), 0, -1), other.numbers)
    off_early, off_late = (one.even_s(early) - all_s) ** 2, (other.even_s(late) - all_s) ** 2
    cuts = np.arange(max(3, held - _AROUND_CHANGE), min(len(all_s) - 3, held + len(between_s) + _AROUND_CHANGE) + 1)
    cut = int(cuts[np.cumsum(off_early - off_late)[cuts - 1].argmin()])
    if cut > 3 and off_late[cut - 1] <= max((0.6 * resolution_s) ** 2, 4 * np.median(off_late[cut:])):
        cut -= 1  # the new rate's first flash also ends the old rate's last cycle
    strays = np.minimum(off_early, off_late) > (0.25 * min(one.period_s, other.period_s) + resolution_s) ** 2
    if strays[held : held + len(between_s)].any():
        return [one, other]
    return [Run(all_s[:cut], early[:cut]), Run(all_s[cut:], late[cut:])]
