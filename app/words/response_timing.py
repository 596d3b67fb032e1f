"""The locked curve's timing and the evoked peak, in words."""

import math

from ..analysis.results import BlockResult, Locked
from ..analysis.views.rate_view import MeanCurve
from .lists import trains
from .numbers import NONE, number
from .origin import size_caution

_UNKNOWN_DELAY = "The amplifier's delay is unknown, and is part of that latency."
_TENTHS_UP_TO_S = 2.0  # a wider interval is given in whole seconds


def locked_cells(block: BlockResult) -> list[str]:
    """The cells under `columns.LOCKED_COLUMNS`. Each is a 95 % interval: a single value would claim too much."""
    if not (locked := block.locked):
        return [NONE] * 3
    intervals = (locked.onset_interval_s, locked.offset_interval_s)
    onset, offset = (_span(*interval, "–", "<") if interval else NONE for interval in intervals)
    hold = _span(*locked.hold_interval, "–", "≤") if locked.hold_interval else NONE
    return [onset, "faded" if _faded(locked) else offset, hold]


def _span(low: float, high: float, between: str = " to ", under: str = "less than ") -> str:
    """Rounded outwards, and from 0 at the least."""
    digits = 1 if high - low <= _TENTHS_UP_TO_S else 0
    steps = 10**digits
    low, high = math.floor(round(low * steps, 6)) / steps, max(1, math.ceil(round(high * steps, 6))) / steps
    if low <= 0:
        return f"{under}{high:.{digits}f}"
    return between.join(dict.fromkeys([f"{low:.{digits}f}", f"{high:.{digits}f}"]))


def _faded(locked: Locked) -> str | None:
    """Only where the whole interval lies before the train's end."""
    if not locked.offset_interval_s or locked.offset_interval_s[1] >= 0:
        return None
    low_s, high_s = locked.offset_interval_s
    return f"faded before the end, by {_span(-high_s, -low_s)} s"


def locked_lines(block: BlockResult) -> list[str]:
    """The values, and why any is absent."""
    return [*locked_intervals(block), *locked_absences(block)]


def locked_intervals(block: BlockResult) -> list[str]:
    known = _known(block.locked) if block.locked else ""
    return [f"Locked response, as 95 % intervals: {known}."] if known else []


def mean_lines(mean: MeanCurve) -> list[str]:
    """Nothing for a rate that was not driven."""
    if not mean.timing:
        return []
    name, lines = f"Mean locked curve of {trains(mean.blocks)}", _absences(mean.timing)
    if not (known := _known(mean.timing)):
        return [f"{name}.", *lines]
    if caution := size_caution(mean.rate.point):
        lines.append(f"The curve {caution}.")
    return [f"{name}, as 95 % intervals: {known}.", *lines]


def _known(locked: Locked) -> str:
    parts = []
    if locked.onset_interval_s:
        parts.append(f"began {_span(*locked.onset_interval_s)} s after the first flash")
    if locked.offset_interval_s:
        parts.append(_faded(locked) or f"lingered {_span(*locked.offset_interval_s)} s after the train")
    if locked.hold_interval:
        parts.append(f"hold {_span(*locked.hold_interval, under='up to ')}")
    return "; ".join(parts)


def locked_remarks(block: BlockResult) -> list[str]:
    """What a table's cells have no room for."""
    faded = _faded(block.locked) if block.locked else None
    return [f"The response {faded}.", *locked_absences(block)] if faded else locked_absences(block)


def locked_absences(block: BlockResult) -> list[str]:
    """Nothing for a block without a verdict: its remarks say why."""
    if block.driven is None:
        return []
    if not block.locked:
        return [f"No locked timing: {block.reasons['locked']}."] if "locked" in block.reasons else []
    return _absences(block.locked)


def _absences(locked: Locked) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for field, name in (("onset_s", "beginning"), ("offset_s", "lingering"), ("hold", "hold")):
        if reason := locked.reasons.get(field):
            by_reason.setdefault(reason, []).append(name)
    return [f"No locked {'timing' if len(n) == 3 else ' or '.join(n)}: {reason}." for reason, n in by_reason.items()]


def evoked_lines(block: BlockResult) -> list[str]:
    """Nothing outside 1 to 3 Hz."""
    if not (evoked := block.evoked) or (block.driven is None and not evoked.n_flashes):
        return []
    if evoked.latency_ms is None:
        return [f"No evoked peak is given: {evoked.reasons['latency_ms']}."]
    size = "size unknown without a unit" if evoked.amplitude_uv is None else f"{evoked.amplitude_uv:+.1f} µV"
    line = (
        f"Evoked peak at {evoked.latency_ms:.0f} ms, {size} ({evoked.site}, {evoked.n_flashes} flashes; "
        f"odd and even correlate at {number(evoked.repeatability)})."
    )
    if caution := size_caution(block):
        line += f" It {caution}."
    return [line if evoked.delay_known else f"{line} {_UNKNOWN_DELAY}"]
