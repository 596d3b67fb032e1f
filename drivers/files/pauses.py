"""Time that passed between a file's stored samples: put back as a gap, or marked as a join."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...dsp.arrays import Floats
from .recording import Annotation, Recording, Span

_JOIN_TEXT = re.compile(r"(?i)(?:(?:bad|edge)[ _])?boundary\b|edge$|new segment")  # MNE, EEGLAB, BrainVision
_SAME_JOIN_S = 0.01


def with_pauses(recording: Recording, lost: Mapping[int, int], *, exact: bool) -> Recording:
    """`lost` is {stored sample: samples missing before it}; unless the counts are `exact`, each gap is a join too.

    The annotations, gaps and joins given count stored samples.
    """
    pauses = sorted((at, count) for at, count in lost.items() if count > 0 and 0 < at < recording.n_samples)
    if not pauses:
        return recording
    rate_hz = recording.rate_hz
    edges = np.array([0, *(at for at, _ in pauses), recording.n_samples])
    shifts = np.cumsum([0, *(count for _, count in pauses)])

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        out = np.full((len(picks), stop - start), np.nan)
        for first, last, shift in zip(edges[:-1].tolist(), edges[1:].tolist(), shifts.tolist(), strict=True):
            low, high = max(first, start - shift), min(last, stop - shift)
            if low < high:
                out[:, low + shift - start : high + shift - start] = recording.fetch(picks, low, high)
        return out

    def shift_s(stored_s: float) -> float:
        return float(shifts[np.searchsorted(edges[1:-1], stored_s * rate_hz + 1e-6)] / rate_hz)

    def moved(note: Annotation) -> Annotation:
        within_s = max(0.0, shift_s(note.onset_s + note.duration_s - 1 / rate_hz) - shift_s(note.onset_s))
        return replace(note, onset_s=note.onset_s + shift_s(note.onset_s), duration_s=note.duration_s + within_s)

    gaps = [
        (float(at + before) / rate_hz, float(at + after) / rate_hz)
        for at, before, after in zip(edges[1:-1], shifts[:-1], shifts[1:], strict=True)
    ]

    def later(spans: Sequence[Span]) -> list[Span]:
        return [(from_s + shift_s(from_s), to_s + shift_s(to_s)) for from_s, to_s in spans]

    paused = replace(
        recording,
        n_samples=recording.n_samples + int(shifts[-1]),
        fetch=fetch,
        annotations=tuple(map(moved, recording.annotations)),
        gaps=tuple(sorted(gaps + later(recording.gaps))),
        joins=tuple(later(recording.joins)),
    )
    return paused if exact else with_joins(paused, gaps)


def with_joins(recording: Recording, joins: Iterable[Span]) -> Recording:
    """With these joins too, in order. Those that touch become one, and one at the recording's edge joins nothing."""
    merged: list[Span] = []
    for from_s, to_s in sorted([*recording.joins, *joins]):
        if to_s < _SAME_JOIN_S or from_s > recording.duration_s - _SAME_JOIN_S:
            continue
        if merged and from_s <= merged[-1][1] + _SAME_JOIN_S:
            if to_s > merged[-1][1] + _SAME_JOIN_S:
                merged[-1] = (merged[-1][0], to_s)
        else:
            merged.append((from_s, to_s))
    return replace(recording, joins=tuple(merged))


def marked_joins(annotations: Iterable[Annotation], codes: Sequence[str] = ()) -> list[Span]:
    """`codes` are the numbers that stand for a join in this format. A mark's duration is time that was cut out."""
    return [(note.onset_s, note.onset_s) for note in annotations if note.text in codes or _JOIN_TEXT.match(note.text)]
