"""From the source to the recorder, and what to do when the source fails."""

import numpy as np

from ...drivers.clocks import Clock
from ...drivers.eeg.source import Chunk, EegSource
from ...drivers.errors import DeviceError
from ...dsp.arrays import Floats, runs
from ..store.recorder import Recorder
from .sample_clock import SampleClock

SILENCE_S = 1.0


class Acquisition:
    def __init__(self, source: EegSource, recorder: Recorder, clock: Clock) -> None:
        self.source: EegSource | None = source
        self.stream = source.info
        self.sample_clock = SampleClock(source.info)
        self._recorder, self._clock = recorder, clock
        self._heard_s = clock.now()
        self._failure: str | None = None

    @property
    def fault(self) -> str | None:
        if self._failure is None and self._clock.now() - self._heard_s > SILENCE_S:
            return "No EEG has arrived for 1 s. Check the amplifier and its cable, then reconnect or resume."
        return self._failure

    def poll(self) -> None:
        try:
            if self.source and self._failure is None and (chunk := self.source.read()):
                self.take(chunk)
        except DeviceError as error:
            self._failure = str(error)

    def take(self, chunk: Chunk) -> None:
        if np.isfinite(chunk.samples).any():
            self._heard_s = self._clock.now()
        self._record(self.sample_clock.push(chunk))

    def detach(self) -> EegSource | None:
        """Record what is still held, and hand over the source to be closed."""
        source, self.source = self.source, None
        self._record(self.sample_clock.restart())
        return source

    def attach(self, source: EegSource) -> None:
        self.source, self._failure = source, None

    def _record(self, pieces: list[tuple[int, Floats]]) -> None:
        for first, samples in pieces:
            # Some outlets send NaN for what they lost; that is a gap like any other.
            for start, stop in runs(np.isfinite(samples).sum(axis=0) > 0):
                if (lost := first + start - self._recorder.n_samples) > 0:
                    self._recorder.add_gap(lost)
                self._recorder.add_samples(samples[:, start:stop])
