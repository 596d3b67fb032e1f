"""The Morlet transform of a stream."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats, Ints
from .morlet import REACH_CYCLES, checked_freqs, checked_samples, wavelet

_BATCH = 64


class StreamingCwt:
    """`cwt` chunk by chunk, with constant work and memory per sample.

    A value at frequency f is final 4.5/f seconds after its time, and no frequency waits for a lower
    one: in the column for sample n, row k holds W(freqs_hz[k], n − delays[k]). With `step`, only the
    samples whose number is a multiple of it give a column, and the delays are multiples of it too.
    """

    def __init__(self, rate_hz: float, freqs_hz: ArrayLike, n_channels: int, *, step: int = 1) -> None:
        freqs = checked_freqs(freqs_hz, rate_hz)
        self.delays: Ints = np.ceil(REACH_CYCLES * rate_hz / freqs / step).astype(int) * step
        self._step = step
        self._banks = self._kernel_banks(freqs / rate_hz)
        self._length = 2 * int(self.delays.max()) + _BATCH
        # Each sample is stored twice, one lap apart, so that any window is one contiguous slice.
        self._ring = np.zeros((n_channels, 2 * self._length), np.float32)
        self._count = 0

    def _kernel_banks(self, cycles_per_sample: Floats) -> list[tuple[slice, Floats]]:
        """Neighbouring rows of like length share one matrix: (taps, rows × (real, imaginary))."""
        group = np.log2(self.delays.max() / self.delays).astype(int)
        edges = [0, *(np.flatnonzero(np.diff(group)) + 1), len(group)]
        banks = []
        for rows in map(slice, edges, edges[1:]):
            delays, freqs = self.delays[rows], cycles_per_sample[rows]
            offsets = np.arange(-2 * delays.max(), 1)[:, None] + delays
            kernels = np.where(offsets >= -delays, freqs * wavelet(freqs * offsets).conj(), 0)
            banks.append((rows, kernels.astype(np.complex64).view(np.float32)))
        return banks

    def push(self, chunk: ArrayLike) -> Complexes:
        """(channels, n) -> complex64 (channels, freqs, n)."""
        samples = checked_samples(chunk)
        if len(samples) != len(self._ring):
            raise ValueError(f"the chunk has {len(samples)} channels, not {len(self._ring)}")
        n = samples.shape[1]
        if n <= _BATCH:
            return self._push_batch(samples)
        parts = [self._push_batch(samples[:, start : start + _BATCH]) for start in range(0, n, _BATCH)]
        return np.concatenate(parts, axis=-1)

    def _push_batch(self, samples: Floats) -> Complexes:
        n_channels, n = samples.shape
        places = np.arange(self._count, self._count + n) % self._length
        self._ring[:, places] = self._ring[:, places + self._length] = samples
        first = -self._count % self._step
        n_columns = len(range(first, n, self._step))
        self._count += n
        out = np.empty((n_channels, n_columns, len(self.delays)), np.complex64)
        if n_columns:
            first_end = int(places[-1]) + self._length + 2 - n + first
            strides = (self._ring.strides[0], 4 * self._step, 4)
            for rows, kernels in self._banks:
                taps = len(kernels)
                windows = np.ndarray(
                    (n_channels, n_columns, taps), np.float32, self._ring, 4 * (first_end - taps), strides
                )
                product = np.ascontiguousarray(windows).reshape(-1, taps) @ kernels
                out[:, :, rows] = product.view(np.complex64).reshape(n_channels, n_columns, -1)
        return out.transpose(0, 2, 1)
