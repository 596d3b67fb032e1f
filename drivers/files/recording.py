"""A recording on disk, read a stretch at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ...dsp.arrays import Floats, Ints
from ..channels import Channel
from .patient import Patient

Span = tuple[float, float]  # start and end in seconds
# (channel numbers, first sample, sample after the last) -> (channels, n) numbers in the channels' units
Fetch = Callable[[Sequence[int], int, int], Floats]


@dataclass(frozen=True, order=True)
class Annotation:
    """Its onset counts from the recording's first sample."""

    onset_s: float
    duration_s: float
    text: str


@dataclass(frozen=True)
class Recording:
    """Time 0 is the first sample, and the time axis runs on through gaps, whose length is known.

    At a join, time of unknown length was lost, so the EEG's phase does not run on. A join has no length where
    its place is known; otherwise it is the stretch in which such losses lie. All other time is certain.
    """

    name: str
    rate_hz: float
    n_samples: int
    channels: tuple[Channel, ...]
    fetch: Fetch
    annotations: tuple[Annotation, ...] = ()
    gaps: tuple[Span, ...] = ()
    started: datetime | None = None
    warnings: tuple[str, ...] = ()
    at_rate: Callable[[float], "Recording"] | None = None  # for a file whose channels differ in rate
    files: tuple[Path, ...] = ()  # all that it is read from
    patient: Patient = Patient()  # noqa: RUF009 - it is frozen
    joins: tuple[Span, ...] = ()

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.rate_hz

    def read(self, picks: Sequence[int], start: int, stop: int) -> Floats:
        """(picks, n): voltages in µV, anything else as stored, and NaN where samples are missing."""
        start, stop = max(0, start), min(self.n_samples, stop)
        if stop <= start:
            return np.empty((len(picks), 0))
        gains = np.array([self.channels[pick].uv_per_unit or 1.0 for pick in picks])
        samples = self.fetch(picks, start, stop) * gains[:, None]
        samples[np.isinf(samples)] = np.nan
        blank(samples, self.gaps, start, self.rate_hz)
        return samples

    def read_span(self, picks: Sequence[int], span: Span) -> tuple[float, Floats]:
        """The time of the first sample read, and the samples; the span is cut to the recording."""
        start = max(0, math.floor(span[0] * self.rate_hz + 1e-6))
        return start / self.rate_hz, self.read(picks, start, math.ceil(span[1] * self.rate_hz - 1e-6))


def blank(samples: Floats, spans: Sequence[Span], first: int, rate_hz: float) -> None:
    """Set the spans to NaN in (channels, n) samples that begin at sample number `first`."""
    for from_s, to_s in spans:
        samples[:, max(0, round(from_s * rate_hz) - first) : max(0, round(to_s * rate_hz) - first)] = np.nan


def from_numbered(samples: Floats, numbers: Ints, rate_hz: float) -> tuple[Fetch, tuple[Span, ...]]:
    """Samples with their true numbers on a continuous axis, and the gaps between them."""

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        out, held = np.full((len(picks), stop - start), np.nan), slice(*np.searchsorted(numbers, [start, stop]))
        out[:, numbers[held] - start] = samples[list(picks), held]
        return out

    breaks = np.flatnonzero(np.diff(numbers) > 1)
    return fetch, tuple((float(numbers[at] + 1) / rate_hz, float(numbers[at + 1]) / rate_hz) for at in breaks)
