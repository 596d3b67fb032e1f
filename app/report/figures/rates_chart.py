"""The chart of the rates given, stopped, provoking and withheld. Shapes tell them apart, not colours."""

from __future__ import annotations

from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis.course import Course
from ...store.folder import Session
from ...words.photosensitivity import eye_condition
from .canvas import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Outcome(IntEnum):
    """Of one rate in one eye condition. Of several trains, the highest is shown."""

    NOT_GIVEN = 0
    POSSIBLY_GIVEN = 1
    GIVEN = 2
    STOPPED = 3
    FLAGGED = 4
    PPR_SUSPECT = 5
    PPR = 6


Outcomes = dict[str | None, dict[float, Outcome]]  # by eye condition and rate in Hz

_SYMBOLS = {  # the legend's words, the marker and its fill
    Outcome.PPR: ("PPR", "^", "black"),
    Outcome.PPR_SUSPECT: ("PPR with one of two trains", "^", "white"),
    Outcome.FLAGGED: ("undecided flag", "D", "#999999"),
    Outcome.STOPPED: ("stopped early", "s", "white"),
    Outcome.GIVEN: ("given", "o", "white"),
    Outcome.POSSIBLY_GIVEN: ("possibly given", "$?$", "black"),
    Outcome.NOT_GIVEN: ("withheld or not reached", "x", "black"),
}
_ROW_IN, _ABOVE_IN, _BELOW_IN = 0.22, 0.22, 0.34
_MOST_LABELS = 30


def outcomes(session: Session, course: Course) -> Outcomes:
    found: Outcomes = {}

    def note(eyes: str | None, frequency_hz: float, outcome: Outcome) -> None:
        row = found.setdefault(eyes, {})
        row[frequency_hz] = max(outcome, row.get(frequency_hz, outcome))

    unsure_hz = {train.frequency_hz for train in course.possibly_given}
    for plan, was_given in session.evidence.plans:
        if plan.covered:
            continue
        is_unsure = plan.frequency_hz in unsure_hz
        if is_unsure or not was_given:
            note(plan.eyes, plan.frequency_hz, Outcome.POSSIBLY_GIVEN if is_unsure else Outcome.NOT_GIVEN)
        found.setdefault(plan.eyes, {})  # the rows keep the protocol's order
    blocks = session.unreviewed.blocks  # an exclusion in review would hide that a train was stopped
    for block in blocks:
        if block.is_covered:
            continue
        is_short = block.status in ("stopped", "interrupted")
        note(block.planned_eyes, block.frequency_hz, Outcome.STOPPED if is_short else Outcome.GIVEN)

    def note_train(time_s: float, frequency_hz: float, outcome: Outcome) -> None:
        earlier = [block for block in blocks if block.frequency_hz == frequency_hz and block.onset_s <= time_s]
        note(earlier[-1].planned_eyes if earlier else None, frequency_hz, outcome)

    for flag in course.discharges:
        if flag.decision == "open" and flag.frequency_hz:
            note_train(flag.onset_s, flag.frequency_hz, Outcome.FLAGGED)
    for ppr in course.pprs:
        if ppr.frequency_hz:
            note(ppr.eyes, ppr.frequency_hz, Outcome.PPR)
        for frequency_hz in ppr.candidates_hz or ():
            note_train(ppr.time_s, frequency_hz, Outcome.PPR_SUSPECT)
    return {eyes: row for eyes, row in found.items() if row}


def draw_rates(path: Path, found: Outcomes, course: Course) -> None:
    """Write a PNG with a row for each eye condition and a column for each rate."""
    rates_hz = sorted({frequency_hz for row in found.values() for frequency_hz in row})
    height_in = _ABOVE_IN + _ROW_IN * len(found) + _BELOW_IN
    with drawing(path, height_in, grey=True) as figure:
        axes = figure.add_axes((0.16, _BELOW_IN / height_in, 0.83, _ROW_IN * len(found) / height_in))
        for outcome, (label, marker, fill) in _SYMBOLS.items():
            places = [
                (rates_hz.index(frequency_hz), number)
                for number, row in enumerate(found.values())
                for frequency_hz in row
                if row[frequency_hz] is outcome
            ]
            if places:
                xs, ys = zip(*places, strict=True)
                size = 8 if marker == "^" else 5.5
                axes.plot(xs, ys, linestyle="", marker=marker, color="black", mfc=fill, ms=size, mew=0.8, label=label)
        _shade_ranges(axes, list(found), rates_hz, course)
        every = -(-len(rates_hz) // _MOST_LABELS)
        axes.set_xticks(range(len(rates_hz))[::every], [f"{frequency_hz:g}" for frequency_hz in rates_hz[::every]])
        unnamed = "Other trains" if len(found) > 1 else "Trains"
        axes.set_yticks(range(len(found)), [eye_condition(eyes).capitalize() if eyes else unnamed for eyes in found])
        axes.set(xlim=(-0.5, len(rates_hz) - 0.5), ylim=(len(found) - 0.5, -0.5))
        axes.set_xlabel("Flash rate (Hz)", labelpad=1)
        axes.tick_params(axis="y", length=0)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=8, borderaxespad=0.2, borderpad=0.2)


def _shade_ranges(axes: Axes, conditions: list[str | None], rates_hz: list[float], course: Course) -> None:
    by_eyes = {bounds.eyes: bounds for bounds in course.sensitive_ranges}
    label = "sensitive range"
    for number, eyes in enumerate(conditions):
        bounds = by_eyes.get(eyes) if len(conditions) > 1 else course.sensitive_range
        if bounds and bounds.low_hz and bounds.high_hz:
            inside = [column for column, hz in enumerate(rates_hz) if bounds.low_hz <= hz <= bounds.high_hz]
            axes.barh(number, len(inside) - 0.2, 0.85, left=inside[0] - 0.4, color="#dddddd", label=label)
            label = None
