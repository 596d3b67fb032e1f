"""What the figures of one block show, for the report and the window alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....drivers.files.recording import Span
from ....dsp.arrays import Bools, Floats, runs
from ....dsp.conditioning import condition
from ....dsp.morlet import amplitude_of
from ....dsp.response.averaging import Average
from ..blocks import coupling, spectra
from ..blocks.curves import BlockCurves, Curves
from ..blocks.evoked import flash_average
from ..blocks.excerpt import BlockExcerpt, needed_span, synchronised
from ..blocks.locked import LockedCurve
from ..measured import Why
from ..study import Study
from .line_spectrum import FineSpectrum, fine_spectrum


@dataclass(frozen=True, kw_only=True)
class Scalogram:
    """Of the EEG as it was recorded, so that it also shows what the numbers leave out."""

    times_s: Floats
    frequencies_hz: Floats
    amplitude: Floats  # (frequencies, times); NaN where nothing was recorded
    left_out_s: tuple[Span, ...]  # possible discharges, artefact and excluded stretches

    def level(self, quantile: float) -> float:
        """For the colour scale: of what is not left out, if anything is, since a discharge would dwarf the rest."""
        kept = recorded = np.isfinite(self.amplitude[0])
        for from_s, to_s in self.left_out_s:
            kept = kept & ((self.times_s < from_s) | (self.times_s > to_s))
        return float(np.quantile(self.amplitude[:, kept if kept.any() else recorded], quantile))


@dataclass(frozen=True)
class BlockView:
    """One channel of one block. Times are of the recording; a `Why` stands for a figure that cannot be drawn."""

    excerpt: BlockExcerpt  # of that channel alone
    scalogram: Scalogram | Why
    curves: Curves | Why
    coherence: coupling.CoherencePlot | Why
    recurrence: tuple[float, Bools] | Why


def block_view(study: Study, number: int, site: str, rule: coupling.ThresholdRule = "rate") -> BlockView:
    """Of the block with that number, counted from 1."""
    block, _ = synchronised(study, study.blocks[number - 1])
    excerpt = BlockExcerpt(study, block, [study.sites[site]])
    scalogram = _scalogram(study, excerpt, site)
    if obstacle := excerpt.states[0].obstacle:
        absent = Why(obstacle)
        return BlockView(excerpt=excerpt, scalogram=scalogram, curves=absent, coherence=absent, recurrence=absent)
    curves, uncoupled = BlockCurves(study, excerpt), coupling.obstacle(excerpt, 0)
    return BlockView(
        excerpt=excerpt,
        scalogram=scalogram,
        curves=Why(curves.obstacle) if curves.obstacle else _broken(curves.curves(0), excerpt),
        coherence=Why(uncoupled) if uncoupled else coupling.coherence_plot(excerpt, 0),
        recurrence=Why(uncoupled) if uncoupled else coupling.recurrence_plot(excerpt, 0, rule),
    )


def _broken(curves: Curves, excerpt: BlockExcerpt) -> Curves:
    """With a break where the EEG was left out, which would otherwise look like no energy."""
    return replace(curves, eeg=np.where(excerpt.usable(0, 0.0), curves.eeg, np.nan))


def _scalogram(study: Study, excerpt: BlockExcerpt, site: str) -> Scalogram | Why:
    span, raw_hz = excerpt.block.span, excerpt.raw_rate_hz
    _, samples = study.recording.read_span([study.sites[site]], needed_span(excerpt.block))
    recorded, unused = np.isfinite(samples[0]), np.isnan(excerpt.raw[0])
    if recorded[excerpt.raw_slice(*span)].sum() < raw_hz:
        return Why("too little of the train was recorded")
    eeg, freqs_hz = condition(samples, raw_hz, excerpt.band_hz)[0], spectra.frequencies_hz(excerpt, 0.25)
    amplitude = amplitude_of(spectra.scalogram(eeg, excerpt.rate_hz, freqs_hz))
    elapsed_s = np.arange(amplitude.shape[1]) * spectra.STEP / excerpt.rate_hz
    amplitude[:, (unused & ~recorded)[np.minimum((elapsed_s * raw_hz).astype(int), len(unused) - 1)]] = np.nan
    times_s = excerpt.start_s + elapsed_s
    shown = (times_s >= span[0]) & (times_s < span[1])
    stretches_s = (np.clip(excerpt.start_s + np.array(run) / raw_hz, *span).tolist() for run in runs(unused & recorded))
    return Scalogram(
        times_s=times_s[shown],
        frequencies_hz=freqs_hz,
        amplitude=amplitude[:, shown],
        left_out_s=tuple((from_s, to_s) for from_s, to_s in stretches_s if to_s > from_s),
    )


@dataclass(frozen=True)
class ResponseView:
    """The response at the occipital channels together, to one train or to several of one rate."""

    sites: tuple[str, ...]
    unit: str
    spectrum: FineSpectrum | Why
    average: Average | Why


def response_view(study: Study, numbers: Sequence[int]) -> ResponseView:
    """Of the blocks with these numbers, counted from 1, which must be of one rate. Excluded ones are left out."""
    sites = study.main_sites
    unit = "µV" if all(map(study.in_microvolts, sites)) else "a.u."
    blocks = [synchronised(study, block)[0] for n in numbers if (block := study.blocks[n - 1]).status != "excluded"]
    if not blocks:
        absent = Why("the train was excluded")
        return ResponseView(sites=tuple(sites), unit=unit, spectrum=absent, average=absent)
    excerpts = [BlockExcerpt(study, block, [study.sites[site] for site in sites]) for block in blocks]
    used = [site for row, site in enumerate(sites) if any(e.states[row].obstacle is None for e in excerpts)]
    return ResponseView(
        sites=tuple(used or sites), unit=unit, spectrum=fine_spectrum(excerpts), average=flash_average(excerpts)
    )


def locked_top(curves: Sequence[LockedCurve]) -> float:
    """A height for the axis. It is at least twice the noise, so that noise never looks like a response."""
    tops = [np.nan_to_num(curve.values).max(initial=0) for curve in curves]
    noises = [2 * np.median(known) for curve in curves if (known := curve.noise[np.isfinite(curve.noise)]).size]
    return float(max([*tops, *noises], default=0)) or 1.0


def average_reach(average: Average) -> float:
    """Half the height of an axis for the average and its noise."""
    return 1.15 * float(max(np.abs(average.mean).max(), np.abs(average.noise).max(), 3 * average.error)) or 1.0


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, ... for a scale."""
    decade = 10.0 ** math.floor(math.log10(value)) if value > 0 else 1.0
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value)
