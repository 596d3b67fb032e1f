"""What the analysis is given: a recording, its blocks, and what else happened."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ...drivers.channels import OCCIPITAL, POSTERIOR
from ...drivers.files.recording import Recording, Span
from ...dsp.flashes.pulses import fit_flashes
from ...protocols.model import Analysis, Eyes, Series
from .course import Course
from .results import Status

EyeState = Literal["open", "closed"]
PARIETAL = ("Pz", "P3", "P4", "P7", "P8")  # what a 10-20 cap has beside O1 and O2


@dataclass(frozen=True)
class Block:
    """A baseline, a train and a relaxation, in seconds of the recording."""

    frequency_hz: float
    onset_s: float
    duration_s: float
    flashes_s: tuple[float, ...]
    baseline_s: float = 0.0
    relaxation_s: float = 0.0
    status: Status = "complete"
    status_reason: str | None = None
    series: Series | None = None
    start_known: bool = True  # False where the train was already running when the recording began
    end_known: bool = True
    notes: tuple[str, ...] = ()
    planned_eyes: Eyes | None = None  # what the protocol asked for
    repeats_allowed: int = 0
    is_covered: bool = False  # a control: the lamp flashed under a cover, so its rate was not tested

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def span(self) -> Span:
        """From the baseline's start to the relaxation's end."""
        return self.onset_s - self.baseline_s, self.end_s + self.relaxation_s

    @cached_property
    def axis_hz(self) -> float:
        """The flash rate on the recording's time axis, which an amplifier's clock error stretches."""
        return fit_flashes(np.array(self.flashes_s))[0] if len(self.flashes_s) > 2 else self.frequency_hz


def regular_flashes(onset_s: float, duration_s: float, frequency_hz: float) -> tuple[float, ...]:
    """The flashes of a train of which only the span is known."""
    count = max(1, math.floor(duration_s * frequency_hz + 0.5))
    return tuple((onset_s + np.arange(count) / frequency_hz).tolist())


def baseline_within(dark_s: float) -> float:
    """How much of the dark time before a train is its baseline, where no protocol says."""
    return max(0.0, min(20.0, max(dark_s / 2, dark_s - 10)))


def parietal_sites(mapped: Collection[str]) -> tuple[str, ...]:
    """Those that may be tested, given the sites that the user mapped: a map of posterior sites is the whole set."""
    is_closed = any(site in POSTERIOR for site in mapped)
    return tuple(site for site in PARIETAL if site in mapped or not is_closed)


@dataclass(frozen=True)
class Study:
    """All that the analysis needs, whether recorded or imported. Times are seconds of the recording."""

    recording: Recording
    sites: Mapping[str, int]  # site -> channel number
    blocks: tuple[Block, ...]
    settings: Analysis = field(default_factory=Analysis)
    eyes: tuple[tuple[float, EyeState], ...] = ()
    excluded: tuple[Span, ...] = ()
    sync_channel: int | None = None
    course: Course = field(default_factory=Course)
    parietal: tuple[str, ...] = ()  # sites that the driving test may use beside the posterior ones
    rig_delay_ms: float | None = None  # from a check of the rig; a sync channel overrules it

    @property
    def flagged(self) -> tuple[Span, ...]:
        """Possible discharges that nobody has dismissed, and PPRs whose length is known."""
        spans = [(flag.onset_s, flag.end_s) for flag in self.course.discharges if flag.decision != "dismissed"]
        spans += [(ppr.onset_s, ppr.onset_s + ppr.duration_s) for ppr in self.course.pprs if ppr.duration_s]
        return tuple(sorted(set(spans)))

    @property
    def tested_sites(self) -> list[str]:
        """The posterior sites that the driving test uses, eight at most."""
        return [site for site in (*POSTERIOR, *self.parietal) if site in self.sites][:8]

    @property
    def main_sites(self) -> list[str]:
        """The occipital sites, or the first three tested ones where there is none."""
        return [site for site in OCCIPITAL if site in self.sites] or [s for s in POSTERIOR if s in self.sites][:3]

    @property
    def reported_sites(self) -> list[str]:
        """The sites that get coefficients: the occipital ones, and more if the protocol asks."""
        if self.settings.channels <= len(OCCIPITAL):
            return self.main_sites
        return list(dict.fromkeys([*self.main_sites, *self.sites]))[: self.settings.channels]

    def in_microvolts(self, site: str) -> bool:
        """Whether the site's unit is known, so that its samples are read as µV."""
        return self.recording.channels[self.sites[site]].uv_per_unit is not None
