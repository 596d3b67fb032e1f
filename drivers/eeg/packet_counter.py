"""Reading a board's packet counter, without letting a wrong idea of it invent gaps."""

import numpy as np

from ...dsp.arrays import Floats, Ints
from .board_table import Counter

_PROOF_PACKETS = 8  # where a packet has several samples, its size is proof enough, and a lap may take an hour


class PacketCounter:
    """A counter that is not certain is withheld until it has run a whole lap, and its wrap, as the table says."""

    def __init__(self, counter: Counter) -> None:
        self._counter = counter
        self._is_borne_out = counter.is_certain
        self._needed = counter.period if counter.samples == 1 else _PROOF_PACKETS * counter.samples
        self._recent: Ints = np.zeros(0, np.int64)
        self._packet, self._place = -1, 0  # the last sample's

    def samples(self, row: Floats) -> Ints | None:
        """The next values of the counter's row, as a count of samples modulo its period."""
        step, modulus, size = self._counter.step, self._counter.modulus, self._counter.samples
        values = np.nan_to_num(row).astype(np.int64) % modulus
        if size > 1:
            values = values * size + step * self._places(values)
        if self._is_borne_out:
            return values // step % self._counter.period
        self._recent = np.concatenate([self._recent, values])
        if len(odd := np.flatnonzero(np.diff(self._recent) % (modulus * size) != step)):
            self._recent = self._recent[odd[-1] + 1 :]
        self._is_borne_out = len(self._recent) > self._needed
        return None

    def _places(self, packets: Ints) -> Ints:
        """Each sample's place in its packet, which may have begun in the last read."""
        index = np.arange(len(packets))
        is_first = np.diff(packets, prepend=self._packet) != 0
        places = index - np.maximum.accumulate(np.where(is_first, index, -1 - self._place))
        self._packet, self._place = int(packets[-1]), int(places[-1])
        return places % self._counter.samples
