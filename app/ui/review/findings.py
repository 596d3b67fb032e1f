"""The PPRs and flags of a session, as the review lists and words them."""

from ...analysis.course import Course, Discharge, Ppr

Finding = Ppr | Discharge
COLUMNS = ("What", "At s", "Hz", "State")
_TIMED_BY = {"key": "the key press", "watch": "the watch", "reviewer": "the reviewer"}


def findings(course: Course) -> list[Finding]:
    """In order of time; a PPR stands before the flag that it confirms."""
    return sorted([*course.pprs, *course.withdrawn_pprs, *course.discharges], key=lambda found: found.onset_s)


def name(finding: Finding) -> str:
    """It stays the same through every decision."""
    return f"PPR {finding.number}" if isinstance(finding, Ppr) else f"Flag at {finding.onset_s:.2f} s"


def end_s(finding: Finding) -> float | None:
    if isinstance(finding, Discharge):
        return finding.end_s if finding.end_known else None
    return finding.onset_s + finding.duration_s if finding.duration_s else None


def state(finding: Finding) -> str:
    if isinstance(finding, Discharge):
        return "undecided" if finding.decision == "open" else finding.decision
    return "marked" if finding.withdrawn is None else "withdrawn"


def cells(finding: Finding) -> list[str]:
    if isinstance(finding, Discharge):
        rate = f"{finding.frequency_hz:g}" if finding.frequency_hz else "dark"
        if finding.away_from_lamp:
            rate = "HV" if finding.during == "hyperventilation" else "–"
        return ["Flag", f"{finding.onset_s:.1f}", rate, state(finding)]
    rates = " or ".join(f"{hz:g}" for hz in finding.candidates_hz or filter(None, [finding.frequency_hz]))
    return [name(finding), f"{finding.onset_s:.1f}", rates or "–", state(finding)]


def in_words(finding: Finding) -> str:
    if isinstance(finding, Discharge):
        length = f"{'' if finding.end_known else 'at least '}{finding.end_s - finding.onset_s:.1f} s"
        where = " It began in the dark." if finding.began_in_dark else ""
        if finding.away_from_lamp:
            during = " during hyperventilation," if finding.during == "hyperventilation" else ""
            where = f" It began{during} away from the lamp, so confirming it adds no PPR."
        return f"A possible discharge of {length}, on {len(finding.sites)} of the channels.{where}"
    facts = []
    if (latency_s := finding.latency_s) is not None:
        facts.append(f"{abs(latency_s):.1f} s {'before' if latency_s < 0 else 'after'} the first flash")
    if finding.duration_s is not None:
        facts.append(f"{finding.duration_s:.1f} s long")
    if finding.began_after_train:
        facts.append("began after the train")
    if finding.outlasted is not None:
        facts.append("outlasted the light" if finding.outlasted else "ended before the light")
    timing = f"Timed by {_TIMED_BY[finding.timed_by]}"
    if facts:
        timing += f": {', '.join(facts)}"
    return f"First marked by the {finding.marked_by} at {finding.marked_s:.1f} s. {timing}."
