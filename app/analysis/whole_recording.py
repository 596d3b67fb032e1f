"""Which of a recording was searched for discharges, and how many were flagged with and without the lamp."""

from collections.abc import Sequence
from dataclasses import replace

from ...drivers.files.recording import Span
from .course import Course, During, Flag, Scan, Tally
from .measured import Why
from .photosensitivity import Evidence, with_evidence
from .pipeline import OnProgress, no_progress
from .spans import length_s, united, without
from .study import Study
from .watching import scan, usual_spans

_ROUNDING_S = 0.5  # a copy of a recording may be this much longer


def was_watched_live(course: Course) -> bool:
    return course.watch in ("stop", "warn")


def with_scan(evidence: Evidence, study: Study, *, whole: bool = False, progress: OnProgress = no_progress) -> Evidence:
    """With the flags of what is still to be scanned. Those that it has stay as they are."""
    recording, done = study.recording, evidence.scanned or ()
    wanted = [(0.0, recording.duration_s)] if whole else usual_spans(study.blocks, recording.duration_s)
    if was_watched_live(study.course) or not _lacking(wanted, done):
        return evidence
    found = scan(recording, study.sites, study.blocks, wanted, progress)
    return replace(evidence, flags=merged(evidence.flags, found), scanned=tuple(united([*done, *wanted])))


def merged(kept: Sequence[Flag], found: Sequence[Flag]) -> tuple[Flag, ...]:
    """In order of time. Where both have an event, it stands as it was kept."""
    new = [flag for flag in found if not any(flag.onset_s < old.end_s and old.onset_s < flag.end_s for old in kept)]
    return tuple(sorted([*kept, *new], key=lambda flag: flag.onset_s))


def with_findings(study: Study, evidence: Evidence) -> Study:
    """With the PPRs, the flags, the sensitive range and the flags' counts."""
    course = with_evidence(study.course, evidence, study.blocks)
    return replace(study, course=course.updated(scan=_counts(study, course, evidence)))


def _lacking(wanted: Sequence[Span], done: Sequence[Span]) -> list[Span]:
    return [(from_s, to_s) for from_s, to_s in without(wanted, done) if to_s - from_s > _ROUNDING_S]


def _counts(study: Study, course: Course, evidence: Evidence) -> Scan | None:
    if not course.watched_sites:
        return None
    recording = study.recording
    whole = [(0.0, recording.duration_s)]
    scanned = usual_spans(study.blocks, recording.duration_s) if evidence.scanned is None else evidence.scanned
    unscanned = [] if was_watched_live(course) else _lacking(whole, scanned)
    seen = without(whole, [*unscanned, *recording.gaps])
    dark = without(seen, [(block.onset_s, block.end_s) for block in study.blocks])
    rest = without(dark, [(period.from_s, period.to_s) for period in course.hyperventilation])

    def tally(during: During, seconds: float) -> Tally:
        decisions = [flag.decision for flag in course.discharges if flag.during == during]
        minutes = round(max(0.0, seconds) / 60, 3)
        return Tally(n_flags=len(decisions), n_dismissed=decisions.count("dismissed"), minutes=minutes)

    overbreathing = tally("hyperventilation", length_s(dark) - length_s(rest))
    return Scan(
        trains=tally("train", length_s(seen) - length_s(dark)),
        hyperventilation=overbreathing if course.hyperventilation else Why("the notes mark none"),
        elsewhere=tally("elsewhere", length_s(rest)),
        unscanned_s=tuple(unscanned),
    )
