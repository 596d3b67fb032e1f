"""Lists and sizes as they stand in a sentence."""

from collections.abc import Iterable

from ..analysis.results import BlockResult
from ..analysis.summary import nominal_hz


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def rates(rates_hz: Iterable[float]) -> str:
    return listed(f"{hz:g}" for hz in sorted(set(map(nominal_hz, rates_hz)))) + " Hz"


def size(size_uv: float) -> str:
    """Never rounded to nothing."""
    return f"{size_uv:.1f}" if size_uv >= 0.095 or not size_uv else f"{size_uv:.1g}"


def size_range(sizes_uv: Iterable[float]) -> str:
    ordered = sorted(sizes_uv)
    return " to ".join(dict.fromkeys([size(ordered[0]), size(ordered[-1])])) + " µV"


def trains(blocks: Iterable[BlockResult]) -> str:
    """As in "trains 1 to 6 and 8"."""
    numbers, runs = [block.number for block in blocks], list[list[int]]()
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"train{'s' * (len(numbers) > 1)} {listed(parts)}"


def first_sentence(text: str) -> str:
    """Of a stop, whose further sentences were advice for the moment."""
    return text.split(". ")[0].rstrip(".") + "."


def by_remark(remarks: Iterable[tuple[BlockResult, str]]) -> dict[str, list[BlockResult]]:
    """The trains of which each remark is made, so that it need be made only once."""
    groups: dict[str, list[BlockResult]] = {}
    for block, remark in remarks:
        groups.setdefault(remark, []).append(block)
    return groups
