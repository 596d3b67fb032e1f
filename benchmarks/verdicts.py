"""How often blocks and rates are called driven, with and without a lamp."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.measuring import table
from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.excerpt import BlockExcerpt
from photic.app.analysis.blocks.response import BlockResponse
from photic.app.analysis.results import ALPHA, BlockResult
from photic.app.analysis.study import Block, Study
from photic.app.analysis.summary import main_channels, resonance_profile
from tests.support import signals
from tests.support.resting import cap_studies, led_studies, resting_studies, sham_blocks, with_response

RATES_HZ = tuple(range(4, 21, 2))
_RESTS = ("rest", "rest-children")
_LEDS = ("led-gtec", "led-exo", "led-slow")
_OTHER_RATES_HZ = (1, 2, 3, 10, 25, 40, 48)
_REPEATS = 2
_People = list[list[BlockResult]]  # each person's blocks

_resting = cache(lambda folder: resting_studies(folder=folder))
_caps = cache(cap_studies)


def run(folder: Path) -> None:
    with ProcessPoolExecutor() as pool:
        shams = {name: list(pool.map(partial(_shams, name), RATES_HZ)) for name in _RESTS}
        leds = dict(zip(_LEDS, pool.map(_led, _LEDS), strict=True))
        _detection_table({name: [p for people in by_rate for p in people] for name, by_rate in shams.items()} | leds)
        _calibration_table(shams, pool)
        rows = pool.map(_other_lengths, (3, 5, 20))
        table(("Sham trains on rest", *(f"{hz} Hz" for hz in _OTHER_RATES_HZ)), rows)
        _added_table(pool)


def _share(hits: Sequence[object]) -> str:
    return f"{np.mean([bool(hit) for hit in hits]):.1%} of {len(hits)}"


def _alone(study: Study, block: Block) -> BlockResult:
    """As the only train of the recording."""
    return analyze_block(replace(study, blocks=(block,)), 1)


def _session(study: Study) -> list[BlockResult]:
    return [analyze_block(study, number + 1) for number in range(len(study.blocks))]


def _driven(study: Study, block: Block) -> bool | None:
    """The test alone, which is quicker."""
    sites = study.tested_sites
    return BlockResponse(study, BlockExcerpt(study, block, [study.sites[site] for site in sites]), sites).driven


def _shams(name: str, rate_hz: float) -> _People:
    return [[_alone(study, block) for block in sham_blocks(study, rate_hz, 9)] for study in _resting(name)]


def _led(name: str) -> _People:
    return [_session(study) for study in led_studies(name)]


def _detection_table(sets: dict[str, _People]) -> None:
    def papers(block: BlockResult, *, reproduced: bool) -> bool:
        channel = main_channels(block)[1]
        return (channel.k_drive or 0) > 1 and (bool(channel.reproduced) or not reproduced)

    rules = {
        "k_drive > 1": partial(papers, reproduced=False),
        "k_drive > 1 and reproduced": partial(papers, reproduced=True),
        "Photic's test": lambda block: block.driven,
        "Assessable": lambda block: block.driven is not None,
    }
    rows = [
        [name, *(_share([rule(block) for blocks in people for block in blocks]) for people in sets.values())]
        for name, rule in rules.items()
    ]
    by_rate = (_share([p.driven for blocks in people for p in resonance_profile(blocks)]) for people in sets.values())
    table(("Called driven", *sets), [*rows, ["Rates, from all of a person's trains", *by_rate]])


def _with_repeats(blocks: Sequence[BlockResult]) -> Iterator[bool]:
    """Each run of trains as a protocol would give it: until the rate is driven or the repeats are used up."""
    for first in range(0, len(blocks) - _REPEATS, _REPEATS + 1):
        given = [
            block.updated(number=index + 1, repeats_allowed=_REPEATS - index or None)
            for index, block in enumerate(blocks[first : first + _REPEATS + 1])
        ]
        yield any(point.driven for n in range(len(given)) for point in resonance_profile(given[: n + 1]))


def _listed(name: str, shift: int) -> list[BlockResult]:
    """Sessions with a train every 20 s from 10 s on, each at the next rate."""
    results = []
    for person, study in enumerate(_resting(name)):
        onsets_s = np.arange(10.0, study.recording.duration_s - 10, 20).tolist()
        rates_hz = np.roll(RATES_HZ, person + shift).tolist()
        blocks = (signals.block(hz, onset_s, 10, 5, 0) for hz, onset_s in zip(rates_hz, onsets_s, strict=False))
        results += _session(replace(study, blocks=tuple(blocks)))
    return results


def _cap(name: str, rate_hz: float) -> list[bool | None]:
    every = 3 if name == "rest-children" else 1
    return [_driven(study, block) for study in _caps(name) for block in sham_blocks(study, rate_hz, 9)[::every]]


def _calibration_table(shams: dict[str, list[_People]], pool: Executor) -> None:
    columns = []
    for name, by_rate in shams.items():
        persons = [blocks for people in by_rate for blocks in people]
        column = {
            f"{hz} Hz": [block.driven for blocks in people for block in blocks]
            for hz, people in zip(RATES_HZ, by_rate, strict=True)
        }
        for half, start in (("One half of the people", 0), ("The other half", 1)):
            column[half] = [block.driven for people in by_rate for blocks in people[start::2] for block in blocks]
        column["After only 10 s of EEG"] = [blocks[0].driven for blocks in persons]
        column["In sessions of many trains"] = [b.driven for s in pool.map(partial(_listed, name), (0, 4)) for b in s]
        column[f"Rates, with up to {_REPEATS} repeats"] = [hit for blocks in persons for hit in _with_repeats(blocks)]
        cap = [driven for found in pool.map(partial(_cap, name), RATES_HZ) for driven in found]
        column["With the whole cap"], column["With the whole cap: assessable"] = cap, [d is not None for d in cap]
        columns.append(column)
    table((f"Sham trains at p < {ALPHA}", *shams), ([row, *(_share(c[row]) for c in columns)] for row in columns[0]))


def _other_lengths(train_s: float) -> list[str]:
    cells = []
    for rate_hz in _OTHER_RATES_HZ:
        trials = [(study, block) for study in _resting("rest") for block in sham_blocks(study, rate_hz, train_s)[::4]]
        found = [driven for trial in trials if (driven := _driven(*trial)) is not None]
        cells.append(f"{sum(found)} of {len(found)}")
    return [f"{train_s} s", *cells]


@dataclass(frozen=True, kw_only=True)
class _Added:
    smallest_uv: float
    found: bool
    found_with_cap: bool | None
    covered: bool


def _added(name: str, rate_hz: float) -> list[_Added]:
    """Each block gets the response that it says it could have shown."""
    trials = []
    for study in _resting(name) if name == "rest" else _caps(name):
        block, occipital = sham_blocks(study, rate_hz, 9)[4], replace(study, parietal=())
        if size_uv := _alone(occipital, block).smallest_uv:
            points = resonance_profile([_alone(with_response(occipital, block, size_uv), block)])
            low_uv, high_uv = next((point.response_interval_uv for point in points), None) or (0, 0)
            trials.append(
                _Added(
                    smallest_uv=size_uv,
                    found=any(point.driven for point in points),
                    found_with_cap=_driven(with_response(study, block, size_uv), block) if study.parietal else None,
                    covered=low_uv <= size_uv <= high_uv,
                )
            )
    return trials


def _added_table(pool: Executor) -> None:
    rows = []
    for name, rate_hz in product(_RESTS, (6, 10, 14, 18)):
        rows.append((name, rate_hz, pool.submit(_added, name, rate_hz)))
    table(
        ("Response added", "Median smallest_uv", "Found", "Found with the whole cap", "Interval covers"),
        (
            [
                f"{name}, {rate_hz} Hz",
                f"{np.median([trial.smallest_uv for trial in done.result()]):.1f} µV",
                _share([trial.found for trial in done.result()]),
                "" if name == "rest" else _share([trial.found_with_cap for trial in done.result()]),
                _share([trial.covered for trial in done.result()]),
            ]
            for name, rate_hz, done in rows
        ),
    )
