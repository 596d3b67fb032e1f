"""A block's lines, from which the session's latency and the origin of its signal are judged."""

from collections.abc import Iterable, Sequence

import numpy as np

from ....drivers.electrodes import place_of
from ....dsp.arrays import Complexes, Floats, bridge
from ....dsp.flashes.pulses import fit_flashes
from ....dsp.response.flash_lines import Cap, Series, TrainLines, train_lines
from ..derivations import derivations
from ..results import BlockResult, CapLines, Lines, Phasors
from ..study import Study
from .excerpt import BlockExcerpt

_TOP_AND_SIDES = ("C3", "C4", "T7", "T8", "Cz")
_FEWEST_ELSEWHERE = 2
_USUAL_SIZE = (0.05, 4.0)  # of the back's: outside it an electrode is dead or loose


def measured_lines(study: Study, excerpt: BlockExcerpt, sites: Sequence[str], result: BlockResult) -> Lines | None:
    """On the channels that the driving test used. `sites` names the excerpt's rows."""
    block, tested = excerpt.block, result.tested_channels
    if result.p_value is None or len(block.flashes_s) < 3:
        return None
    rows = [sites.index(site) for site in tested]
    train = excerpt.raw[rows, excerpt.train]
    start_s = excerpt.start_s + excerpt.train.start / excerpt.raw_rate_hz
    before = excerpt.raw_slice(block.onset_s - min(block.baseline_s, block.duration_s), block.onset_s)
    found = train_lines(
        train,
        excerpt.raw[rows, before],
        _elsewhere(study, start_s, train),
        rate_hz=excerpt.raw_rate_hz,
        flash_hz=block.axis_hz,
        first_flash_s=float(fit_flashes(np.array(block.flashes_s))[1][0]) - start_s,
        sites=tested,
        back_rows=[row for row, site in enumerate(tested) if site in study.main_sites] or range(len(tested)),
        foreign_orders=[round(line_hz / block.frequency_hz) for line_hz in result.foreign_lines_hz],
    )
    return found and _stored(found)


def _elsewhere(study: Study, start_s: float, back: Floats) -> Floats | None:
    """The same samples at the top and sides of the head, where those share the back's reference and unit."""
    recording = study.recording
    unit_known = study.in_microvolts(study.main_sites[0])
    sites = [s for s in study.sites if place_of(s) in _TOP_AND_SIDES and study.in_microvolts(s) == unit_known]
    if len(sites) < _FEWEST_ELSEWHERE or derivations(recording.channels, study.sites):
        return None
    span = (start_s - 0.1, start_s + back.shape[1] / recording.rate_hz + 0.1)
    from_s, samples = recording.read_span([study.sites[site] for site in sites], span)
    samples = samples[:, round((start_s - from_s) * recording.rate_hz) :][:, : back.shape[1]]
    if samples.shape[1] < back.shape[1]:
        return None
    kept = np.isfinite(back.sum(axis=0))
    samples = samples[np.isnan(samples[:, kept]).mean(axis=1) < 0.1]
    ratios = np.nanstd(samples[:, kept], axis=1) / np.median(back[:, kept].std(axis=1))
    usable = samples[(ratios > _USUAL_SIZE[0]) & (ratios < _USUAL_SIZE[1])]
    return bridge(usable) if len(usable) >= _FEWEST_ELSEWHERE else None


def _rounded(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(float(f"{value:.4g}") for value in values)


def _phasors(values: Complexes, noise: Iterable[float] = ()) -> Phasors:
    return Phasors(real=_rounded(values.real), imaginary=_rounded(values.imag), noise=_rounded(noise))


def _stored(found: TrainLines) -> Lines:
    cap = found.cap and CapLines(
        elsewhere=_phasors(found.cap.elsewhere.values, found.cap.elsewhere.noise),
        gradient_noise=_rounded(found.cap.gradient.noise),
        power=_rounded(found.cap.power),
    )
    return Lines(
        flash_hz=found.flash_hz,
        orders=tuple(found.orders.tolist()),
        back=_phasors(found.back.values, found.back.noise),
        sharp={site: _phasors(values) for site, values in found.sharp.items()},
        cap=cap,
    )


def as_arrays(lines: Lines) -> TrainLines:
    """Every judgement starts from the stored figures, so that saved results and fresh ones agree."""

    def series(phasors: Phasors) -> Series:
        return Series(np.array(phasors.real) + 1j * np.array(phasors.imaginary), np.array(phasors.noise))

    back, cap = series(lines.back), None
    if lines.cap:
        elsewhere = series(lines.cap.elsewhere)
        gradient = Series(back.values - elsewhere.values, np.array(lines.cap.gradient_noise))
        cap = Cap(elsewhere, gradient, np.array(lines.cap.power))
    sharp = {site: series(phasors).values for site, phasors in lines.sharp.items()}
    return TrainLines(lines.flash_hz, np.array(lines.orders), back, sharp, cap)
