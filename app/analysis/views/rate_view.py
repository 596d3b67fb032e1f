"""What the figures of one flash rate show, from all its trains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.response.density import power_density
from ..blocks.excerpt import BlockExcerpt, synchronised
from ..blocks.locked import LockedCurve, locked_curve
from ..results import BlockResult, ProfilePoint, Results, Why
from ..study import Study
from ..summary import nominal_hz
from .figure_data import ResponseView, response_view

CELL_HZ = 0.5
BACKGROUND_REACH_HZ = 2.0
_STEPS_IN_CELL = 15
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
    def tested(self) -> list[BlockResult]:
        return [block for block in self.blocks if block.p_value is not None]

    @property
    def why_untested(self) -> Why:
        return Why(self.blocks[0].reasons.get("driven", "no train could be tested"))


def rate_trains(results: Results) -> list[RateTrains]:
    """By ascending rate. Every block is in one of them."""
    points, found = {point.frequency_hz: point for point in results.resonance_profile}, []
    for rate_hz in sorted({nominal_hz(block.frequency_hz) for block in results.blocks}):
        blocks = tuple(block for block in results.blocks if nominal_hz(block.frequency_hz) == rate_hz)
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
class RateView:
    response: ResponseView | Why
    locked: tuple[tuple[BlockResult, LockedCurve], ...] | Why


def rate_view(study: Study, trains: RateTrains) -> RateView:
    """Of the trains that were tested: one without a verdict has no numbers, so it is not drawn."""
    if not trains.tested:
        return RateView(response=trains.why_untested, locked=trains.why_untested)
    curves = [(block, locked_curve(study, block.number, block)) for block in trains.tested]
    drawn = tuple((block, curve) for block, curve in curves if isinstance(curve, LockedCurve))
    return RateView(
        response=response_view(study, [block.number for block in trains.tested]),
        locked=drawn or next(curve for _, curve in curves if isinstance(curve, Why)),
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
        samples = excerpt.raw[:, excerpt.train]
        densities.append(power_density(samples, excerpt.raw_rate_hz, fine_hz))
        weights.append(np.isfinite(samples).sum())
    power = np.average(densities, axis=0, weights=weights) + np.finfo(float).tiny
    # A window that is cut at one end only would lie lower on the 1/f slope, and make that end stand out.
    reaches_hz = np.minimum(BACKGROUND_REACH_HZ, np.minimum(cells_hz - fine_hz[0], fine_hz[-1] - cells_hz) + 1e-6)
    background = [
        np.median(power[np.abs(fine_hz - hz) <= reach]) for hz, reach in zip(cells_hz, reaches_hz, strict=True)
    ]
    return 10 * np.log10(power.reshape(-1, _STEPS_IN_CELL).mean(axis=1) / background)
