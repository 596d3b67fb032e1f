"""Flash times with their jumps at a recording's joins taken out, so that a train keeps one rate across a join."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_BESIDE = 30  # the flashes on each side of a join that give the period and the phase
_LONGEST_BRIDGED_S = 2.0


@dataclass(frozen=True)
class Closed:
    """The flashes on an axis without the jumps."""

    times_s: Floats
    shifts_s: Floats  # what was added to each

    def restored(self, times_s: Floats) -> Floats:
        """Times on this axis, as they are in the recording."""
        nearest = np.searchsorted((self.times_s[1:] + self.times_s[:-1]) / 2, times_s)
        return np.sort(times_s - self.shifts_s[nearest])


def closed_at_joins(flashes_s: Floats, joins: Sequence[tuple[float, float]], resolution_s: float) -> Closed:
    """Where flashes run up to a join and on from it, the later ones are moved to follow after one period."""
    stored_s = np.unique(flashes_s)
    times_s = stored_s.copy()
    for from_s, to_s in joins:
        first = max(1, int(np.searchsorted(stored_s, from_s - resolution_s)))
        last = min(len(stored_s) - 1, int(np.searchsorted(stored_s, to_s + resolution_s)))
        if first > last or to_s - from_s > _LONGEST_BRIDGED_S:
            continue
        period_s = float(np.median(np.diff(times_s[max(0, first - 5) : last + 5])))
        at = first + int(np.abs(np.diff(times_s[first - 1 : last + 1]) - period_s).argmax())
        if times_s[at] - times_s[at - 1] > 2.2 * period_s + to_s - from_s:
            continue
        slack_s = 0.06 * period_s + 1.6 * resolution_s
        before_s = _while_even(times_s[max(0, at - _BESIDE) : at][::-1], period_s, slack_s)
        after_s = _while_even(times_s[at : at + _BESIDE], period_s, slack_s)
        if (cycles := len(before_s) + len(after_s) - 2) < 3:
            continue
        period_s = (np.ptp(before_s) + np.ptp(after_s)) / cycles
        due_s = np.mean(before_s + period_s * np.arange(1, len(before_s) + 1))
        times_s[at:] += due_s - np.mean(after_s - period_s * np.arange(len(after_s)))
    return Closed(times_s, times_s - stored_s)


def _while_even(times_s: Floats, period_s: float, slack_s: float) -> Floats:
    is_odd = np.abs(np.abs(np.diff(times_s)) - period_s) > slack_s
    return times_s[: int(np.append(is_odd, True).argmax()) + 1]
