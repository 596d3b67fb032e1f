"""EEG as clinicians read it: left above right, and front to back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import combinations, pairwise

import numpy as np

from ....drivers.channel_kinds import ChannelKind
from ....drivers.channels import Channel, bipolar_channels, kinds_of
from ....drivers.electrodes import NEWER_NAMES, ROWS, Derivation, derivation_of, place_of
from ....dsp.arrays import Floats


class Montage(Enum):
    LONGITUDINAL = "Longitudinal bipolar"
    TRANSVERSE = "Transverse bipolar"
    AVERAGE = "Average reference"
    AS_RECORDED = "As recorded"


_CHAINS = {
    Montage.LONGITUDINAL: ("Fp1 F7 T3 T5 O1", "Fp2 F8 T4 T6 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"),
    Montage.TRANSVERSE: ("Fp1 Fp2", "F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6", "O1 Oz O2"),
}
_OF_THE_BODY = (ChannelKind.EEG, ChannelKind.ECG, ChannelKind.EOG, ChannelKind.EMG)


@dataclass(frozen=True)
class Trace:
    """One channel less the mean of some others, by their numbers in the recording."""

    label: str
    channel: int
    reference: tuple[int, ...] = ()
    kind: ChannelKind = ChannelKind.EEG

    @property
    def is_ecg(self) -> bool:
        """The ECG is many times larger than EEG, so it needs a scale of its own."""
        return self.kind is ChannelKind.ECG


def traces(montage: Montage, channels: Sequence[Channel], sites: Mapping[str, int]) -> list[Trace]:
    """From whatever sites there are, with the ECG last. Empty where they are too few for this montage.

    A channel that is bipolar already is shown as it is, and only channels of one reference are subtracted.
    """
    kinds, bipolar = kinds_of(channels, sites), bipolar_channels(channels)
    referential = {site: number for site, number in sites.items() if number not in bipolar}
    names = {number: site for site, number in referential.items()}
    recorded = [
        Trace(names.get(number, channel.label), number, kind=kinds[number])
        for number, channel in enumerate(channels)
        if kinds[number] in _OF_THE_BODY
    ]
    if montage is Montage.AS_RECORDED:
        return recorded
    if montage is Montage.AVERAGE:
        found = _against_average(referential)
    elif len(referential) < len(sites):
        found = _already_bipolar(_CHAINS[montage], bipolar)
    else:
        found = _bipolar(_CHAINS[montage], referential)
    found = [trace for trace in found if _has_one_reference(trace, channels)]
    return [*found, *[trace for trace in recorded if trace.is_ecg][:1]] if found else []


def best_bipolar(channels: Sequence[Channel], sites: Mapping[str, int]) -> tuple[Montage, list[Trace]]:
    """The longitudinal montage, or the nearest that these sites allow. A bipolar recording is shown whole."""
    bipolar = set(bipolar_channels(channels))
    required = bipolar if bipolar & set(sites.values()) else set()
    for montage in (Montage.LONGITUDINAL, Montage.TRANSVERSE):
        found = traces(montage, channels, sites)
        if sum(not trace.is_ecg for trace in found) > 2 and required <= set(channels_needed(found)):
            return montage, found
    return Montage.AS_RECORDED, traces(Montage.AS_RECORDED, channels, sites)


def channels_needed(shown: Sequence[Trace]) -> list[int]:
    return sorted({number for trace in shown for number in (trace.channel, *trace.reference)})


def derive(shown: Sequence[Trace], samples: Floats) -> Floats:
    """(traces, n) from the (channels, n) samples of `channels_needed`. A missing sample is left out of an average."""
    rows = {number: row for row, number in enumerate(channels_needed(shown))}
    means: dict[tuple[int, ...], Floats | float] = {(): 0.0}
    for reference in {trace.reference for trace in shown} - {()}:
        members = samples[[rows[number] for number in reference]]
        if len(reference) == 1:  # a bipolar pair, for which the general way costs ten times as much
            means[reference] = members[0]
            continue
        n_known = np.isfinite(members).sum(axis=0)
        means[reference] = np.where(n_known, np.nansum(members, axis=0) / np.maximum(n_known, 1), np.nan)
    return np.array([samples[rows[trace.channel]] - means[trace.reference] for trace in shown], samples.dtype)


def _bipolar(chains: Sequence[str], sites: Mapping[str, int]) -> list[Trace]:
    """A chain steps over a site that is missing."""
    pairs: dict[tuple[str, str], None] = {}
    for chain in chains:
        names = (site if site in sites else NEWER_NAMES.get(site, site) for site in chain.split())
        pairs |= dict.fromkeys(pairwise(name for name in names if name in sites))
    return [Trace(f"{first}-{second}", sites[first], (sites[second],)) for first, second in pairs]


def _already_bipolar(chains: Sequence[str], recorded: Mapping[int, Derivation]) -> list[Trace]:
    """The recorded derivations that lie along the chains, in the chains' order."""
    by_places = {(place_of(pair.first), pair.reference): Trace(pair.name, n) for n, pair in recorded.items()}
    links = (link for chain in chains for link in combinations(map(place_of, chain.split()), 2))
    return [by_places[way] for a, b in links for way in ((a, b), (b, a)) if way in by_places]


def _has_one_reference(trace: Trace, channels: Sequence[Channel]) -> bool:
    """O1-A1 less O2-A2 is not O1-O2."""
    found = (derivation_of(channels[number].label) for number in (trace.channel, *trace.reference))
    return len({derivation.reference for derivation in found if derivation and derivation.second}) <= 1


def _against_average(sites: Mapping[str, int]) -> list[Trace]:
    if len(sites) < 3:
        return []
    everything = tuple(sorted(sites.values()))
    return [Trace(f"{site}-Avg", sites[site], everything) for site in sorted(sites, key=_place)]


def _place(site: str) -> tuple[int, int, int]:
    """The left side, the midline, then the right; each from front to back."""
    site = NEWER_NAMES.get(site, site)
    row = site.rstrip("z0123456789")
    number = 0 if site.endswith("z") else int(site[len(row) :])
    return (1 if number == 0 else 0 if number % 2 else 2), ROWS.index(row), -number
