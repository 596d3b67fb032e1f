"""A block's locked driving curve, for drawing: finished, or as far as its train has run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....drivers.files.recording import Recording
from ....dsp.arrays import Floats
from ....dsp.response import locked
from ....dsp.response.driving import MAINS_HZ
from ..measured import Why
from ..results import BlockResult
from ..study import Block, Study
from .excerpt import BlockExcerpt, synchronised
from .unbroken import JOINED, joins_within

_RUNNING_NEEDS_S = 1.5
_MAINS_CLEARANCE_HZ = 1.0
_TOO_SHORT = Why("too little of the train has been recorded")


@dataclass(frozen=True)
class LockedCurve:
    """The size of what keeps its phase to the flashes. The arrays are of one length, about 32 points a second."""

    times_s: Floats  # of the recording
    values: Floats  # smoothed; NaN where samples are missing or left out
    noise: Floats  # noise alone stays between minus and plus this
    unit: str  # for the axis


@dataclass(frozen=True)
class LockedTrain:
    """A block, as the sync channel shows it, with its locked part unsmoothed."""

    block: Block
    projection: locked.Projection
    in_microvolts: bool

    @property
    def curve(self) -> LockedCurve:
        return _curve(self.projection, in_microvolts=self.in_microvolts)


def locked_train(study: Study, number: int, result: BlockResult) -> LockedTrain | Why:
    """Of `study.blocks[number - 1]`, from its baseline to its relaxation, on what the driving test used."""
    if not result.tested_channels or not result.tested_harmonics:
        return Why(result.reasons.get("driven", "the train could not be tested"))
    block = synchronised(study, study.blocks[number - 1])[0]
    excerpt = BlockExcerpt(study, block, [study.sites[site] for site in result.tested_channels])
    if (block := excerpt.unbroken) is None:
        return JOINED
    projection = block_projection(excerpt, range(len(excerpt.raw)), result.tested_harmonics)
    return LockedTrain(block, projection, all(excerpt.in_microvolts)) if projection else _TOO_SHORT


def locked_curve(study: Study, number: int, result: BlockResult) -> LockedCurve | Why:
    """The curve of `locked_train`."""
    train = locked_train(study, number, result)
    return train if isinstance(train, Why) else train.curve


def mean_train(trains: Sequence[LockedTrain]) -> LockedTrain:
    """Of trains of one rate and about one length. Its first flash is at 0 s."""
    blocks = [train.block for train in trains]
    mean = locked.averaged([train.projection for train in trains], [(b.onset_s, b.end_s) for b in blocks])
    block = Block(blocks[0].frequency_hz, 0.0, float(np.mean([b.duration_s for b in blocks])), ())
    return LockedTrain(block, mean, all(train.in_microvolts for train in trains))


def running_locked_curve(
    recording: Recording, sites: Mapping[str, int], block: Block, now_s: float
) -> LockedCurve | Why:
    """From the baseline to `now_s`. `block` is as far as it has been flashed; `sites` are all, as in a `Study`.

    Earlier values change a little from call to call, as the weights are learnt.
    """
    if min(block.end_s, now_s) - block.onset_s < _RUNNING_NEEDS_S:
        return _TOO_SHORT
    if joins_within(recording.joins, block.onset_s, block.end_s):
        return JOINED
    flash_hz = block.axis_hz
    if not (orders := _orders(flash_hz, recording.rate_hz)):
        return Why("the flash rate is too close to the mains, or too high for the recording")
    picks = [sites[site] for site in Study(recording, sites, ()).tested_sites]
    if not picks:
        return Why("there is no posterior channel")
    start_s, samples = recording.read_span(picks, (block.span[0], now_s))
    if samples.shape[1] < recording.rate_hz:
        return _TOO_SHORT
    alive = np.fmax.reduce(samples, axis=1) > np.fmin.reduce(samples, axis=1)
    if not alive.any():
        return Why("the channels are flat")
    projection = _projection(samples if alive.all() else samples[alive], start_s, recording.rate_hz, block, orders)
    if projection is None:
        return _TOO_SHORT
    return _curve(projection, in_microvolts=all(recording.channels[pick].uv_per_unit is not None for pick in picks))


def block_projection(excerpt: BlockExcerpt, rows: Sequence[int], orders: Sequence[int]) -> locked.Projection | None:
    """Over the unbroken span, in the recording's times. The margins are left out: another train may lie there."""
    if (block := excerpt.unbroken) is None:
        return None
    span = excerpt.raw_slice(*block.span)
    start_s = excerpt.start_s + span.start / excerpt.raw_rate_hz
    return _projection(excerpt.raw[list(rows), span], start_s, excerpt.raw_rate_hz, block, orders)


def _projection(
    samples: Floats, start_s: float, rate_hz: float, block: Block, orders: Sequence[int]
) -> locked.Projection | None:
    train_s = (block.onset_s - start_s, block.end_s - start_s)
    found = locked.project(samples, rate_hz, block.axis_hz, orders, train_s)
    return found and replace(found, times_s=found.times_s + start_s)


def _orders(flash_hz: float, rate_hz: float) -> list[int]:
    """Three harmonics up to 45 Hz, and for slow flashes those up to 20 Hz, as the driving test takes them."""
    count = max(1, min(3, int(45.5 / flash_hz)), min(20, int(20.2 / flash_hz)))
    return [
        order
        for order in range(1, count + 1)
        if order * flash_hz < 0.485 * rate_hz
        and all(abs(order * flash_hz - line_hz) > _MAINS_CLEARANCE_HZ for line_hz in MAINS_HZ)
    ]


def _curve(projection: locked.Projection, *, in_microvolts: bool) -> LockedCurve:
    values, noise = locked.drawn(projection)
    return LockedCurve(projection.times_s, values, noise, "µV" if in_microvolts else "file's units")
