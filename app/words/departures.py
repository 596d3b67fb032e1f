"""How a session departed from its protocol: its end, its stops, the trains not given, and lost EEG."""

from ..analysis.course import Course, Stop
from ..analysis.results import BlockResult, Results
from ..quantities import plural
from ..store.folder import Session
from ..store.schema import LOST_TIME
from .lists import listed, rates

_SAME_MOMENT_S = 0.5
_LISTED_JOINS = 4
_STATUS = {
    "aborted": "The session was ended before its protocol was complete.",
    "interrupted": "The session was interrupted: it was cut off without a proper end.",
}


def status_lines(course: Course) -> list[str]:
    return [_STATUS[course.status]] if course.status in _STATUS else []


def stop_lines(results: Results) -> list[str]:
    """A line for each cause. A PPR's mark that cut no train short is told with the PPR."""
    moments: dict[str, list[str]] = {}
    for stop in results.session.stops:
        cut = next((block for block in results.blocks if _was_cut_by(block, stop)), None)
        if cut or stop.cause != "ppr" or not results.session.pprs:
            during = f" (in the {rates([cut.frequency_hz])} train)" if cut else ""
            moments.setdefault(_first_sentence(stop.text), []).append(f"{stop.time_s:.1f} s{during}")
    return [f"{plural('Stop', len(when))} at {listed(when)}: {cause}" for cause, when in moments.items()]


def not_given_lines(course: Course) -> list[str]:
    lines = [
        f"Possibly given: {train.frequency_hz:g} Hz was ordered at {train.time_s:.1f} s, with no flash reported."
        for train in course.possibly_given
    ]
    for reason in dict.fromkeys(entry.reason for entry in course.not_tested):
        rates_hz = [entry.frequency_hz for entry in course.not_tested if entry.reason == reason]
        lines.append(f"Not tested: {', '.join(f'{hz:g}' for hz in rates_hz)} Hz. {reason}")
    return lines


def gap_lines(results: Results) -> list[str]:
    lines = []
    if results.gaps_s and not any(LOST_TIME in warning for warning in results.session.warnings):
        lost_s = sum(to_s - from_s for from_s, to_s in results.gaps_s)
        share = 100 * lost_s / max(results.duration_s, lost_s, 1e-9)
        lines.append(f"Gaps in the EEG: {len(results.gaps_s)}, {lost_s:.2f} s in all ({share:.2f} % of the recording).")
    if results.joins_s and results.session.status != "imported":  # an import warns of its own
        places = [
            f"at {from_s:.1f} s" if from_s == to_s else f"between {from_s:.1f} and {to_s:.1f} s"
            for from_s, to_s in results.joins_s[:_LISTED_JOINS]
        ]
        if more := len(results.joins_s) - len(places):
            places.append(f"in {more} more {plural('place', more)}")
        lines.append(f"Joins in the EEG: time of unknown length was lost {listed(places)}.")
    return lines


def went_as_planned(results: Results) -> bool:
    """Never of an outside file, which has no record of stops to be empty."""
    course = results.session
    is_eeg_whole = not (results.gaps_s or results.joins_s or results.excluded_s)
    if course.stops or course.not_tested or course.possibly_given or not is_eeg_whole:
        return False
    are_whole = all(
        block.status == "complete" and (block.driven is not None or block.covered_signal is not None)
        for block in results.blocks
    )
    return course.status == "complete" and are_whole


def delivery_remarks(session: Session, results: Results, block: BlockResult) -> list[str]:
    """What is in doubt about the train itself, unless a stop or an exclusion tells it."""
    notes = list(session.study.blocks[block.number - 1].notes)
    is_told = block.status == "excluded" or any(_was_cut_by(block, stop) for stop in results.session.stops)
    if is_told or not block.status_reason:
        return notes
    cause = _first_sentence(block.status_reason) if block.status == "stopped" else block.status_reason
    return [f"{block.status.capitalize()}. {cause}", *notes]


def _was_cut_by(block: BlockResult, stop: Stop) -> bool:
    end_s = block.onset_s + block.duration_s + _SAME_MOMENT_S
    return block.status == "stopped" and block.onset_s <= stop.time_s <= end_s


def _first_sentence(text: str) -> str:
    """Of a stop, whose further sentences were advice for the moment."""
    return text.split(". ")[0].rstrip(".") + "."
