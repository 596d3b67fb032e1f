"""What the operator must hear of a signal that is not the brain's, while the cable can still be moved."""

from collections.abc import Sequence

from ..analysis.results import BlockResult
from ..analysis.summary import nominal_hz, resonance_profile


def origin_cautions(results: Sequence[BlockResult]) -> dict[str, str]:
    """Each caution of a train or of a rate, and the line that tells it once for all its rates."""
    found = [(result.origin_caution, nominal_hz(result.frequency_hz)) for result in results]
    found += [(point.origin_caution, point.frequency_hz) for point in resonance_profile(results)]
    rates_hz: dict[str, set[float]] = {}
    for caution, rate_hz in found:
        if caution:
            rates_hz.setdefault(caution, set()).add(rate_hz)
    return {caution: f"At {_listed(rates)} Hz: {caution}" for caution, rates in rates_hz.items()}


def _listed(rates_hz: set[float]) -> str:
    return ", ".join(f"{rate_hz:g}" for rate_hz in sorted(rates_hz))
