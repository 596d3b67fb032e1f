"""Numbers as they stand in a table or a sentence."""

NONE = "–"


def number(value: float | None, digits: int = 2) -> str:
    return NONE if value is None else f"{value:.{digits}f}"


def p_value(value: float | None) -> str:
    return NONE if value is None else "<0.0001" if value < 1e-4 else f"{value:.4f}" if value < 0.1 else f"{value:.2f}"


def percent(share: float | None, sign: str = "") -> str:
    return NONE if share is None else f"{100 * share:{sign}.0f}"
