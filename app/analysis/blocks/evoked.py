"""The flash-locked average, and at slow rates the main peak of the flash evoked potential."""

from collections.abc import Sequence

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.response import averaging
from ....dsp.response.averaging import Average, Peak
from ..measured import Why
from ..results import BlockResult, Evoked
from ..study import Study
from .excerpt import BlockExcerpt
from .unbroken import JOINED

EVOKED_RATES_HZ = (0.95, 3.05)  # 1 to 3 Hz, as measured rates come
PEAK_WINDOW_S = (0.04, 0.3)
MIN_FLASHES = 5
# Together these pass just under 1 % of sham trains over real rest.
MIN_ERRORS = 4.0
MIN_REPEATABILITY = 0.5
_LONGEST_S = 0.5
_FILTER_MARGIN_S = 1.0


def flash_average(excerpts: Sequence[BlockExcerpt], rows: Sequence[int] | None = None) -> Average | Why:
    """Over the flashes of one train or several of one rate, of the mean of the usable `rows` (all by default).

    It lasts half a second at most: one flash period at slow rates, and two at faster ones.
    """
    first = excerpts[0]
    rate_hz, rows = first.block.frequency_hz, range(len(first.states)) if rows is None else rows
    length_s = min(_LONGEST_S, (1 if rate_hz <= EVOKED_RATES_HZ[1] else 2) / rate_hz)
    timed = [excerpt for excerpt in excerpts if not excerpt.is_adrift]
    parts = [_sweeps(excerpt, usable, length_s) for excerpt in timed if (usable := _usable(excerpt, rows))]
    if not parts:
        return Why(first.states[rows[0]].obstacle or JOINED.reason)
    sweeps = np.concatenate(parts)
    if len(sweeps) < MIN_FLASHES:
        return Why(f"an average needs {MIN_FLASHES} flashes in clean EEG, and has {len(sweeps)}")
    return averaging.average(sweeps)


def _usable(excerpt: BlockExcerpt, rows: Sequence[int]) -> list[int]:
    return [row for row in rows if excerpt.states[row].obstacle is None]


def _sweeps(excerpt: BlockExcerpt, rows: list[int], length_s: float) -> Floats:
    block = excerpt.tested
    stretch = excerpt.raw_slice(block.onset_s - _FILTER_MARGIN_S, block.end_s + _FILTER_MARGIN_S)
    flashes_s = np.array(block.flashes_s) - excerpt.start_s - stretch.start / excerpt.raw_rate_hz
    samples = excerpt.raw[rows, stretch].mean(axis=0)
    return averaging.sweeps(samples, excerpt.raw_rate_hz, flashes_s, flash_hz=block.frequency_hz, length_s=length_s)


def repeats(peak: Peak) -> bool:
    """Whether the peak stands clear of the noise, and odd and even flashes agree on the wave."""
    return peak.errors >= MIN_ERRORS and peak.repeatability >= MIN_REPEATABILITY


def evoked_peak(average: Average | Why, *, site: str, in_microvolts: bool, delay_known: bool) -> Evoked:
    """The latency and the size are given only where the peak repeats."""
    peak = None if isinstance(average, Why) else averaging.main_peak(average, PEAK_WINDOW_S)
    if peak is None:
        latency_ms = amplitude_uv = repeatability = average if isinstance(average, Why) else Why("there is no peak")
    elif repeats(peak):
        latency_ms, repeatability = round(1000 * peak.latency_s, 1), peak.repeatability
        amplitude_uv = peak.amplitude if in_microvolts else Why("the unit is not known; state it with --unit")
    else:
        latency_ms = amplitude_uv = Why("no peak repeats clearly enough in odd and even flashes")
        repeatability = peak.repeatability
    return Evoked(
        site=site,
        n_flashes=0 if isinstance(average, Why) else average.n_flashes,
        latency_ms=latency_ms,
        amplitude_uv=amplitude_uv,
        repeatability=repeatability,
        delay_known=delay_known,
    )


def with_evoked(result: BlockResult, study: Study, excerpt: BlockExcerpt, sites: Sequence[str]) -> BlockResult:
    """Fill `evoked` at 1 to 3 Hz, from the mean of the occipital channels. `sites` names the excerpt's rows."""
    if not EVOKED_RATES_HZ[0] <= result.frequency_hz <= EVOKED_RATES_HZ[1]:
        return result
    rows = [sites.index(site) for site in study.main_sites]
    rows = _usable(excerpt, rows) or rows
    evoked = evoked_peak(
        flash_average([excerpt], rows),
        site="+".join(sites[row] for row in rows),
        in_microvolts=all(excerpt.in_microvolts[row] for row in rows),
        delay_known=result.lamp_latency_ms is not None or result.rig_delay_ms is not None,
    )
    return result.updated(evoked=evoked)
