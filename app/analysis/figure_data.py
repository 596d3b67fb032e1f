"""What the figures of one block show, for the report and the window alike."""

import math
from dataclasses import dataclass

from ...dsp.arrays import Bools, Floats
from ...dsp.morlet import amplitude_of
from . import coupling, spectra
from .curves import BlockCurves, Curves
from .excerpt import BlockExcerpt, synchronised
from .results import Why
from .study import Study


@dataclass(frozen=True)
class BlockView:
    """One channel of one block. Times are of the recording; a `Why` stands for a figure that cannot be drawn."""

    excerpt: BlockExcerpt  # of that channel alone
    scalogram: tuple[Floats, Floats, Floats] | Why  # times, frequencies, amplitude (freqs, times)
    curves: Curves | Why
    coherence: coupling.CoherencePlot | Why
    recurrence: tuple[float, Bools] | Why


def block_view(study: Study, number: int, site: str) -> BlockView:
    """Of the block with that number, counted from 1."""
    block, _ = synchronised(study, study.blocks[number - 1])
    excerpt = BlockExcerpt(study, block, [study.sites[site]])
    if obstacle := excerpt.states[0].obstacle:
        absent = Why(obstacle)
        return BlockView(excerpt=excerpt, scalogram=absent, curves=absent, coherence=absent, recurrence=absent)
    freqs_hz, shown = spectra.frequencies_hz(excerpt, 0.25), excerpt.between(*block.span)[:: spectra.STEP]
    amplitude = amplitude_of(spectra.scalogram(excerpt, 0, freqs_hz))
    curves, uncoupled = BlockCurves(study, excerpt), coupling.obstacle(excerpt, 0)
    return BlockView(
        excerpt=excerpt,
        scalogram=(excerpt.times_s[:: spectra.STEP][shown], freqs_hz, amplitude[:, shown]),
        curves=Why(curves.obstacle) if curves.obstacle else curves.curves(0),
        coherence=Why(uncoupled) if uncoupled else coupling.coherence_plot(excerpt, 0),
        recurrence=Why(uncoupled) if uncoupled else coupling.recurrence_plot(excerpt, 0),
    )


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, ... for a scale."""
    decade = 10.0 ** math.floor(math.log10(value)) if value > 0 else 1.0
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value)
