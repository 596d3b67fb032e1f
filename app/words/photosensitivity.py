"""PPRs and flags in words. Only a person makes a PPR, and nothing here says that there was no discharge."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..analysis.course import Course, Discharge, Ppr, SensitiveRange
from ..analysis.results import BlockResult, Results
from ..analysis.study import EyeState
from ..quantities import counted
from .lists import rates
from .whole_recording import away_flags, counts_line, where_away

EyeChanges = Sequence[tuple[float, EyeState]]

_FLAG_END_UNSURE_S = 0.4
_MOST_FLAG_LINES = 20
_DECISIONS = {"open": "undecided", "confirmed": "confirmed", "dismissed": "dismissed"}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A PPR or a flag. `description` is a person's own text."""

    headline: str
    description: str = ""
    facts: str

    @property
    def line(self) -> str:
        description = self.description.strip()
        if description and description[-1] not in ".!?":
            description += "."
        return " ".join(filter(None, [self.headline, description, self.facts]))


def eye_condition(eyes: str) -> str:
    return "eye closure" if eyes == "closure" else f"eyes {eyes}"


def sensitive_range(bounds: SensitiveRange) -> str:
    name = "Sensitive range" + (f" with {eye_condition(bounds.eyes)}" if bounds.eyes else "")
    sentences = [f"{name}: {_bounds(bounds)}."]
    if bounds.untested_hz:
        sentences.append(f"It may be wider: no whole train was given at {rates(bounds.untested_hz)}.")
    if bounds.undecided_hz:
        sentences.append(
            f"It does not count what is flagged and undecided, during or after {rates(bounds.undecided_hz)}."
        )
    return " ".join(sentences)


def _bounds(bounds: SensitiveRange) -> str:
    if bounds.low_hz and bounds.high_hz:
        return f"{bounds.low_hz:g} to {bounds.high_hz:g} Hz"
    if not bounds.low_hz and not bounds.high_hz:
        return f"not established ({bounds.reasons['low_hz']}; {bounds.reasons['high_hz']})"
    return "; ".join(
        f"{side} bound {value:g} Hz" if value else f"{side} bound not established ({bounds.reasons[field]})"
        for side, field, value in (("lower", "low_hz", bounds.low_hz), ("upper", "high_hz", bounds.high_hz))
    )


def range_lines(course: Course) -> list[str]:
    """Over all eye conditions, then for each."""
    return [sensitive_range(bounds) for bounds in (course.sensitive_range, *course.sensitive_ranges) if bounds]


def ppr_finding(ppr: Ppr, course: Course, eye_changes: EyeChanges = (), blocks: Sequence[BlockResult] = ()) -> Finding:
    facts = [_eyes(ppr.eyes, ppr.onset_s, eye_changes), _ppr_onset(ppr), *_ppr_length(ppr), _ppr_origin(ppr)]
    facts += [_confirmed_flags(ppr, course), _cover(_latest_train(blocks, ppr.onset_s))]
    return Finding(
        headline=f"PPR {ppr.number} at {ppr.onset_s:.1f} s, {_ppr_rate(ppr)}.",
        description=ppr.details,
        facts=" ".join(filter(None, facts)),
    )


def _latest_train(blocks: Sequence[BlockResult], time_s: float) -> BlockResult | None:
    return next((block for block in reversed(blocks) if block.onset_s <= time_s), None)


def _cover(block: BlockResult | None) -> str:
    if not block or not block.covered:
        return ""
    return f"The latest train, number {block.number}, was a control with the lamp covered; a cover can slip."


def withdrawn_lines(course: Course) -> list[str]:
    lines = []
    for ppr in course.withdrawn_pprs:
        mark = f"the {ppr.marked_by}'s PPR mark {ppr.number} at {ppr.marked_s:.1f} s, {_ppr_rate(ppr)}"
        details = f" ({ppr.details})" if ppr.details else ""
        lines.append(f"Withdrawn in review: {mark}{details}. Reason: {ppr.withdrawn or 'none given'}")
    return lines


def flag_finding(number: int, flag: Discharge, results: Results, eye_changes: EyeChanges = ()) -> Finding:
    """`number` counts the session's flags from 1."""
    light = "in the dark" if flag.began_in_dark else f"with {flag.frequency_hz:g} Hz"
    block = _latest_train(results.blocks, flag.onset_s)
    if flag.away_from_lamp:
        light, block = where_away(flag), None
    headline = f"Flag {number} at {flag.onset_s:.1f} s, {light}: possible discharge, {_DECISIONS[flag.decision]}."
    facts = [
        _eyes(block.eyes if block and not flag.began_in_dark else None, flag.onset_s, eye_changes) if block else "",
        _flag_onset(flag, block) if block else "",
        f"Flagged for {'' if flag.end_known else 'at least '}{flag.end_s - flag.onset_s:.1f} s{_sites(flag.sites)}.",
        _flag_against_light(flag, block) if block and not flag.began_in_dark else "",
        _cover(block),
    ]
    return Finding(headline=headline, facts=" ".join(filter(None, facts)))


def _confirmed_flags(ppr: Ppr, course: Course) -> str:
    """A confirmed flag is told with the PPR that a person made of it."""
    return " ".join(
        f"The mark confirms flag {number} ({flag.onset_s:.1f} to {flag.end_s:.1f} s{_sites(flag.sites)}), "
        f"which began {'in the dark' if flag.began_in_dark else 'in the light'}."
        for number, flag in enumerate(course.discharges, 1)
        if ppr.number in flag.ppr_numbers
    )


def unconfirmed_flags(course: Course) -> list[tuple[int, Discharge]]:
    """Those in or just after a train, with their numbers. Undecided come before dismissed, and light before dark."""
    numbered = enumerate(course.discharges, 1)
    flags = [(number, flag) for number, flag in numbered if not flag.ppr_numbers and not flag.away_from_lamp]
    return sorted(flags, key=lambda entry: (entry[1].decision != "open", entry[1].began_in_dark))


def flag_tally(course: Course) -> str | None:
    if not (flags := course.discharges):
        return None
    counts = {word: sum(flag.decision == decision for flag in flags) for decision, word in _DECISIONS.items()}
    decided = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    return f"The watch flagged {counted(len(flags), 'possible discharge')}: {decided}."


def finding_lines(results: Results, eye_changes: EyeChanges = ()) -> list[str]:
    """The range, PPRs and flags. A range without a PPR comes after the flags, which then say more."""
    course = results.session
    pprs = [ppr_finding(ppr, course, eye_changes, results.blocks).line for ppr in course.pprs]
    near = unconfirmed_flags(course)
    flags = [flag_finding(*entry, results, eye_changes).line for entry in near[:_MOST_FLAG_LINES]]
    if (n_more := len(near) - len(flags)) > 0:
        flags.append(f"{flag_tally(course)} The report and results.json list the {n_more} that are not listed here.")
    if course.discharges and (counts := counts_line(course)):
        flags.append(counts)
    ranges = range_lines(course)
    return [*([*ranges, *pprs, *flags] if pprs else [*flags, *ranges]), *withdrawn_lines(course)]


def away_lines(results: Results) -> list[str]:
    """The flags away from the lamp. They follow the photic findings, which only their counts precede."""
    away = away_flags(results.session)
    shown = sorted(away[:_MOST_FLAG_LINES], key=lambda entry: entry[0])
    lines = [flag_finding(*entry, results).line for entry in shown]
    if n_more := len(away) - len(shown):
        lines.append(f"The report and results.json list {n_more} more away from the lamp.")
    return lines


def _eyes(condition: str | None, time_s: float, eye_changes: EyeChanges) -> str:
    state = next((state for changed_s, state in reversed(eye_changes) if changed_s <= time_s), None)
    if condition is None:
        return f"Eyes {state}." if state else ""
    then = f" ({state} at that moment)" if state and state != condition else ""
    return f"{eye_condition(condition).capitalize()}{then}."


def _sites(sites: Sequence[str]) -> str:
    """Those that set the watch off. Their names would read as a focus, even of a generalised discharge."""
    return f" at {len(sites)} or more sites" if sites else ""


def _ppr_rate(ppr: Ppr) -> str:
    either = " or ".join(f"{hz:g}" for hz in ppr.candidates_hz or filter(None, [ppr.frequency_hz]))
    return f"with {either} Hz" if either else "with no train just before it"


def _from_first_flash(latency_s: float) -> str:
    return f"{abs(latency_s):.1f} s {'before' if latency_s < 0 else 'after'} the first flash"


def _ppr_onset(ppr: Ppr) -> str:
    if ppr.timed_by == "key":
        when = "" if ppr.latency_s is None else f", {_from_first_flash(ppr.latency_s)}"
        return f"Only the key press is known{when}; the onset was not timed."
    if ppr.latency_s is None:
        return f"Time from the first flash not known: {ppr.reasons['latency_s']}."
    return f"Began {_from_first_flash(ppr.latency_s)}."


def _ppr_length(ppr: Ppr) -> list[str]:
    if ppr.began_after_train:
        length = (
            f"Lasted {ppr.duration_s:.1f} s."
            if ppr.duration_s
            else f"Its length is not known: {ppr.reasons['duration_s']}."
        )
        return ["It began in the dark, after the train had ended.", length]
    if ppr.duration_s is None:
        return [f"Its length, and whether it outlasted the light, are not known: {ppr.reasons['duration_s']}."]
    if ppr.outlasted is None:
        outlasted = f"Whether it outlasted the light is not known: {ppr.reasons['outlasted']}."
    else:
        outlasted = "Outlasted the light." if ppr.outlasted else "Did not outlast the light."
    return [f"Lasted {ppr.duration_s:.1f} s.", outlasted]


def _ppr_origin(ppr: Ppr) -> str:
    marked = f"Marked by the {ppr.marked_by}"
    if ppr.timed_by == "watch":
        return f"{marked} and timed by the watch."
    if ppr.time_s != ppr.marked_s:
        return f"{marked}, first at {ppr.marked_s:.1f} s, and moved in review."
    return f"{marked}."


def _flag_onset(flag: Discharge, block: BlockResult) -> str:
    if not flag.began_in_dark:
        return f"Began {_from_first_flash(flag.onset_s - block.onset_s)}."
    return f"Began {flag.onset_s - block.onset_s - block.duration_s:.1f} s after the {block.frequency_hz:g} Hz train."


def _flag_against_light(flag: Discharge, block: BlockResult) -> str:
    after_s = flag.end_s - (block.onset_s + block.duration_s - 1 / block.frequency_hz)
    has_sure_end = block.status in ("complete", "incomplete", "stopped")
    if has_sure_end and after_s >= _FLAG_END_UNSURE_S:
        return "Outlasted the light."
    if not has_sure_end or not flag.end_known:
        return "Whether it outlasted the light is not known."
    if after_s > -_FLAG_END_UNSURE_S:
        return "Ended too near the last flash to tell whether it outlasted the light."
    return "Did not outlast the light."
