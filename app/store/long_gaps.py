"""Which samples a file holds. Gaps are filled, as other programs need, unless they would be most of it."""

from ...drivers.files.recording import Recording

_ALWAYS_FILLED_S = 3600.0


def kept_samples(recording: Recording, per_record: int = 1) -> list[range]:
    """Several ranges make a discontinuous file. Each begins a record, and the first and last record are kept."""
    lost_s = sum(to_s - from_s for from_s, to_s in recording.gaps)
    kept, start = [], 0
    if lost_s > max(_ALWAYS_FILLED_S, recording.duration_s / 2):
        for from_s, to_s in sorted(recording.gaps):
            first, last = round(from_s * recording.rate_hz), round(to_s * recording.rate_hz)
            stop = (max(first, start) // per_record + 1) * per_record
            resumed = min(last, recording.n_samples - 1) // per_record * per_record
            if resumed > stop:
                kept.append(range(start, stop))
                start = resumed
    return [*kept, range(start, recording.n_samples)]
