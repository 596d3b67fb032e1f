"""Comparing groups of people. The person is the unit: a person's blocks and sessions are averaged first."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
from pydantic import BaseModel
from scipy import stats

from ...dsp.uncertainty import holm
from ..analysis.results import BlockResult, Results
from ..analysis.summary import RATE_BANDS_HZ, band_of, coefficient, nominal_hz

_COEFFICIENTS = ("k_drive", "k_hold", "t_rise_s", "t_delay_s")
MEASURES = (*_COEFFICIENTS, "response_uv", "driven_share", "locked_onset_s", "locked_offset_s", "locked_hold")
# Never pooled: an amplifier can add more than groups differ by.
LATENCIES = {True: "latency_ms", False: "latency_with_amplifier_ms"}  # by whether the delay is known


class BlockValues(BaseModel):
    """One block's known values, by their names in `MEASURES`."""

    frequency_hz: float
    values: dict[str, float]


@dataclass(frozen=True)
class Member:
    """One recording of one person."""

    person: str
    group: str
    blocks: Sequence[BlockValues]
    whole: Mapping[str, float] = field(default_factory=dict)  # the measures of the whole recording


@dataclass(frozen=True, order=True)
class Cell:
    """One measure at one flash rate or band of rates. `order` is that rate, or the band's lower edge, in Hz."""

    by: str  # "rate", "band", or "session" for a measure of all rates together
    order: float
    level: str
    measure: str


@dataclass(frozen=True)
class GroupMean:
    cell: Cell
    group: str
    n: int
    mean: float
    standard_error: float | None  # None for one person


@dataclass(frozen=True)
class Comparison:
    cell: Cell
    groups: tuple[str, str]
    sizes: tuple[int, int]
    u: float
    effect_size: float  # rank-biserial, −1 to 1; positive where the first group is higher
    p_value: float
    p_corrected: float


@dataclass(frozen=True)
class Cohort:
    people: dict[Cell, dict[str, dict[str, float]]]  # cell -> group -> person -> value
    means: list[GroupMean]
    comparisons: list[Comparison]


def block_values(results: Results) -> list[BlockValues]:
    """Of the whole blocks with a verdict, at rates with one."""
    rates = {point.frequency_hz: point for point in results.resonance_profile if point.driven is not None}
    found = []
    for block in results.blocks:
        rate = rates.get(nominal_hz(block.frequency_hz))
        if rate and block.driven is not None and block.status == "complete":
            values = {"driven_share": float(block.driven)}
            if not (block.origin or rate.origin):  # a mean has no room for the caution
                values |= _measures(block)
            found.append(BlockValues(frequency_hz=rate.frequency_hz, values=values))
    return found


def _measures(block: BlockResult) -> dict[str, float]:
    """k_hold and the times count only where they describe a response."""
    values = {name: coefficient(block, name) for name in _COEFFICIENTS} | {"response_uv": block.response_uv}
    if locked := block.locked:
        values |= {"locked_onset_s": locked.onset_s, "locked_offset_s": locked.offset_s, "locked_hold": locked.hold}
    return {name: value for name, value in values.items() if value is not None}


def compare(members: Iterable[Member]) -> Cohort:
    """Each group's means, and a test of each pair of groups that have two people or more in a cell."""
    gathered: dict[tuple[Cell, str, str], list[float]] = defaultdict(list)
    for member in members:
        for measure, value in member.whole.items():
            cell = Cell(by="session", order=0, level="all rates", measure=measure)
            gathered[cell, member.group, member.person].append(value)
        for block in member.blocks:
            for measure, value in block.values.items():
                for cell in _cells(block.frequency_hz, measure):
                    gathered[cell, member.group, member.person].append(value)
    people: dict[Cell, dict[str, dict[str, float]]] = {}
    for (cell, group, person), values in sorted(gathered.items()):
        people.setdefault(cell, {}).setdefault(group, {})[person] = float(np.mean(values))
    means = [_mean(cell, group, list(by.values())) for cell, groups in people.items() for group, by in groups.items()]
    return Cohort(people, means, _comparisons(people))


def _cells(frequency_hz: float, measure: str) -> tuple[Cell, Cell]:
    band = band_of(frequency_hz)
    return (
        Cell(by="rate", order=frequency_hz, level=f"{frequency_hz:g}", measure=measure),
        Cell(by="band", order=RATE_BANDS_HZ[band][0], level=band, measure=measure),
    )


def _mean(cell: Cell, group: str, values: list[float]) -> GroupMean:
    error = float(np.std(values, ddof=1) / np.sqrt(len(values))) if len(values) > 1 else None
    return GroupMean(cell=cell, group=group, n=len(values), mean=float(np.mean(values)), standard_error=error)


def _comparisons(people: dict[Cell, dict[str, dict[str, float]]]) -> list[Comparison]:
    """Holm's correction runs over each table: one measure, at all rates or all bands, in all pairs of groups."""
    families: dict[tuple[str, str], list[Comparison]] = defaultdict(list)
    for cell, groups in people.items():
        for pair in combinations(groups, 2):
            first, second = (list(groups[group].values()) for group in pair)
            if min(len(first), len(second)) > 1:
                families[cell.by, cell.measure].append(_single_comparison(cell, pair, first, second))
    return [
        replace(comparison, p_corrected=corrected)
        for family in families.values()
        for comparison, corrected in zip(family, holm([comparison.p_value for comparison in family]), strict=True)
    ]


def _single_comparison(cell: Cell, groups: tuple[str, str], first: list[float], second: list[float]) -> Comparison:
    """Mann-Whitney's test, as if it were the only one of its table."""
    test = stats.mannwhitneyu(first, second)
    u, all_equal = float(test.statistic), len({*first, *second}) == 1
    p_value = 1.0 if all_equal else float(test.pvalue)
    return Comparison(
        cell=cell,
        groups=groups,
        sizes=(len(first), len(second)),
        u=u,
        effect_size=2 * u / (len(first) * len(second)) - 1,
        p_value=p_value,
        p_corrected=p_value,
    )
