"""Lists of words, rates and trains as they stand in a sentence."""

from collections.abc import Iterable

from ..analysis.results import BlockResult
from ..analysis.summary import nominal_hz
from ..quantities import plural


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def rates(rates_hz: Iterable[float]) -> str:
    return listed(f"{hz:g}" for hz in sorted(set(map(nominal_hz, rates_hz)))) + " Hz"


def trains(blocks: Iterable[BlockResult]) -> str:
    """As in "trains 1 to 6 and 8"."""
    numbers = [block.number for block in blocks]
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts: list[str] = []
    for run in runs:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    return f"{plural('train', len(numbers))} {listed(parts)}"


def by_remark(remarks: Iterable[tuple[BlockResult, str]]) -> dict[str, list[BlockResult]]:
    """The trains of which each remark is made, so that it need be made only once."""
    groups: dict[str, list[BlockResult]] = {}
    for block, remark in remarks:
        groups.setdefault(remark, []).append(block)
    return groups
