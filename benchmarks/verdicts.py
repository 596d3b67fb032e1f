"""How often trains and rates are called driven, with and without a lamp, and whether their sizes are right."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.measuring import table
from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.earlier import EarlierMemory
from photic.app.analysis.blocks.excerpt import BlockExcerpt
from photic.app.analysis.blocks.response import BlockResponse
from photic.app.analysis.measured import Why
from photic.app.analysis.rates import tested_size
from photic.app.analysis.results import ALPHA, BlockResult
from photic.app.analysis.study import PARIETAL, Block, Study
from photic.app.analysis.summary import main_channels, resonance_profile
from tests.support import signals
from tests.support.environment import DATA, NO_DATA
from tests.support.resting import clinical_study, led_studies, resting_studies, sham_blocks, with_response

RATES_HZ = tuple(range(4, 21, 2))
_RESTS = {"rest": 3, "rest-children": 1, "rest-clinic": 4, "rest-headset": 5}  # every so many trains are used
_LAMPS = ("clinic", "led-gtec", "led-exo", "led-slow")
_SLOW_RATES_HZ = (1, 2, 3, 4)
_SIZES_UV = (1.5, 5.0)


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    with ProcessPoolExecutor() as pool:
        added, asleep = pool.submit(_added), pool.submit(_asleep)
        shams, lamps = pool.map(_shams, _RESTS), pool.map(_lamp, _LAMPS)
        _size_table(added.result())
        table(("5 s in sleep", "p < 0.01", "p < 0.05", "Reversed 0.2 s later"), asleep.result())
        _column_table(f"Sham trains at p < {ALPHA}", list(_RESTS), list(shams))
        _column_table("With a lamp", _LAMPS, list(lamps))


def _share(hits: Sequence[object]) -> str:
    return f"{np.mean([bool(hit) for hit in hits]):.1%} of {len(hits)}"


def _column_table(title: str, names: Sequence[str], columns: Sequence[dict[str, str]]) -> None:
    table((title, *names), ([row, *(column[row] for column in columns)] for row in columns[0]))


@cache
def _people(name: str) -> list[Study]:
    return [replace(study, parietal=PARIETAL) for study in resting_studies(all_sites=True, folder=name)]


def _excerpt(study: Study, block: Block) -> BlockExcerpt:
    return BlockExcerpt(study, block, [study.sites[site] for site in study.tested_sites])


def _tested(study: Study, block: Block, memory: EarlierMemory | None = None) -> BlockResponse:
    return BlockResponse(study, _excerpt(study, block), study.tested_sites, memory)


def _at_rates(study: Study, onset_s: float, train_s: float, rates_hz: Sequence[int]) -> Iterator[BlockResponse]:
    """Sham trains over one stretch, which is read and judged once."""
    blocks, memory = [signals.block(hz, onset_s, train_s, 10, 0) for hz in rates_hz], EarlierMemory()
    excerpt = _excerpt(study, blocks[0])
    for block in blocks:
        excerpt = copy(excerpt)
        excerpt.block = block
        yield BlockResponse(study, excerpt, study.tested_sites, memory)


def _papers_rule(results: Sequence[BlockResult]) -> dict[str, str]:
    channels = [main_channels(result)[-1] for result in results]
    return {
        "k_drive > 1": _share([(channel.k_drive or 0) > 1 for channel in channels]),
        "k_drive > 1 and reproduced": _share([(c.k_drive or 0) > 1 and c.reproduced for c in channels]),
    }


def _shams(name: str) -> dict[str, str]:
    trains, whole = [], []
    for person, study in enumerate(_people(name)):
        blocks = sham_blocks(study, RATES_HZ[person % len(RATES_HZ)], 9)
        for block in blocks[:: _RESTS[name]]:
            for hz, found in zip(RATES_HZ, _at_rates(study, block.onset_s, 9, RATES_HZ), strict=True):
                trains.append(_Sham(person, block.onset_s, hz, found.driven, 1 in found.test.foreign_orders))
        whole += [analyze_block(replace(study, blocks=(block,)), 1, brief=True) for block in blocks[1:3]]
    tested = [train for train in trains if train.driven is not None]
    groups = {f"{hz} Hz": [train for train in tested if train.rate_hz == hz] for hz in RATES_HZ}
    groups["All rates"] = tested
    groups["Odd-numbered people"] = [train for train in tested if train.person % 2 == 0]
    groups["Even-numbered people"] = [train for train in tested if train.person % 2 == 1]
    groups["After only 10 s of EEG"] = [train for train in tested if train.onset_s == 10]
    return {
        **{row: _share([train.driven for train in group]) for row, group in groups.items()},
        "Assessable": _share([train.driven is not None for train in trains]),
        "A line is named at 10 Hz": _share([train.names_line for train in trains if train.rate_hz == 10]),
        **_papers_rule(whole),
    }


@dataclass(frozen=True)
class _Sham:
    person: int
    onset_s: float
    rate_hz: int
    driven: bool | None
    names_line: bool  # at the flash rate itself


def _lamp(name: str) -> dict[str, str]:
    studies = [clinical_study()] if name == "clinic" else led_studies(name)
    people = [[analyze_block(study, number + 1) for number in range(len(study.blocks))] for study in studies]
    trains = [train for person in people for train in person]
    rates = [point for person in people for point in resonance_profile(person)]
    starts_uv = [point.response_interval_uv[0] for point in rates if point.driven and point.response_interval_uv]
    return {
        "Trains driven": _share([train.driven for train in trains]),
        "Assessable": _share([train.driven is not None for train in trains]),
        "Rates driven": f"{sum(bool(point.driven) for point in rates)} of {len(rates)}",
        "Lowest start of their intervals": f"{min(starts_uv):.2f} µV",
        **_papers_rule(trains),
    }


def _asleep() -> list[list[str]]:
    """Sham trains, and how often a weak response goes from p < 0.01 to p > 0.05, or back, with an onset 0.2 s late."""
    study, onsets_s = replace(clinical_study(), blocks=()), np.arange(60.0, 890, 8).tolist()
    p_values = [[found.test.p_value for found in _at_rates(study, at_s, 5, _SLOW_RATES_HZ)] for at_s in onsets_s]
    rows = []
    for hz, column in zip(_SLOW_RATES_HZ, zip(*p_values, strict=True), strict=True):
        reversals = []
        for at_s in onsets_s[::2]:
            lit = with_response(study, signals.block(hz * (8 // hz), at_s, 5.2), 4.0, seed=round(at_s))
            first, late = (_tested(lit, signals.block(hz, at_s + by_s, 5, 5, 0)).test.p_value for by_s in (0, 0.2))
            if first and late:
                reversals.append(min(first, late) < ALPHA and max(first, late) > 0.05)
        levels = (_share([p < level for p in column if p is not None]) for level in (0.01, 0.05))
        rows.append([f"{hz} Hz", *levels, _share(reversals)])
    return rows


@dataclass(frozen=True, kw_only=True)
class _Added:
    person: int
    rate_hz: int
    is_smallest: bool  # the response is the sham train's own smallest_uv
    true_uv: float
    driven: bool
    low_uv: float
    high_uv: float

    @property
    def covers(self) -> bool:
        return self.low_uv <= self.true_uv <= self.high_uv


def _added() -> list[_Added]:
    """Responses of known size over eyes-closed rest."""
    trials = []
    for person, study in enumerate(_people("rest-clinic")):
        if "EC" not in study.recording.name:
            continue
        for onset_s in (60.0, 200.0):
            memory = EarlierMemory()
            for hz, sham in zip(RATES_HZ, _at_rates(study, onset_s, 9, RATES_HZ), strict=True):
                block = signals.block(hz, onset_s, 9, 5, 0)
                for size_uv in (*_SIZES_UV, sham.test.smallest) if sham.driven is not None else ():
                    lit = with_response(study, block, size_uv, seed=len(trials))
                    found = _tested(lit, block, memory).findings(study.main_sites)
                    low_uv = high_uv = np.nan  # no size counts as a miss
                    if found.evidence and not isinstance(found.p_value, Why):
                        low_uv, high_uv = tested_size([found.evidence], found.p_value)[1]
                    trials.append(
                        _Added(
                            person=person,
                            rate_hz=hz,
                            is_smallest=size_uv not in _SIZES_UV,
                            true_uv=size_uv,
                            driven=found.driven is True,
                            low_uv=low_uv,
                            high_uv=high_uv,
                        )
                    )
    return trials


def _size_table(trials: Sequence[_Added]) -> None:
    rows = []
    groups = {f"{hz} Hz": [trial for trial in trials if trial.rate_hz == hz] for hz in RATES_HZ}
    for name, group in (groups | {"All rates": list(trials)}).items():
        smallest = [trial for trial in group if trial.is_smallest]
        rows.append(
            [
                name,
                _share([trial.covers for trial in group]),
                _share([trial.covers for trial in group if trial.person % 2 == 1]),
                f"{min(trial.low_uv for trial in group if trial.driven):.2f} µV",
                f"{np.median([trial.true_uv for trial in smallest]):.1f} µV",
                _share([trial.driven for trial in smallest]),
            ]
        )
    heads = ("Interval covers", "Even-numbered people", "Lowest start if driven", "Median smallest_uv", "That is found")
    table(("Response added", *heads), rows)
