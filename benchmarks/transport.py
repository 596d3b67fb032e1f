"""Verdicts and flash times after a lossy line, over a covering sample of the grid of its faults."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.measuring import at_least, at_most, table, targets
from photic.app.analysis.blocks.excerpt import BlockExcerpt
from photic.app.analysis.blocks.response import BlockResponse
from photic.app.analysis.study import Block, Study
from photic.app.live.transport_cautions import timing_warnings
from photic.drivers.clocks import VirtualClock
from photic.drivers.eeg.simulated import SimulatedSubject
from photic.dsp.arrays import Floats, runs
from tests.support import signals
from tests.support.transport import KINDS, RATE_HZ, Carried, Line, carry, carry_on_loopback

_LOSSES = (0.0, 0.005, 0.02, 0.05)
_RATE_ERRORS = (-0.03, -0.005, 0.0, 0.005, 0.03)
_OFFSETS_S = (-2.0, -1.5, 0.0, 1.5, 2.0)
_TRAINS = {8: 8.0, 12: 21.0, 20: 34.0}  # the rate in Hz, and its onset
_TRAIN_S, _SECONDS, _FINE_HZ = 8, 44, 1024
_FLASHES_S = np.concatenate([onset_s + np.arange(hz * _TRAIN_S) / hz for hz, onset_s in _TRAINS.items()])
_N_SUBJECTS = 10


@dataclass(frozen=True)
class _Outcome:
    line: Line
    verdicts: list[bool | None]  # of the trains that are driven on a clean line
    shams: list[bool | None]
    error_s: float
    is_warned: bool
    is_held: bool


def run(folder: Path) -> None:
    outcomes = [_outcome(line, carry(line, _SECONDS, _FLASHES_S)) for line in _lines()]
    real_line = Line("exact", loss=0.02, stalls=True, seed=1)
    real = _outcome(real_line, carry_on_loopback(real_line, _SECONDS, _FLASHES_S))
    groups = {
        f"{kind}, {loss:.1%}": [each for each in outcomes if (each.line.stamps, each.line.loss) == (kind, loss)]
        for kind, loss in itertools.product(KINDS, _LOSSES)
    }
    table(
        ("Stamps, loss", "Driven", "No verdict", "Not driven", "Shams driven", "Worst flash"),
        (_row(name, group) for name, group in (groups | {"exact, 2.0%, real liblsl": [real]}).items()),
    )
    kept = [verdict is True for each in groups["exact, 2.0%"] + groups["counter, 2.0%"] for verdict in each.verdicts]
    shams = [verdict is True for each in outcomes for verdict in each.shams]
    exact_s = max(each.error_s for each in outcomes if each.line.stamps == "exact")
    unwarned = sum(each.error_s > 0.1 and not each.is_warned for each in outcomes)
    targets(
        [
            at_most("Driven trains called not driven", sum(each.verdicts.count(False) for each in outcomes), 0, ""),
            at_least(f"Kept of {len(kept)} at 2 % loss, exact or with a counter", 100 * np.mean(kept), 90, "%"),
            at_most(f"Called driven of {len(shams)} sham trains", 100 * np.mean(shams), 1.5, "%"),
            at_most("Worst flash with exact stamps", 1000 * exact_s, 20, "ms"),
            at_most("Lines with a flash over 0.1 s out and no warning", unwarned, 0, ""),
            at_most(f"Held as late, of {len(outcomes)} lines", sum(each.is_held for each in outcomes), 0, ""),
            at_most("Furthest behind when a growing backlog stops the lamp", _worst_backlog_s(), 1.5, "s"),
        ]
    )


def _lines() -> list[Line]:
    """Every kind of stamp at every loss and rate error; the other faults take turns."""
    return [
        Line(
            stamps=kind,
            loss=loss,
            run=3 if number % 4 == 3 else 1,
            burst=1 + number % 3,
            stalls=bool(number % 2),
            rate_error=rate_error,
            offset_s=_OFFSETS_S[(number + number // 5) % 5],
            seed=number,
        )
        for number, (kind, loss, rate_error) in enumerate(itertools.product(KINDS, _LOSSES, _RATE_ERRORS))
    ]


def _worst_backlog_s() -> float:
    lines = [Line(kind, backlog=backlog) for kind in KINDS[:3] for backlog in (0.05, 0.3)]
    lines.append(Line("exact", rate_error=0.0001, backlog=0.02))
    late_at_s = [carry(line, 2 / line.backlog).late_at_s for line in lines]
    return max(at_s * line.backlog / (1 + line.backlog) for line, at_s in zip(lines, late_at_s, strict=True))


def _row(name: str, group: list[_Outcome]) -> tuple[object, ...]:
    verdicts = [verdict for each in group for verdict in each.verdicts]
    shams = [verdict for each in group for verdict in each.shams]
    worst = f"{1000 * max(each.error_s for each in group):.0f} ms"
    return name, *map(verdicts.count, (True, None, False)), f"{shams.count(True)} of {len(shams)}", worst


def _outcome(line: Line, carried: Carried) -> _Outcome:
    subject = line.seed % _N_SUBJECTS
    verdicts = _verdicts(line, carried, _eeg(subject))
    return _Outcome(
        line=line,
        verdicts=[verdict for verdict, clean in zip(verdicts, _clean_verdicts(subject), strict=True) if clean],
        shams=_verdicts(line, carried, signals.noise(_SECONDS + 2, _FINE_HZ, seed=line.seed)),
        error_s=float(np.abs(carried.errors_s).max()),
        is_warned=any("out of place" in text for text in timing_warnings(carried.clock, RATE_HZ, _SECONDS)),
        is_held=carried.late_at_s < math.inf,
    )


@cache
def _clean_verdicts(subject: int) -> list[bool | None]:
    return _verdicts(Line(), carry(Line(), _SECONDS, _FLASHES_S), _eeg(subject))


@cache
def _eeg(seed: int) -> Floats:
    clock = VirtualClock()
    subject = SimulatedSubject(clock, "typical", seed=seed, rate_hz=_FINE_HZ)
    for flash_s in _FLASHES_S:
        subject.see_flash(flash_s)
    while clock.now() < _SECONDS + 2:
        clock.tick()
    labels, chunk = [channel.label for channel in subject.info.channels], subject.read()
    assert chunk is not None
    return chunk.samples[[labels.index(site) for site in signals.SITES]]


def _verdicts(line: Line, carried: Carried, eeg: Floats) -> list[bool | None]:
    samples = np.full((len(eeg), carried.given[-1] + 1), np.nan)
    for row, fine in zip(samples, eeg, strict=True):
        row[carried.given] = np.interp(carried.true / line.rate_hz * _FINE_HZ, np.arange(len(fine)), fine)
    gaps = tuple((start / RATE_HZ, stop / RATE_HZ) for start, stop in runs(np.isnan(samples[0])))
    study = signals.study(np.nan_to_num(samples), [])
    study = replace(study, recording=replace(study.recording, gaps=gaps, joins=carried.joins))
    trains = np.split(carried.flashes_s, np.cumsum([hz * _TRAIN_S for hz in _TRAINS])[:-1])
    blocks = [
        Block(hz, train[0], train[-1] - train[0] + 1 / hz, tuple(train.tolist()), 4.0)
        for hz, train in zip(_TRAINS, trains, strict=True)
    ]
    return [_is_driven(replace(study, blocks=tuple(blocks)), block) for block in blocks]


def _is_driven(study: Study, block: Block) -> bool | None:
    excerpt = BlockExcerpt(study, block, [study.sites[site] for site in study.tested_sites])
    return BlockResponse(study, excerpt, study.tested_sites).driven
