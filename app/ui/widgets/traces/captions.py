"""Where the captions above the traces go, so that none covers another."""

from collections.abc import Sequence
from typing import NamedTuple

N_LINES = 3


class Place(NamedTuple):
    line: int
    left: float
    width: float


def place_captions(wanted: Sequence[tuple[float, float]], low: float, high: float) -> list[Place]:
    """A place between `low` and `high` for each (left, width), which come from left to right.

    Each takes the first line that has room. Where none has, it moves aside, and only a full line narrows its captions.
    """
    lines: list[list[int]] = [[] for _ in range(N_LINES)]
    free = [low] * N_LINES
    for number, (left, width) in enumerate(wanted):
        starts = [max(free_x, min(left, high - width)) for free_x in free]
        line = starts.index(min(starts))
        lines[line].append(number)
        free[line] = starts[line] + width
    places = {}
    for line, numbers in enumerate(lines):
        widths = _narrowed([wanted[number][1] for number in numbers], high - low)
        free_x, still_needed = low, sum(widths)
        for number, width in zip(numbers, widths, strict=True):
            left = max(free_x, min(wanted[number][0], high - still_needed))
            places[number] = Place(line, left, width)
            free_x, still_needed = left + width, still_needed - width
    return [places[number] for number in range(len(wanted))]


def _narrowed(widths: Sequence[float], room: float) -> list[float]:
    """The widest give way, so that a short "PPR" stays whole beside a long note."""
    for n_left, width in zip(range(len(widths), 0, -1), sorted(widths), strict=True):
        if width * n_left > room:
            return [min(each, room / n_left) for each in widths]
        room -= width
    return list(widths)
