"""Two sessions side by side, in the words that the window and the PDF share."""

from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ..analysis.results import ProfilePoint, Results
from ..analysis.summary import nominal_hz
from ..analysis.views.rate_view import by_rate
from ..store.folder import Session
from ..store.history import differ
from . import origin, photosensitivity
from .driving import rate_verdict
from .file_annotations import annotation_lines
from .findings import Topic, topics
from .lists import rates
from .numbers import NONE, UNDER, bounded_size, number, upper_bound
from .whole_recording import counts_line

COLUMNS = ("Rate Hz", "Driving A", "Driving B", "Response A µV", "Response B µV", "B − A µV", "Intervals")
LEGEND = (
    "Driving is judged from all the rate's trains together; in round brackets, how many were driven singly. "
    "Response is the size of the EEG that follows the flashes, with its 95 % interval in square brackets. "
    "The intervals cover the noise within each recording, and not the change from day to day or with the electrodes' "
    "places. So intervals that lie apart do not show an effect of treatment, and those that overlap do not show "
    "that nothing changed. A dash means not given or not measured. "
    f"{UNDER} "
    f"{origin.MARK} marks a size that includes the lamp's pick-up or the eye's response, and is not compared."
)


class Compared(NamedTuple):
    session: Session
    results: Results


class FindingRow(NamedTuple):
    topic: str
    first: Sequence[str]
    second: Sequence[str]


def finding_rows(first: Compared, second: Compared) -> list[FindingRow]:
    """Both sessions' findings, topic beside topic, the gravest first."""
    a, b = _findings(first), _findings(second)
    order = TopologicalSorter(dict.fromkeys(a | b, ()))
    for earlier, later in (*pairwise(a), *pairwise(b)):
        order.add(later, earlier)
    return [
        FindingRow(name, a.get(name, ()), b.get(name, ()))
        for name in order.static_order()
        if a.get(name) or b.get(name)
    ]


def _findings(side: Compared) -> dict[str, Sequence[str]]:
    session, results = side
    course = results.session
    pprs = [photosensitivity.ppr_finding(ppr, course, session.study.eyes, results.blocks).line for ppr in course.pprs]
    found = [
        Topic("Sensitive range", photosensitivity.range_lines(course)),
        Topic("PPRs", [*pprs, *photosensitivity.withdrawn_lines(course)]),
        Topic("Flags", _flags(results)),
        Topic("Annotations", annotation_lines(course)),
        *topics(session, results),
    ]
    return {topic.name: topic.lines for topic in found}


def _flags(results: Results) -> list[str]:
    """In short: the session's own report describes each."""
    flags = results.session.discharges
    open_hz = {flag.frequency_hz for flag in flags if flag.decision == "open" and not flag.began_in_dark}
    lit_hz = sorted(filter(None, open_hz))
    tally = photosensitivity.flag_tally(results.session)
    lines = list(filter(None, [tally, counts_line(results.session)])) if tally else []
    if lit_hz:
        lines.append(f"Undecided flags began with {rates(lit_hz)}.")
    return lines


def rate_rows(first: Results, second: Results) -> list[list[str]]:
    """The cells under COLUMNS, for every rate at which either session has a train."""
    rows = []
    for rate_hz in sorted(_rates_hz(first) | _rates_hz(second)):
        a, b = _point(first, rate_hz), _point(second, rate_hz)
        verdicts = [_driving(results, rate_hz) for results in (first, second)]
        rows.append([f"{rate_hz:g}", *verdicts, _response(a), _response(b), _difference(a, b), _overlap(a, b)])
    return rows


def gain_rows(first: Results, second: Results) -> list[list[str]]:
    """Each session's k_drive, for the rows of `rate_rows`."""
    rows = ((_point(first, hz), _point(second, hz)) for hz in sorted(_rates_hz(first) | _rates_hz(second)))
    return [[_gain(point) for point in points] for points in rows]


def _gain(point: ProfilePoint | None) -> str:
    return origin.marked(number(point.k_drive), point) if point and point.driven is not None else NONE


def _point(results: Results, rate_hz: float) -> ProfilePoint | None:
    return next((point for point in results.resonance_profile if point.frequency_hz == rate_hz), None)


def _driving(results: Results, rate_hz: float) -> str:
    if point := _point(results, rate_hz):
        count = "" if point.driven is None else f" ({point.n_driven} of {point.n_blocks})"
        return rate_verdict(point) + count
    verdicts = sorted({origin.train_verdict(block) for block in by_rate(results).get(rate_hz, ())})
    was_ordered = any(nominal_hz(train.frequency_hz) == rate_hz for train in results.session.possibly_given)
    return ", ".join(verdicts) or ("possibly given" if was_ordered else "not given")


def _response(point: ProfilePoint | None) -> str:
    if point is None or point.response_uv is None:
        return NONE
    return origin.marked(bounded_size(point.response_uv, point.response_interval_uv), point)


def _difference(a: ProfilePoint | None, b: ProfilePoint | None) -> str:
    if not a or not b or a.origin or b.origin or a.response_uv is None or b.response_uv is None:
        return NONE
    if upper_bound(a.response_interval_uv) or upper_bound(b.response_interval_uv):
        return NONE
    return f"{b.response_uv - a.response_uv:+z.1f}"


def _overlap(a: ProfilePoint | None, b: ProfilePoint | None) -> str:
    if not a or not b or a.origin or b.origin or not a.response_interval_uv or not b.response_interval_uv:
        return NONE
    (low_a, high_a), (low_b, high_b) = a.response_interval_uv, b.response_interval_uv
    return "apart, B larger" if low_b > high_a else "apart, B smaller" if high_b < low_a else "overlap"


def cautions(first: Compared, second: Compared) -> list[str]:
    """What makes the two sessions less alike than the table suggests, and what is not known to be alike."""
    differing, unknown = [], []
    for name, read in _ASPECTS.items():
        a, b = read(first), read(second)
        if not a or not b:
            unknown.append(f"{name} ({' and '.join(letter for letter, value in (('A', a), ('B', b)) if not value)})")
        elif differ(a, b):
            differing.append(f"The sessions differ in {name}. A: {a}. B: {b}.")
    unstated = [f"Not stated, and so not known to be the same: {', '.join(unknown)}."] if unknown else []
    return [
        *_other_person(first, second),
        *differing,
        *_unshared_rates(first.results, second.results),
        *_order(first, second),
        *unstated,
    ]


def _other_person(first: Compared, second: Compared) -> list[str]:
    a, b = first.session.subject, second.session.subject
    return [
        f"The sessions differ in {name}, and may be of two people. A: {in_a}. B: {in_b}."
        for name, in_a, in_b in (("name", a.name, b.name), ("birth date", a.born, b.born))
        if differ(in_a, in_b)
    ]


def _rates_hz(results: Results) -> set[float]:
    return set(by_rate(results))


def _unshared_rates(first: Results, second: Results) -> list[str]:
    """A PPR or driving that one session lacks may only not have been tested for."""
    alone_hz = {"A": _rates_hz(first) - _rates_hz(second), "B": _rates_hz(second) - _rates_hz(first)}
    return [f"Only {letter} has trains at {rates(sorted(own))}." for letter, own in alone_hz.items() if own]


def _order(first: Compared, second: Compared) -> list[str]:
    a, b = first.session.info.started, second.session.info.started
    # By the clock on the wall, because an outside file has no time zone.
    is_reversed = a and b and b.replace(tzinfo=None) < a.replace(tzinfo=None)
    return ["B was recorded before A, so B − A is the earlier less the later."] if is_reversed else []


def _light(side: Compared) -> str:
    if (protocol := side.session.info.protocol) is None:
        return ""
    light = protocol.light
    energy = f", {light.energy_j:g} J" if light.energy_j else ""
    return f"{light.colour}{energy}, {light.intensity_percent} %, {light.pulse_ms:g} ms, at {light.distance_cm:g} cm"


def _eyes(side: Compared) -> str:
    """During the trains."""
    conditions = {block.eyes for block in side.results.blocks if not block.covered}
    return ", ".join(sorted(eyes or "not stated" for eyes in conditions)) if any(conditions) else ""


def _derivations(side: Compared) -> str:
    tested = side.session.study.tested_sites
    pairs = [f"{pair} for {site}" for site, pair in sorted(side.results.session.derivations.items()) if site in tested]
    return ", ".join(pairs) or "referential"


_ASPECTS: dict[str, Callable[[Compared], str]] = {  # each gives "" where the session does not say
    "subject code": lambda side: side.session.subject.code,
    "origin": lambda side: "simulated" if side.results.session.simulated else "recorded",
    "light": _light,
    "eye condition": _eyes,
    "tested channels": lambda side: ", ".join(side.session.study.tested_sites),
    "derivations": _derivations,
}
