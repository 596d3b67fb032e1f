"""Numbers as they stand in a table or a sentence."""

from collections.abc import Iterable

NONE = "–"
UNDER = "Under: the size cannot be told from nothing, and this is the upper end of its 95 % interval."


def number(value: float | None, digits: int = 2) -> str:
    return NONE if value is None else f"{value:.{digits}f}"


def p_value(value: float | None) -> str:
    return NONE if value is None else "<0.0001" if value < 1e-4 else f"{value:.4f}" if value < 0.1 else f"{value:.2f}"


def percent(share: float | None, sign: str = "") -> str:
    return NONE if share is None else f"{100 * share:{sign}.0f}"


def size(size_uv: float) -> str:
    """Never rounded to nothing."""
    return f"{size_uv:.1f}" if size_uv >= 0.095 or not size_uv else f"{max(size_uv, 0.01):.2f}"


def upper_bound(interval_uv: tuple[float, float] | None) -> str | None:
    """All that is known of a size whose interval starts at 0."""
    return f"under {size(interval_uv[1])}" if interval_uv and not interval_uv[0] else None


def bounded_size(size_uv: float, interval_uv: tuple[float, float] | None) -> str:
    bounds = f" [{size(interval_uv[0])}, {size(interval_uv[1])}]" if interval_uv else ""
    return upper_bound(interval_uv) or size(size_uv) + bounds


def size_range(sizes_uv: Iterable[float]) -> str:
    ordered = sorted(sizes_uv)
    return " to ".join(dict.fromkeys([size(ordered[0]), size(ordered[-1])])) + " µV"
