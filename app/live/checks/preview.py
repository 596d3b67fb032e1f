"""Watching a source before the session, for the electrode check. Nothing is recorded."""

import threading
from collections.abc import Sequence

import numpy as np

from ....drivers.clocks import RealClock
from ....drivers.eeg.source import EegSource
from ....drivers.errors import DeviceError
from ....drivers.files.recording import Recording
from ....dsp.arrays import Floats
from ..devices import SourceChoice, open_source
from ..sample_clock import SampleClock
from ..transport_cautions import loss_cautions

_KEPT_S = 15


class Preview:
    def __init__(self, choice: SourceChoice) -> None:
        self.choice, self._clock = choice, RealClock()
        self._source = open_source(choice, self._clock)
        self.info = self._source.info
        self._ring = np.full((len(self.info.channels), round(_KEPT_S * self.info.rate_hz)), np.nan)
        self._count, self._heard_s = 0, self._clock.now()
        self._failure: str | None = None
        self._sample_clock = SampleClock(self.info)
        self.cautions: list[str] = []
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._keep_reading, name="preview", daemon=True)
        self._thread.start()

    @property
    def fault(self) -> str | None:
        silent = self._clock.now() - self._heard_s > 2
        return self._failure or ("No EEG is arriving. Check the amplifier." if silent else None)

    def recording(self) -> Recording:
        return Recording(self.info.name, self.info.rate_hz, self._count, self.info.channels, self._fetch)

    def hand_over(self) -> EegSource:
        """End the preview and keep the connection, which can be slow to make again."""
        self._ending.set()
        self._thread.join()
        return self._source

    def close(self) -> None:
        self.hand_over().close()

    def _fetch(self, picks: Sequence[int], start: int, stop: int) -> Floats:
        numbers, size = np.arange(start, stop), self._ring.shape[1]
        return np.where(numbers < self._count - size, np.nan, self._ring[np.array(picks)[:, None], numbers % size])

    def _keep_reading(self) -> None:
        try:
            while not self._ending.is_set():
                if chunk := self._source.read():
                    n = chunk.samples.shape[1]
                    self._ring[:, (self._count + np.arange(n)) % self._ring.shape[1]] = chunk.samples
                    self._count, self._heard_s = self._count + n, self._clock.now()
                    self._sample_clock.push(chunk)
                    self.cautions = loss_cautions(self._sample_clock)
                self._clock.tick()
        except DeviceError as error:
            self._failure = str(error)
