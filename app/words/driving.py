"""What the resonance profile shows, in sentences."""

from collections.abc import Sequence

from ..analysis.results import ProfilePoint
from .lists import listed, rates
from .numbers import size, size_range, upper_bound
from .origin import explained_by, size_caution
from .photosensitivity import eye_condition

Interval = tuple[float, float]


def found(profile: Sequence[ProfilePoint]) -> list[str]:
    """Where there was driving, how large it was, and where it peaked."""
    if not (driven := [point for point in profile if point.driven]):
        return []
    sentences = [f"Photic driving was found at {_rates(driven)}."]
    bounds = {point.frequency_hz: upper_bound(point.response_interval_uv) for point in driven}
    sized = [point for point in driven if point.response_uv is not None and not bounds[point.frequency_hz]]
    groups: dict[str | None, list[ProfilePoint]] = {}
    for point in sized:
        groups.setdefault(size_caution(point), []).append(point)
    for caution, points in groups.items():
        lead = "It" if len(groups) == 1 and not any(bounds.values()) else f"At {_rates(points)} it"
        measured = f"{lead} measured {size_range(point.response_uv or 0.0 for point in points)} at the back of the head"
        sentences.append(f"{measured}, but that {caution}." if caution else f"{measured}.")
    sentences += [f"At {rates([rate_hz])} it was {bound} µV." for rate_hz, bound in bounds.items() if bound]
    if len(sized) > 1 and not any(groups):  # sizes with a caution cannot be ranked
        sentences.append(_peak(driven))
    for reason, points in _by_reason(driven, "response_uv").items():
        where = f" at {_rates(points)}" if sized else ""
        sentences.append(f"Its size{where} is not known: {reason}.")
    return [" ".join(sentences)]


def _peak(driven: Sequence[ProfilePoint]) -> str:
    top = max(driven, key=lambda point: point.response_uv or 0.0)
    rivals = [p for p in driven if p is not top and not _is_above(top.response_interval_uv, p.response_interval_uv)]
    return f"It was largest at {_rates([top])}" + (
        f", but not clearly larger than at {_rates(rivals)}." if rivals else "."
    )


def _is_above(first: Interval | None, second: Interval | None) -> bool:
    return first is not None and second is not None and first[0] > second[1]


def sides(profile: Sequence[ProfilePoint]) -> list[str]:
    """A side is called larger only where the two intervals lie apart. The sides are never called equal."""
    driven = [point for point in profile if point.driven]
    measured = [point for point in driven if point.left_interval_uv and point.right_interval_uv]
    compared = [point for point in measured if not size_caution(point)]
    left = [point for point in compared if _is_above(point.left_interval_uv, point.right_interval_uv)]
    right = [point for point in compared if _is_above(point.right_interval_uv, point.left_interval_uv)]
    sentences = [
        f"The response was larger on the {side} at {listed(map(_both_sides, points))}."
        for side, points in (("left", left), ("right", right))
        if points
    ]
    if overlapping := [point for point in compared if point not in (*left, *right)]:
        where = "" if len(overlapping) == len(driven) else f" at {_rates(overlapping)}"
        sentences.append(
            f"No difference between left and right was established{where}: their intervals overlap, "
            "which does not show that they are equal."
        )
    uncompared = _by_reason(driven, "left_interval_uv", "right_interval_uv")
    for point in measured:
        if caution := size_caution(point):
            uncompared.setdefault(f"each side's size {caution}", []).append(point)
    for reason, points in uncompared.items():
        where = "" if len(points) == len(driven) else f" at {_rates(points)}"
        sentences.append(f"Left and right could not be compared{where}: {reason}.")
    return [" ".join(sentences)] if sentences else []


def _both_sides(point: ProfilePoint) -> str:
    sides = [(point.left_uv or 0.0, point.left_interval_uv), (point.right_uv or 0.0, point.right_interval_uv)]
    smaller, larger = (upper_bound(interval) or size(size_uv) for size_uv, interval in sorted(sides))
    return f"{_rates([point])} ({larger} against {smaller} µV)"


def not_found(profile: Sequence[ProfilePoint]) -> list[str]:
    """Where none was found, and down to what size."""
    if not (undriven := [point for point in profile if point.driven is False]):
        return []
    sentences = [f"No driving was found at {_rates(undriven)}."]
    if sizes_uv := [point.smallest_uv for point in undriven if point.smallest_uv is not None]:
        depending = ", depending on the rate," if len(set(map(size, sizes_uv))) > 1 else ""
        sentences.append(f"A response under {size_range(sizes_uv)}{depending} could have been missed.")
    for reason, points in _by_reason(undriven, "smallest_uv").items():
        where = f" at {_rates(points)}" if sizes_uv else ""
        sentences.append(f"How large a response could have been missed{where} is not known: {reason}.")
    return [" ".join(sentences)]


def by_eyes(profile: Sequence[ProfilePoint]) -> list[str]:
    """Where one eye condition's verdict is not that of its rate. A rate without a verdict has none in part."""
    groups: dict[tuple[str | None, bool | None], list[ProfilePoint]] = {}
    for point in profile:
        for part in point.by_eyes:
            if point.driven is not None and part.driven is not point.driven:
                groups.setdefault((part.eyes, part.driven), []).append(part)
    outcomes = {True: "driving was found", False: "no driving was found", None: "there is no verdict"}
    return [
        f"In the trains with {eye_condition(eyes or 'not recorded')} alone, {outcomes[driven]} at {_rates(points)}."
        for (eyes, driven), points in groups.items()
    ]


def rate_verdict(point: ProfilePoint) -> str:
    """From all the rate's trains together."""
    return explained_by(point) or {True: "driven", False: "not driven", None: "no verdict"}[point.driven]


def _rates(points: Sequence[ProfilePoint]) -> str:
    return rates(point.frequency_hz for point in points)


def _by_reason(points: Sequence[ProfilePoint], *fields: str) -> dict[str, list[ProfilePoint]]:
    """The points that lack one of these fields."""
    groups: dict[str, list[ProfilePoint]] = {}
    for point in points:
        if field := next((field for field in fields if getattr(point, field) is None), None):
            groups.setdefault(point.reasons.get(field, "it was not measured"), []).append(point)
    return groups
