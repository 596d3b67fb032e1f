"""The locked curve's timing and the evoked peak, in words."""

from ..analysis.results import BlockResult
from .numbers import NONE, number

_UNKNOWN_DELAY = "The amplifier's delay is unknown, and is part of that latency."


def locked_cells(block: BlockResult) -> list[str]:
    """The cells under `terms.LOCKED_COLUMNS`."""
    locked = block.locked
    return [number(value) for value in (locked.onset_s, locked.offset_s, locked.hold)] if locked else [NONE] * 3


def locked_lines(block: BlockResult) -> list[str]:
    """The values with their intervals, and why any is absent."""
    return [*locked_intervals(block), *locked_absences(block)]


def locked_intervals(block: BlockResult) -> list[str]:
    if not (locked := block.locked):
        return []
    entries = (
        ("begins {} s after the first flash", locked.onset_s, locked.onset_interval_s),
        ("lingers {} s after the train", locked.offset_s, locked.offset_interval_s),
        ("hold {}", locked.hold, locked.hold_interval),
    )
    known = [words.format(_with_interval(value, interval)) for words, value, interval in entries if value is not None]
    return [f"Locked response, with 95 % intervals: {'; '.join(known)}."] if known else []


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
