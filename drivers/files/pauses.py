"""Time that passed between a file's stored samples, put back into the recording."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...dsp.arrays import Floats
from .recording import Annotation, Recording, Span

_LISTED = 3


def with_pauses(recording: Recording, lost: Mapping[int, int], evidence: str) -> Recording:
    """`lost` is {stored sample: samples missing before it}. The annotations given count stored samples."""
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
    earlier = [(from_s + shift_s(from_s), to_s + shift_s(to_s)) for from_s, to_s in recording.gaps]
    return replace(
        recording,
        n_samples=recording.n_samples + int(shifts[-1]),
        fetch=fetch,
        annotations=tuple(map(moved, recording.annotations)),
        gaps=tuple(sorted(gaps + earlier)),
        warnings=(*recording.warnings, lost_time_warning(evidence, gaps)),
    )


def lost_time_warning(evidence: str, gaps: Sequence[Span]) -> str:
    """`evidence` is a plural that starts the sentence, such as "The records' stamps"."""
    listed = ", ".join(f"{round(to_s - from_s, 3):g} s at {round(from_s, 2):g} s" for from_s, to_s in gaps[:_LISTED])
    more = f" and {len(gaps) - _LISTED} more gaps" if len(gaps) > _LISTED else ""
    return f"{evidence} show lost time: {listed}{more}. Later times include it."


def at_joins(name: str, joins_s: Sequence[float]) -> tuple[tuple[Span, ...], tuple[str, ...]]:
    """The gaps and warnings for segments joined without their pauses. The signal jumps at each join."""
    warning = (
        f"{name} is joined from {len(joins_s) + 1} segments; times count its samples, not the pauses between them."
    )
    return tuple((at_s - 0.05, at_s + 0.05) for at_s in joins_s), (warning,) if joins_s else ()
