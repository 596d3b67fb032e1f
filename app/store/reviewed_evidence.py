"""The marks and flags of a session as its review leaves them."""

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.photosensitivity import Evidence, Mark, suspects_at
from ..analysis.study import Block
from .schema import AddedPpr, PprChange, Review


def reviewed_evidence(evidence: Evidence, review: Review, blocks: Sequence[Block]) -> Evidence:
    marks = []
    for number, mark in enumerate([*evidence.marks, *(_added(ppr, blocks) for ppr in review.added_pprs)], 1):
        change = review.ppr_changes.get(number, PprChange())
        if change.stretch:
            mark = replace(mark, stretch=change.stretch, suspects=suspects_at(change.stretch[0], blocks))
        if change.frequency_hz:
            mark = mark.attributed(change.frequency_hz)
        marks.append(replace(mark, details=review.ppr_details.get(number, mark.details), withdrawn=change.withdrawn))
    return replace(evidence, marks=tuple(marks), dismissed_s=evidence.dismissed_s + review.dismissed_flags_s)


def _added(ppr: AddedPpr, blocks: Sequence[Block]) -> Mark:
    return Mark(
        time_s=ppr.time_s,
        suspects=suspects_at(ppr.time_s, blocks),
        details=ppr.details,
        marked_by="reviewer",
        stretch=None if ppr.confirms_flag else (ppr.time_s, ppr.end_s or ppr.time_s),
    )
