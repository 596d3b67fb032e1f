"""What the operator must hear of a signal that is not the brain's, while the cable can still be moved."""

from collections.abc import Sequence

from ..analysis.results import BlockResult
from ..analysis.summary import nominal_hz


def origin_cautions(results: Sequence[BlockResult]) -> dict[str, str]:
    """Each caution, and the line that tells it once for all its rates."""
    rates_hz: dict[str, set[float]] = {}
    for result in results:
        if caution := result.origin_caution:
            rates_hz.setdefault(caution, set()).add(nominal_hz(result.frequency_hz))
    return {caution: f"At {_listed(rates)} Hz: {caution}" for caution, rates in rates_hz.items()}


def _listed(rates_hz: set[float]) -> str:
    return ", ".join(f"{rate_hz:g}" for rate_hz in sorted(rates_hz))
