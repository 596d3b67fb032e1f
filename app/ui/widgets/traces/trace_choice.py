"""Which traces a choice in the montage list stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

from .....drivers.channels import FRONTAL, POSTERIOR, Channel
from ....analysis.derivations import derivations
from ....analysis.views.montages import Montage, Trace, channels_needed, traces
from ....store.schema import FLASH_CHANNEL


class Region(Enum):
    """A few sites, as recorded."""

    OCCIPITAL = "Occipital"
    WITH_FRONTAL = "With frontal"


_SITES = {Region.OCCIPITAL: POSTERIOR[:3], Region.WITH_FRONTAL: (*FRONTAL[:3], *POSTERIOR)}


@dataclass(frozen=True)
class Shown:
    traces: tuple[Trace, ...]
    remark: str = ""  # where they are less than, or other than, what was chosen


def shown_for(chosen: Montage | Region, channels: Sequence[Channel], sites: Mapping[str, int]) -> Shown:
    if chosen is Montage.AS_RECORDED:
        return Shown(_as_recorded(channels, sites))
    if isinstance(chosen, Region):
        derived = derivations(channels, sites)
        found = tuple(Trace(derived.get(site) or site, sites[site]) for site in _SITES[chosen] if site in sites)
        return Shown(found or _as_recorded(channels, sites))
    if not (found := tuple(traces(chosen, channels, sites))):
        cause = "The EEG is bipolar, and does not give" if derivations(channels, sites) else "Too few sites for"
        remark = f"{cause} the {chosen.value.lower()} montage. The channels are shown as recorded."
        return Shown(_as_recorded(channels, sites), remark)
    used = channels_needed(found)
    unused = [trace.label for trace in traces(Montage.AS_RECORDED, channels, sites) if trace.channel not in used]
    return Shown(found, f"Not in this montage: {', '.join(unused)}" if unused else "")


def _as_recorded(channels: Sequence[Channel], sites: Mapping[str, int]) -> tuple[Trace, ...]:
    """With the auxiliary channels too, so that a sync pulse can be checked."""
    named = {trace.channel: trace for trace in traces(Montage.AS_RECORDED, channels, sites)}
    return tuple(
        named.get(number, Trace(channel.label, number))
        for number, channel in enumerate(channels)
        if channel.label != FLASH_CHANNEL
    )
