"""Reading a board's packet counter, without letting a wrong idea of it invent gaps."""

import numpy as np

from ...dsp.arrays import Floats, Ints
from .board_table import Counter


class PacketCounter:
    """A counter that is not certain is withheld until it has run a whole lap, and its wrap, as the table says."""

    def __init__(self, counter: Counter) -> None:
        self._counter = counter
        self._is_borne_out = counter.is_certain
        self._recent: Ints = np.zeros(0, np.int64)

    def samples(self, row: Floats) -> Ints | None:
        """The next values of the counter's row, as a count of samples modulo its period."""
        step, modulus = self._counter.step, self._counter.modulus
        values = np.nan_to_num(row).astype(np.int64) % modulus
        if self._is_borne_out:
            return values // step
        self._recent = np.concatenate([self._recent, values])
        if len(odd := np.flatnonzero(np.diff(self._recent) % modulus != step)):
            self._recent = self._recent[odd[-1] + 1 :]
        self._is_borne_out = len(self._recent) > self._counter.period
        return None
