"""How a window lies over the head, which tells a discharge from blinks and from a moving reference or lead."""

import re
from collections.abc import Sequence

import numpy as np

from .arrays import Bools, Floats

_SHARE_OF_ALL, _SHARE_OF_POSTERIOR = 0.4, 0.7
_BLINK_RATIO = 1.7
_FEWEST_ALIKE, _LEAST_RELIEF = 5, 0.03


class Scalp:
    """A site's name may be that of a bipolar pair, which then lies where its first electrode does."""

    def __init__(self, sites: Sequence[str]) -> None:
        names = [site.upper() for site in sites]

        def starting(*prefixes: str) -> Bools:
            return np.array([name.startswith(prefixes) for name in names], bool)

        self.posterior, self._frontal = starting("O", "P", "I", "T5", "T6"), starting("F", "AF")
        self._over_eyes = starting("FP", "AF")
        self._near_eyes = self._over_eyes | starting("F7", "F8", "F9", "F10")
        mirrored = [re.sub(r"\d*[13579](?!\d)", lambda odd: str(int(odd[0]) + 1), name) for name in names]
        pairs = [(row, names.index(name)) for row, name in enumerate(mirrored) if name != names[row] and name in names]
        self._pairs = np.array(pairs, int).reshape(-1, 2)

    def is_widespread(self, counting: Bools, working: Bools) -> Bools:
        """For each window of (channels, windows): over much of the head, or over most of the back of it."""
        count, back = counting.sum(axis=0), counting[self.posterior].sum(axis=0)
        n_working, n_back = working.sum(axis=0), working[self.posterior].sum(axis=0)
        over_all = (count >= _SHARE_OF_ALL * n_working) & (count >= np.minimum(np.maximum(n_working, 1), 2))
        fewest_back = np.where(n_back > 2, 3, 2)  # or electrodes added in front would hide what O1 and O2 show
        return over_all | (back >= np.maximum(fewest_back, _SHARE_OF_POSTERIOR * n_back))

    def clear_of_blinks(self, slow: Floats) -> Bools:
        """A blink falls off steeply behind the forehead, which only a frontal channel away from the eyes can show.

        The back of the head is still judged, since the eyelids may flutter in a discharge.
        """
        working = np.isfinite(slow)
        over_eyes, away = slow[working & self._over_eyes], working & ~self._near_eyes
        if over_eyes.size and (away & self._frontal).any() and over_eyes.max() > _BLINK_RATIO * slow[away].max():
            return working & ~self._frontal
        return working

    def is_the_reference(self, rows: Bools, relief: float) -> bool:
        """Only the reference gives one trace from the front to the back. Neighbours are alike in a discharge too."""
        spans_the_head = (rows & self._frontal).any() and (rows & self.posterior).any()
        return bool(relief < _LEAST_RELIEF and spans_the_head and rows.sum() >= _FEWEST_ALIKE)

    def symmetry(self, traces: Floats, working: Bools) -> float:
        """How like the right side the left is, in shape and size, from -1 to 1. It is 1 if there is no pair."""
        left, right = traces[self._pairs[working[self._pairs].all(axis=1)].T]
        energy = np.sum(left**2) + np.sum(right**2)
        return float(2 * np.sum(left * right) / energy) if energy else 1.0


def relief(traces: Floats) -> float:
    """The share of the channels' energy that is left once their median is taken away."""
    return float(np.sum((traces - np.median(traces, axis=0)) ** 2) / np.sum(traces**2))
