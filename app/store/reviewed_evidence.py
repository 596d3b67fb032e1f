"""The marks and flags of a session as its review leaves them."""

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.photosensitivity import Evidence, Mark, suspects_at
from ..analysis.study import Block
from .schema import AddedPpr, MarkIdentity, PprChange, Review


def reviewed_evidence(evidence: Evidence, review: Review, blocks: Sequence[Block]) -> Evidence:
    marks = []
    for number, mark in _by_number(evidence, review, blocks).items():
        change = review.ppr_changes.get(number, PprChange(withdrawn=mark.withdrawn))
        if change.stretch:
            mark = replace(mark, stretch=change.stretch, suspects=suspects_at(change.stretch[0], blocks))
        if change.frequency_hz:
            mark = mark.attributed(change.frequency_hz)
        details = review.ppr_details.get(number, mark.details)
        marks.append(replace(mark, number=number, details=details, withdrawn=change.withdrawn))
    dismissed = [f for f in evidence.flags if any(f.onset_s <= at_s <= f.end_s for at_s in review.dismissed_flags_s)]
    standing_s = [at_s for at_s in evidence.confirmed_s if not any(f.onset_s <= at_s <= f.end_s for f in dismissed)]
    return replace(
        evidence,
        marks=tuple(marks),
        dismissed_s=evidence.dismissed_s + review.dismissed_flags_s,
        confirmed_s=(*standing_s, *review.confirmed_flags_s),
    )


def with_marks_numbered(review: Review, evidence: Evidence) -> Review:
    """Each number is tied to its mark, so that a decision stays with it whatever the log gains or loses."""
    numbered = {number: _identity(mark) for number, mark in _by_number(evidence, review, ()).items()}
    return review.model_copy(update={"numbered_marks": review.numbered_marks | numbered})


def _by_number(evidence: Evidence, review: Review, blocks: Sequence[Block]) -> dict[int, Mark]:
    """A mark that has no number yet takes the next one that was never used."""
    unclaimed, marks = dict(review.numbered_marks), {}
    for mark in (*evidence.marks, *(_added(ppr, blocks) for ppr in review.added_pprs)):
        known = next((number for number, identity in unclaimed.items() if identity == _identity(mark)), None)
        number = mark.number or known or max([0, *review.numbered_marks, *marks]) + 1
        unclaimed.pop(number, None)
        marks[number] = mark
    return dict(sorted(marks.items()))


def _identity(mark: Mark) -> MarkIdentity:
    return MarkIdentity(marked_by=mark.marked_by, time_s=mark.time_s)


def _added(ppr: AddedPpr, blocks: Sequence[Block]) -> Mark:
    return Mark(
        time_s=ppr.time_s,
        suspects=suspects_at(ppr.time_s, blocks),
        details=ppr.details,
        marked_by="reviewer",
        stretch=None if ppr.confirms_flag else (ppr.time_s, ppr.end_s or ppr.time_s),
    )
