"""What a session showed, in plain sentences. They state measurements and never a diagnosis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..analysis.results import BlockResult, Course, Moment, Results
from ..analysis.summary import nominal_hz
from ..live.guards import holds
from . import driving, photosensitivity, single_train
from .lists import by_remark, first_sentence, listed, rates, trains

if TYPE_CHECKING:
    from ..store.folder import Session

SIMULATED = "SIMULATED SESSION: not a measurement of a person."
_SAME_MOMENT_S = 0.5
_DOUBTS: tuple[tuple[Callable[[BlockResult], object], str], ...] = (
    (lambda block: block.frontal_exceeds_occipital, "What looks like driving may be frontal artefact"),
    (lambda block: block.off_rate_line_hz, "The lamp may not have flashed at the stated rate"),
    (lambda block: block.foreign_lines_hz and block.driven is not None, "A response may be understated"),
)


@dataclass(frozen=True)
class Topic:
    """Each line can stand alone, without the name."""

    name: str
    lines: Sequence[str]


def findings(session: "Session", results: Results) -> list[str]:
    """The gravest first. Each entry is one line, of one or a few sentences."""
    lines = [
        *[SIMULATED] * results.session.simulated,
        *photosensitivity.finding_lines(results, session.study.eyes),
        *single_train.annotation_lines(results.session),
        *(line for topic in topics(session, results) for line in topic.lines),
    ]
    return [" ".join(line.splitlines()) for line in lines]


def topics(session: "Session", results: Results) -> list[Topic]:
    """The findings that follow PPRs, flags and annotations. No topic is empty."""
    course, profile = results.session, results.resonance_profile
    found = (
        Topic("Session", [*single_train.status_lines(course), *_stops(results)]),
        Topic("Driving", driving.driving(profile) if results.blocks else [_no_train(course)]),
        Topic("Sides", driving.sides(profile)),
        Topic("Not found", driving.no_driving(profile)),
        Topic("Eyes", driving.by_eyes(profile)),
        Topic("Not assessed", _not_assessed(session, results)),
        Topic("Not given", single_train.not_given_lines(course)),
        Topic("Doubts", [*course.warnings, *_doubts(session, results), *single_train.gap_lines(results)]),
        Topic("Discharges", [" ".join([photosensitivity.watch_statement(results), *_no_mark(course)])]),
    )
    return [topic for topic in found if topic.lines]


def _no_train(course: Course) -> str:
    return (
        f"No train was {'found in the file' if course.status == 'imported' else 'recorded'}, so driving was not tested."
    )


def _no_mark(course: Course) -> list[str]:
    """Only a session that came to a proper end has a whole record of the operator's marks."""
    if course.status == "imported":
        return ["Photic does not know whether the test was stopped, or what the operator saw."]
    if course.pprs or course.withdrawn_pprs or course.discharges or course.status == "interrupted":
        return []
    return ["The operator marked no PPR."]


def _stops(results: Results) -> list[str]:
    """A line for each cause. A PPR's mark that cut no train short is told with the PPR."""
    moments: dict[str, list[str]] = {}
    for stop in results.session.stops:
        cut = next((block for block in results.blocks if _was_cut_by(block, stop)), None)
        # Format 1 stores a stop's cause only in words. Were they changed, this stop would merely be told twice.
        if cut or stop.text != holds.PPR.message or not results.session.pprs:
            during = f" (in the {rates([cut.frequency_hz])} train)" if cut else ""
            moments.setdefault(first_sentence(stop.text), []).append(f"{stop.time_s:.1f} s{during}")
    return [f"Stop{'s' * (len(when) > 1)} at {listed(when)}: {cause}" for cause, when in moments.items()]


def _was_cut_by(block: BlockResult, stop: Moment) -> bool:
    end_s = block.onset_s + block.duration_s + _SAME_MOMENT_S
    return block.status == "stopped" and block.onset_s <= stop.time_s <= end_s


def _not_assessed(session: "Session", results: Results) -> list[str]:
    unassessable = ((b, b.reasons["driven"]) for b in results.blocks if b.verdict == "not assessable")
    excluded = ((b, b.status_reason or "no reason was given.") for b in results.blocks if b.verdict == "excluded")
    return [
        *(f"Not assessable at {_where(group, results)}: {why}." for why, group in by_remark(unassessable).items()),
        *(f"Excluded at {_where(group, results)}: {why}" for why, group in by_remark(excluded).items()),
        *single_train.excluded_stretch_lines(session),
    ]


def _doubts(session: "Session", results: Results) -> list[str]:
    lines = [
        f"{doubt} at {_where(group, results)}; see the notes on the trains."
        for applies, doubt in _DOUBTS
        if (group := [block for block in results.blocks if applies(block)])
    ]
    remarks = ((block, remark) for block in results.blocks for remark in delivery_remarks(session, results, block))
    return lines + [f"At {_where(group, results)}: {remark}" for remark, group in by_remark(remarks).items()]


def delivery_remarks(session: "Session", results: Results, block: BlockResult) -> list[str]:
    """What is in doubt about the train itself, unless a stop or an exclusion tells it."""
    is_told = block.status == "excluded" or any(_was_cut_by(block, stop) for stop in results.session.stops)
    reason = block.status_reason if not is_told else None
    cause = first_sentence(reason) if reason and block.status == "stopped" else reason
    return [*[f"{block.status.capitalize()}. {cause}"] * bool(cause), *session.study.blocks[block.number - 1].notes]


def _where(group: Sequence[BlockResult], results: Results) -> str:
    """The rates, and the trains if those rates had others too."""
    rates_hz = {nominal_hz(block.frequency_hz) for block in group}
    n_given = sum(nominal_hz(block.frequency_hz) in rates_hz for block in results.blocks)
    return rates(rates_hz) + f" ({trains(group)} only)" * (n_given > len(group))
