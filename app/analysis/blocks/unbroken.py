"""The part of a train through which the EEG's phase is known to run on."""

from collections.abc import Sequence
from dataclasses import replace

from ....drivers.files.recording import Span
from ....dsp.response.verdict import MIN_TRAIN_S
from ..measured import Why
from ..study import Block

AROUND_JOIN_S = 0.05  # the signal jumps at a join
JOINED = Why("time of unknown length was lost in the train")


def joins_within(joins: Sequence[Span], from_s: float, to_s: float) -> list[Span]:
    """In order. One that lies on an end breaks nothing."""
    return sorted(join for join in joins if join[1] > from_s and join[0] < to_s)


def unbroken(block: Block, joins: Sequence[Span]) -> Block | None:
    """The block cut to the certain time that holds most of its train; None if that is too short to test."""
    if not (near := joins_within(joins, *block.span)):
        return block
    from_s, pieces = block.span[0], []
    for start_s, end_s in near:
        pieces.append((from_s, start_s))
        from_s = max(from_s, end_s)
    pieces.append((from_s, block.span[1]))
    from_s, to_s = max(pieces, key=lambda piece: min(piece[1], block.end_s) - max(piece[0], block.onset_s))
    has_start, has_end = from_s <= block.onset_s, to_s >= block.end_s
    onset_s = block.onset_s if has_start else from_s + AROUND_JOIN_S
    end_s = block.end_s if has_end else to_s - AROUND_JOIN_S
    if end_s - onset_s < MIN_TRAIN_S and not (has_start and has_end):
        return None
    return replace(
        block,
        onset_s=onset_s,
        duration_s=end_s - onset_s,
        flashes_s=tuple(flash_s for flash_s in block.flashes_s if from_s <= flash_s < to_s),
        baseline_s=block.onset_s - from_s if has_start else 0.0,
        relaxation_s=to_s - block.end_s if has_end else 0.0,
        start_known=block.start_known and has_start,
        end_known=block.end_known and has_end,
    )
