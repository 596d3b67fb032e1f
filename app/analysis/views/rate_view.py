"""What the figures of one flash rate show, from all its trains."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_high

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.response.density import power_density
from ..blocks.excerpt import BlockExcerpt, synchronised
from ..blocks.locked import LockedCurve, LockedTrain, locked_train, mean_train
from ..blocks.timing import timed
from ..measured import Why
from ..results import BlockResult, Locked, ProfilePoint, Results
from ..study import Study
from ..summary import nominal_hz
from .figure_data import ResponseView, response_view

CELL_HZ = 0.5
BACKGROUND_REACH_HZ = 2.0
_STEPS_IN_CELL = 15
_SAME_LENGTH = 0.1  # of the usual length
_USUAL_TOP_HZ = 48.0  # below the mains


@dataclass(frozen=True, kw_only=True)
class RateTrains:
    """The trains of one rate, or of one rate and eye condition where the rate was tested under several."""

    frequency_hz: float
    eyes: str | None
    is_split_by_eyes: bool
    blocks: tuple[BlockResult, ...]
    point: ProfilePoint | None  # None where no train could be tested

    @property
    def name(self) -> str:
        eyes = f", eyes {self.eyes or 'not recorded'}" if self.is_split_by_eyes else ""
        return f"{self.frequency_hz:g} Hz{eyes}"

    @property
    def tested(self) -> list[BlockResult]:
        """Those that the rate's figures are from: where only some show the lamp or the eye, the others."""
        tested = [block for block in self.blocks if block.p_value is not None]
        return [block for block in tested if not block.origin] or tested

    @property
    def why_untested(self) -> Why:
        return Why(self.blocks[0].reasons.get("driven", "no train could be tested"))


def by_rate(results: Results) -> dict[float, tuple[BlockResult, ...]]:
    """The trains of each nominal rate that was given, ascending. A covered-lamp control gives no rate."""
    shown = [block for block in results.blocks if not block.covered]
    return {
        rate_hz: tuple(block for block in shown if nominal_hz(block.frequency_hz) == rate_hz)
        for rate_hz in sorted({nominal_hz(block.frequency_hz) for block in shown})
    }


def rate_trains(results: Results) -> list[RateTrains]:
    """By ascending rate. Every block but the controls is in one of them."""
    points, found = {point.frequency_hz: point for point in results.resonance_profile}, []
    for rate_hz, blocks in by_rate(results).items():
        point = points.get(rate_hz)
        if not (point and point.by_eyes):
            found.append(
                RateTrains(frequency_hz=rate_hz, eyes=None, is_split_by_eyes=False, blocks=blocks, point=point)
            )
            continue
        found += [
            RateTrains(
                frequency_hz=rate_hz,
                eyes=eyes,
                is_split_by_eyes=True,
                blocks=tuple(block for block in blocks if block.eyes == eyes),
                point=next((part for part in point.by_eyes if part.eyes == eyes), None),
            )
            for eyes in dict.fromkeys(block.eyes for block in blocks)
        ]
    return found


@dataclass(frozen=True, kw_only=True)
class MeanCurve:
    """The mean locked curve of a rate's trains. Its times count from the first flash."""

    rate: RateTrains
    blocks: tuple[BlockResult, ...]  # those that are in it
    duration_s: float
    curve: LockedCurve
    timing: Locked | None  # only of a driven rate


@dataclass(frozen=True, kw_only=True)
class RateView:
    response: ResponseView | Why
    locked: tuple[tuple[BlockResult, LockedCurve], ...] | Why
    mean: MeanCurve | None = None


def rate_view(study: Study, trains: RateTrains) -> RateView:
    """Of the trains that were tested: any other has no numbers, so it is not drawn."""
    if not trains.tested:
        return RateView(response=trains.why_untested, locked=trains.why_untested)
    found = _locked_trains(study, trains)
    drawn = tuple((block, train.curve) for block, train in found if isinstance(train, LockedTrain))
    return RateView(
        response=response_view(study, [block.number for block in trains.tested]),
        locked=drawn or next(train for _, train in found if isinstance(train, Why)),
        mean=_mean_curve(trains, found),
    )


def mean_curve(study: Study, trains: RateTrains) -> MeanCurve | None:
    """None unless the rate has several tested trains of about one length, with known starts and ends."""
    return _mean_curve(trains, _locked_trains(study, trains)) if len(trains.tested) > 1 else None


def _locked_trains(study: Study, trains: RateTrains) -> list[tuple[BlockResult, LockedTrain | Why]]:
    return [(block, locked_train(study, block.number, block)) for block in trains.tested]


def _mean_curve(trains: RateTrains, found: Sequence[tuple[BlockResult, LockedTrain | Why]]) -> MeanCurve | None:
    whole = [
        (block, train)
        for block, train in found
        if isinstance(train, LockedTrain) and train.block.start_known and train.block.end_known
    ]
    usual_s = median_high([block.duration_s for block, _ in whole] or [0.0])
    alike = [(block, train) for block, train in whole if abs(block.duration_s - usual_s) <= _SAME_LENGTH * usual_s]
    if len(alike) < 2:
        return None
    mean = mean_train([train for _, train in alike])
    return MeanCurve(
        rate=trains,
        blocks=tuple(block for block, _ in alike),
        duration_s=mean.block.duration_s,
        curve=mean.curve,
        timing=timed(mean.projection, mean.block) if trains.point and trains.point.driven else None,
    )


def response_frequencies_hz(study: Study, rates: Sequence[RateTrains]) -> Floats:
    """The middles of cells of `CELL_HZ`, from 1 Hz to beyond the fastest rate if the recording allows."""
    top_hz = max([_USUAL_TOP_HZ, *(trains.frequency_hz + 3 for trains in rates)])
    return np.arange(1.0, min(top_hz, 0.48 * study.recording.rate_hz) + 1e-9, CELL_HZ)


def prominence_db(study: Study, trains: RateTrains, cells_hz: Floats) -> Floats:
    """The mean power in each cell during the tested trains, over the median power near it.

    It is taken at the occipital channels, or at all tested ones where none of those was.
    """
    fine_hz = (
        cells_hz[:, None] + CELL_HZ * (np.arange(_STEPS_IN_CELL) / _STEPS_IN_CELL - 0.5 + 0.5 / _STEPS_IN_CELL)
    ).ravel()
    densities, weights = [], []
    for result in trains.tested:
        sites = [site for site in result.tested_channels if site in study.main_sites] or result.tested_channels
        block, _ = synchronised(study, study.blocks[result.number - 1])
        excerpt = BlockExcerpt(study, block, [study.sites[site] for site in sites])
        samples = excerpt.raw[:, excerpt.tested_train]
        densities.append(power_density(samples, excerpt.raw_rate_hz, fine_hz))
        weights.append(np.isfinite(samples).sum())
    power = np.average(densities, axis=0, weights=weights) + np.finfo(float).tiny
    # A window that is cut at one end only would lie lower on the 1/f slope, and make that end stand out.
    reaches_hz = np.minimum(BACKGROUND_REACH_HZ, np.minimum(cells_hz - fine_hz[0], fine_hz[-1] - cells_hz) + 1e-6)
    background = [
        np.median(power[np.abs(fine_hz - hz) <= reach]) for hz, reach in zip(cells_hz, reaches_hz, strict=True)
    ]
    return 10 * np.log10(power.reshape(-1, _STEPS_IN_CELL).mean(axis=1) / background)
