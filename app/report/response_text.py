"""The locked curve's timing, the evoked peak and each rate's verdict, in words."""

from collections.abc import Sequence

from ..analysis.results import BlockResult, ProfilePoint
from .cells import NONE, number, p_value

LOCKED_COLUMNS = ("Begins s", "Lingers s", "Hold")
LOCKED_LEGEND = (
    "From the locked curve: the response begins this long after the first flash and lingers this long after the "
    "train's end; hold is its last third over its largest third."
)
_UNKNOWN_DELAY = "The amplifier's delay is unknown, and is part of that latency."


def locked_cells(block: BlockResult) -> list[str]:
    """The cells under LOCKED_COLUMNS."""
    locked = block.locked
    return [number(value) for value in (locked.onset_s, locked.offset_s, locked.hold)] if locked else [NONE] * 3


def locked_lines(block: BlockResult) -> list[str]:
    """The values with their intervals, and why any is absent."""
    if not (locked := block.locked):
        return locked_absences(block)
    entries = (
        ("begins {} s after the first flash", locked.onset_s, locked.onset_interval_s),
        ("lingers {} s after the train", locked.offset_s, locked.offset_interval_s),
        ("hold {}", locked.hold, locked.hold_interval),
    )
    known = [words.format(_with_interval(value, interval)) for words, value, interval in entries if value is not None]
    return [f"Locked response, with 95 % intervals: {'; '.join(known)}."] * bool(known) + locked_absences(block)


def _with_interval(value: float, interval: tuple[float, float] | None) -> str:
    return number(value) + (f" [{number(interval[0])}, {number(interval[1])}]" if interval else "")


def locked_absences(block: BlockResult) -> list[str]:
    """Nothing for a block that could not be tested: its remarks say why."""
    if block.driven is None:
        return []
    if not block.locked:
        return [f"No locked timing: {block.reasons['locked']}."] if "locked" in block.reasons else []
    by_reason: dict[str, list[str]] = {}
    for field, name in (("onset_s", "beginning"), ("offset_s", "lingering"), ("hold", "hold")):
        if reason := block.locked.reasons.get(field):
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
    return [line if evoked.delay_known else f"{line} {_UNKNOWN_DELAY}"]


def rate_verdict(point: ProfilePoint) -> str:
    """From all the rate's trains together."""
    return {True: "driven", False: "not driven", None: "no verdict"}[point.driven]


def rate_lines(profile: Sequence[ProfilePoint]) -> list[str]:
    """A line for each rate, and under it one for each eye condition where there are several."""
    lines = []
    for point in profile:
        lines.append(f"{point.frequency_hz:g} Hz: {_rate_words(point)}")
        lines += [f"  eyes {part.eyes or 'not stated'}: {_rate_words(part)}" for part in point.by_eyes]
    return lines


def _rate_words(point: ProfilePoint) -> str:
    parts = [rate_verdict(point) + (f", p {p_value(point.p_value)}" if point.p_value is not None else "")]
    if point.driven is None and "driven" in point.reasons:
        parts.append(point.reasons["driven"])
    if point.driven and point.response_uv is not None:
        interval = point.response_interval_uv
        parts.append(f"{point.response_uv:.1f} µV" + (f" [{interval[0]:.1f}, {interval[1]:.1f}]" if interval else ""))
    if point.driven is False and point.smallest_uv is not None:
        parts.append(f"under {point.smallest_uv:.1f} µV could have been missed")
    return "; ".join([*parts, f"{point.n_driven} of {point.n_blocks} trains driven singly."])
