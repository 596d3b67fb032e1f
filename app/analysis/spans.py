"""Sums and differences of stretches of time."""

from collections.abc import Iterable

from ...drivers.files.recording import Span


def united(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap as one."""
    joined: list[Span] = []
    for from_s, to_s in sorted(spans):
        if joined and from_s <= joined[-1][1] + 1e-6:
            joined[-1] = (joined[-1][0], max(joined[-1][1], to_s))
        else:
            joined.append((from_s, to_s))
    return joined


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of the spans, in order."""
    left, holes = [], united(holes)
    for from_s, to_s in united(spans):
        for hole_from_s, hole_to_s in holes:
            if hole_from_s < to_s and hole_to_s > from_s:
                left.append((from_s, hole_from_s))
                from_s = hole_to_s
        left.append((from_s, to_s))
    return [(from_s, to_s) for from_s, to_s in left if to_s > from_s]


def length_s(spans: Iterable[Span]) -> float:
    return sum(to_s - from_s for from_s, to_s in spans)
