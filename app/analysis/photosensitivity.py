"""From marks and flags to PPRs and the sensitive range. Only a person makes a PPR; a flag is never one by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...drivers.files.recording import Span
from ...protocols.model import Eyes, PlannedBlock, Series
from .course import Course, Discharge, During, Flag, Ppr, SensitiveRange
from .measured import Why
from .study import Block

_KEY_BEFORE_S, _KEY_AFTER_S = 1.0, 3.0  # a mark this near a flag is of the same event
_DARK_AFTER_S = 0.3  # the last flash can still set off a discharge this much later
_END_UNSURE_S = {"watch": 0.4, "reviewer": 0.1}
_PLACING_S = 0.25  # a mark placed this little before the first flash means that train
_JUST_AFTER_S = 3.0  # a flag that begins later than this after a train is away from the lamp
_REACH_S = 30.0  # a mark placed later than this after a train is not that train's


@dataclass(frozen=True)
class Suspect:
    """A train that may have provoked a PPR."""

    frequency_hz: float
    series: Series | None = None
    eyes: Eyes | None = None
    covered: bool = False  # a control: it binds the gate, since the cover may slip, but bounds no range


@dataclass(frozen=True, kw_only=True)
class Mark:
    """Someone's word that there was a PPR."""

    time_s: float
    suspects: tuple[Suspect, ...]
    details: str = ""
    marked_by: Literal["operator", "reviewer"] = "operator"
    stretch: Span | None = None  # as a reviewer placed it; only its start counts if it has no length
    withdrawn: str | None = None  # the reason
    number: int | None = None  # as its review knows it; else it goes by its place

    def attributed(self, frequency_hz: float) -> "Mark":
        """With only the suspect of this rate, if it has one."""
        chosen = tuple(suspect for suspect in self.suspects if suspect.frequency_hz == frequency_hz)
        return replace(self, suspects=chosen or self.suspects)


@dataclass(frozen=True, kw_only=True)
class Evidence:
    marks: tuple[Mark, ...] = ()  # in the order in which they were made
    flags: tuple[Flag, ...] = ()
    dismissed_s: tuple[float, ...] = ()  # a time within each flag that was dismissed
    plans: tuple[tuple[PlannedBlock, bool], ...] = ()  # the protocol's blocks, and whether each was given
    cut_short: tuple[int, ...] = ()  # the places in `plans` of those that were given, but never whole
    confirmed_s: tuple[float, ...] = ()  # a time within each flag that was confirmed away from the lamp
    scanned: tuple[Span, ...] | None = None  # where flags were looked for afterwards

    @property
    def numbered_marks(self) -> list[tuple[int, Mark]]:
        return [(mark.number or place, mark) for place, mark in enumerate(self.marks, 1)]


def with_evidence(course: Course, evidence: Evidence, blocks: Sequence[Block]) -> Course:
    pprs = [_ppr(number, mark, evidence.flags, blocks) for number, mark in evidence.numbered_marks]
    discharges = [_discharge(flag, evidence, blocks, course) for flag in evidence.flags]
    conditions: dict[Eyes, None] = {plan.eyes: None for plan, _ in evidence.plans if plan.series}
    near = [flag for flag in discharges if not flag.away_from_lamp]
    open_flags = [suspects_at(flag.onset_s, blocks) for flag in near if flag.decision == "open"]
    by_eyes = [_sensitive_range(evidence, eyes, open_flags) for eyes in conditions]
    return course.updated(
        pprs=sorted((ppr for ppr in pprs if ppr.withdrawn is None), key=lambda ppr: ppr.time_s),
        withdrawn_pprs=[ppr for ppr in pprs if ppr.withdrawn is not None],
        discharges=discharges,
        sensitive_range=_sensitive_range(evidence, None, open_flags) if conditions else None,
        sensitive_ranges=by_eyes if len(conditions) > 1 else (),
    )


def suspects_at(time_s: float, blocks: Sequence[Block]) -> tuple[Suspect, ...]:
    """The train in which, or shortly after which, a discharge began."""
    last = next((block for block in reversed(blocks) if block.onset_s <= time_s + _PLACING_S), None)
    if last is None or time_s > last.end_s + _REACH_S:
        return ()
    return (Suspect(last.frequency_hz, last.series, last.planned_eyes, last.is_covered),)


def is_same_event(mark: Mark, flag: Flag) -> bool:
    if mark.stretch:
        return mark.stretch[0] <= flag.end_s and mark.stretch[1] >= flag.onset_s - _KEY_BEFORE_S
    return flag.onset_s - _KEY_BEFORE_S <= mark.time_s <= flag.end_s + _KEY_AFTER_S


def _discharge(flag: Flag, evidence: Evidence, blocks: Sequence[Block], course: Course) -> Discharge:
    numbers = [n for n, mark in evidence.numbered_marks if mark.withdrawn is None and is_same_event(mark, flag)]
    is_dismissed = any(flag.onset_s <= time_s <= flag.end_s for time_s in evidence.dismissed_s)
    lit = [block for block in blocks if block.onset_s <= flag.onset_s <= block.end_s + _DARK_AFTER_S]
    is_confirmed = bool(numbers) or any(flag.onset_s <= time_s <= flag.end_s for time_s in evidence.confirmed_s)
    is_near = any(block.onset_s - _PLACING_S <= flag.onset_s <= block.end_s + _JUST_AFTER_S for block in blocks)
    during: During = "elsewhere"
    if lit:
        during = "train"
    elif any(period.from_s <= flag.onset_s <= period.to_s for period in course.hyperventilation):
        during = "hyperventilation"
    return Discharge(
        onset_s=flag.onset_s,
        detected_s=flag.detected_s,
        end_s=flag.end_s,
        sites=flag.sites,
        end_known=flag.is_over,
        began_in_dark=not lit,
        frequency_hz=lit[-1].frequency_hz if lit else None,
        decision="confirmed" if is_confirmed else "dismissed" if is_dismissed else "open",
        ppr_numbers=tuple(numbers),
        during=during,
        away_from_lamp=not is_near,
    )


def _ppr(number: int, mark: Mark, flags: Sequence[Flag], blocks: Sequence[Block]) -> Ppr:
    flag = next((flag for flag in flags if is_same_event(mark, flag)), None)
    timed_by = "reviewer" if mark.stretch else "watch" if flag else "key"
    onset_s = mark.stretch[0] if mark.stretch else flag.onset_s if flag else mark.time_s
    rates_hz = tuple(dict.fromkeys(suspect.frequency_hz for suspect in mark.suspects))
    no_rate = Why("it was marked as one train followed another" if rates_hz else "no train had just been given")
    cause = mark.suspects[-1] if len(rates_hz) == 1 else None
    latest_s = (onset_s if mark.stretch else max(onset_s, mark.time_s)) + _PLACING_S
    earlier = [block for block in blocks if block.onset_s <= latest_s]
    block = next((b for b in reversed(earlier) if cause and b.frequency_hz == cause.frequency_hz), None)
    no_block = no_rate if cause is None else Why("the train's flashes are not known")
    end_s, end_by = _end(mark, flag)
    began_after = onset_s > block.end_s + _DARK_AFTER_S if block and block.end_known and timed_by != "key" else None
    outlasted = _outlasted(end_s, block, _END_UNSURE_S[end_by]) if block else no_block
    return Ppr(
        number=number,
        time_s=mark.stretch[0] if mark.stretch else mark.time_s,
        frequency_hz=cause.frequency_hz if cause else no_rate,
        series=cause.series if cause else None,
        details=mark.details,
        candidates_hz=rates_hz if len(rates_hz) > 1 else None,
        eyes=cause.eyes if cause else None,
        marked_by=mark.marked_by,
        marked_s=mark.time_s,
        timed_by=timed_by,
        onset_s=onset_s,
        latency_s=onset_s - block.onset_s if block else no_block,
        duration_s=end_s if isinstance(end_s, Why) else end_s - onset_s,
        outlasted=Why("it began in the dark") if began_after else outlasted,
        began_after_train=began_after,
        withdrawn=mark.withdrawn,
    )


def _end(mark: Mark, flag: Flag | None) -> tuple[float | Why, str]:
    if mark.stretch and mark.stretch[1] > mark.stretch[0]:
        return mark.stretch[1], "reviewer"
    if flag is None:
        return Why("its end has not been marked"), "reviewer"
    return flag.end_s if flag.is_over else Why("the EEG that was watched ends before it does"), "watch"


def _outlasted(end_s: float | Why, block: Block, unsure_s: float) -> bool | Why:
    if isinstance(end_s, Why):
        return end_s
    if not block.end_known:
        return Why("the train's end is not known")
    if abs(after_s := end_s - block.flashes_s[-1]) < unsure_s:
        return Why("it ended too near the last flash to tell")
    return after_s > 0


def _seen(suspects: Sequence[Suspect], eyes: Eyes | None) -> list[Suspect]:
    """Those given with the lamp uncovered, under this eye condition or with None under any."""
    return [suspect for suspect in suspects if not suspect.covered and eyes in (None, suspect.eyes)]


def _sensitive_range(evidence: Evidence, eyes: Eyes | None, open_flags: Sequence[Sequence[Suspect]]) -> SensitiveRange:
    """For one eye condition, or with None for all together. A train outside any series counts as tested upwards.

    `open_flags` holds the suspects of each undecided flag. A train that was cut short shows no absence.
    """
    suspects = [suspect for mark in evidence.marks if mark.withdrawn is None for suspect in mark.suspects]
    provoking = _seen(suspects, eyes)
    undecided_hz = {suspect.frequency_hz for flag in open_flags for suspect in _seen(flag, eyes)}

    def bound(series: Series) -> tuple[float | Why, list[float]]:
        """With the rates beyond it that were not given whole."""
        given, lacking_hz = [], []
        for index, (plan, was_given) in enumerate(evidence.plans):
            if plan.series == series and eyes in (None, plan.eyes):
                given.append(was_given)
                if not was_given or index in evidence.cut_short:
                    lacking_hz.append(plan.frequency_hz)
        if any((suspect.series or "up") == series for suspect in provoking):
            edge_hz = (min if series == "up" else max)(suspect.frequency_hz for suspect in provoking)
            return edge_hz, [hz for hz in lacking_hz if (hz < edge_hz if series == "up" else hz > edge_hz)]
        if not all(given) or not given:
            return Why(f"the {series}ward series was not {'completed' if any(given) else 'given'}"), []
        if lacking_hz:
            rates = ", ".join(f"{hz:g}" for hz in dict.fromkeys(lacking_hz))
            return Why(f"the {series}ward series was cut short at {rates} Hz"), []
        undecided = ", and a flagged discharge is undecided" if open_flags else ""
        return Why(f"no PPR was marked in the {series}ward series{undecided}"), []

    (low_hz, below_hz), (high_hz, above_hz) = bound("up"), bound("down")
    return SensitiveRange(
        low_hz=low_hz,
        high_hz=high_hz,
        eyes=eyes,
        undecided_hz=tuple(sorted(undecided_hz)) or None,
        untested_hz=tuple(sorted({*below_hz, *above_hz})) or None,
    )
