"""Channels, their units and kinds, and which of them stands for each electrode site."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from ..protocols.errors import InputError
from .channel_kinds import SPARE_INPUT, VITAL_SIGNS, ChannelKind, is_other_measure, kind_named
from .electrodes import FRONTAL as FRONTAL
from .electrodes import OCCIPITAL, POSTERIOR, SITES, Derivation, are_comparable, bipolar_among, derivation_of, place_of
from .electrodes import site_of as site_of

MICROVOLTS = "uV"
_SLOWEST_EEG_HZ = 50.0
_USUAL_PARTNERS = ("P3", "P4", "P7", "P8")  # of O1 and O2 in a bipolar montage, in the order of choice
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str = MICROVOLTS  # of the stored numbers; empty where the device or file does not say
    auxiliary: bool = False  # a trigger, an accelerometer: known to be no electrode
    rate_hz: float | None = None  # set where the file stores it at another rate than the recording's
    full_scale: float | None = None  # the largest magnitude it can take, where known
    stated_kind: ChannelKind | None = None  # the file's or the device's word; `kind_of` also reads the label
    marked_bad: bool = False  # by the file

    @cached_property
    def uv_per_unit(self) -> float | None:
        """Microvolts in one stored unit; None where that is no known voltage."""
        return uv_per_unit(self.unit)


def uv_per_unit(unit: str) -> float | None:
    """None for what is no voltage, or is not understood."""
    text = unit.strip().lower()
    for spelling, plain in (("µ", "u"), ("μ", "u"), ("мк", "u"), ("м", "m"), ("в", "v")):
        text = text.replace(spelling, plain)
    match = re.fullmatch(r"([a-z]*?)[\s_-]?v(?:olts?)?", text)
    return _PREFIXES.get(match[1]) if match else None


def kind_of(channel: Channel) -> ChannelKind:
    """From the channel alone; `kinds_of` also weighs the others. Many files state EEG for all, so that counts least."""
    if channel.stated_kind not in (None, ChannelKind.EEG):
        return channel.stated_kind
    named, is_measure = kind_named(channel.label), is_other_measure(channel.unit)
    if named and (named is ChannelKind.ECG or not derivation_of(channel.label)):
        return ChannelKind.OTHER if is_measure and named is not ChannelKind.TRIGGER else named
    return ChannelKind.OTHER if channel.auxiliary or is_measure else ChannelKind.EEG


def kinds_of(channels: Sequence[Channel], sites: Mapping[str, int]) -> tuple[ChannelKind, ...]:
    """Each channel's kind. What stands for a site is EEG, whatever its label."""
    others = (*oximeters(channels), *_spare_inputs(channels))
    known = dict.fromkeys(others, ChannelKind.OTHER) | dict.fromkeys(sites.values(), ChannelKind.EEG)
    return tuple(known.get(number) or kind_of(channel) for number, channel in enumerate(channels))


def _spare_inputs(channels: Sequence[Channel]) -> list[int]:
    """The channels that bear the name of a socket, such as X2 or E, where electrodes bear those of their sites."""
    if sum(derivation_of(channel.label) is not None for channel in channels) < 2:
        return []
    return [
        number
        for number, channel in enumerate(channels)
        if SPARE_INPUT.fullmatch(channel.label.strip()) and kind_of(channel) is ChannelKind.EEG
    ]


def oximeters(channels: Sequence[Channel]) -> list[int]:
    """The channels labelled just O2 whose unit, rate or neighbours show that it means oxygen."""

    def is_bare(channel: Channel) -> bool:
        return channel.label.strip(" .").lower() in SITES

    def is_oxygen(number: int) -> bool:
        channel = channels[number]
        eeg = [other for n, other in enumerate(channels) if n != number and derivation_of(other.label)]
        beside = [*channels[max(0, number - 1) : number], *channels[number + 1 : number + 2]]
        has_rival = any(site_of(other.label) == "O2" for other in eeg)
        is_odd = bool(eeg) and not any(map(is_bare, eeg))
        among_vitals = any(VITAL_SIGNS.search(other.label) for other in beside)
        return (
            is_other_measure(channel.unit)
            or (channel.rate_hz or _SLOWEST_EEG_HZ) < _SLOWEST_EEG_HZ
            or (bool(eeg) and not channel.uv_per_unit and all(other.uv_per_unit for other in eeg))
            or (is_odd and (len(eeg) > 1 or among_vitals))
            or (has_rival and among_vitals and not any(site_of(other.label) not in (None, "O2") for other in beside))
        )

    return [n for n, channel in enumerate(channels) if channel.label.strip().lower() == "o2" and is_oxygen(n)]


def bipolar_channels(channels: Sequence[Channel]) -> dict[int, Derivation]:
    """By channel number, the EEG that was recorded between two scalp sites."""
    return bipolar_among([channel.label if kind_of(channel) is ChannelKind.EEG else "" for channel in channels])


def referential_channels(channels: Sequence[Channel]) -> dict[str, list[int]]:
    """For each site, the channels that record it against a reference."""
    bipolar = bipolar_channels(channels)
    found: dict[str, list[int]] = {}
    for number, (channel, kind) in enumerate(zip(channels, kinds_of(channels, {}), strict=True)):
        if kind is ChannelKind.EEG and number not in bipolar and (derivation := derivation_of(channel.label)):
            found.setdefault(derivation.first, []).append(number)
    return found


def with_unit(channels: Sequence[Channel], unit: str | None) -> tuple[Channel, ...]:
    """The channels with the user's word for their unit in place of the device's or the file's."""
    if unit is None:
        return tuple(channels)
    if uv_per_unit(unit) is None:
        raise InputError(f"--unit {unit} is not a unit of voltage. Use V, mV, uV or nV.")
    return tuple(
        channel
        if channel.auxiliary or (channel.stated_kind is ChannelKind.OTHER and is_other_measure(channel.unit))
        else replace(channel, unit=unit)
        for channel in channels
    )


def parse_channel_map(text: str) -> dict[str, str]:
    """`O1=7,Oz=8` -> {site: label}."""
    mapping = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        name, _, label = (part.strip() for part in pair.partition("="))
        site = SITES.get(name.lower())
        if site is None or not label or site in mapping:
            raise InputError(
                f"--channels: {pair.strip()!r} cannot be used. Give each 10-10 site once, as site=label: "
                "O1=7,Oz=8,O2=9."
            )
        mapping[site] = label
    return mapping


def find_channel(channels: Sequence[Channel], label: str) -> int:
    """A channel by its label, or else by its position counted from 1."""
    labels = [channel.label.strip() for channel in channels]
    for same in (str, str.casefold):
        matches = [index for index, name in enumerate(labels) if same(name) == same(label.strip())]
        if len(matches) == 1:
            return matches[0]
        if matches:
            positions = " or ".join(str(index + 1) for index in matches)
            raise InputError(f"Several channels are labelled {label!r}. Give a position: {positions}.")
    if label.isdecimal() and 1 <= int(label) <= len(channels):
        return int(label) - 1
    raise InputError(f"There is no channel {label!r}. The channels are: {list_labels(channels)}.")


def match_sites(channels: Sequence[Channel], mapping: Mapping[str, str], flat: Collection[int] = ()) -> dict[str, int]:
    """{site: channel number}: the user's map, then the labels. A map of posterior sites is the whole set.

    Bipolar channels stand for the occipital sites only where no referential one does. The `flat` ones come last.
    """
    sites = {site: find_channel(channels, label) for site, label in mapping.items()}
    if len(set(sites.values())) < len(sites):
        raise InputError("--channels gives one channel to two sites. Give each site its own channel.")
    closed = POSTERIOR if any(site in POSTERIOR for site in sites) else ()
    free = {
        site: unused
        for site, numbers in referential_channels(channels).items()
        if site not in (*closed, *sites) and (unused := [n for n in numbers if n not in sites.values()])
    }
    found = _best_referential(channels, free, flat)
    posterior = [number for site, number in found.items() if site in POSTERIOR]
    if not closed and all(number in flat for number in posterior):
        pairs = {n: pair for n, pair in bipolar_channels(channels).items() if n not in sites.values()}
        bipolar = _best_bipolar(pairs, flat)
        if bipolar and (not posterior or any(number not in flat for number in bipolar.values())):
            return sites | bipolar
    return sites | found


def _best_referential(
    channels: Sequence[Channel], candidates: Mapping[str, Sequence[int]], flat: Collection[int]
) -> dict[str, int]:
    """Of several for one site: a live one, at the recording's rate, comparable across the sides, and else the first."""

    def faults(*numbers: int) -> tuple[int, int]:
        return sum(n in flat for n in numbers), sum(bool(channels[n].rate_hz) for n in numbers)

    found = {site: min(numbers, key=faults) for site, numbers in candidates.items()}
    if "O1" in found and "O2" in found:
        found["O1"], found["O2"] = min(
            product(candidates["O1"], candidates["O2"]),
            key=lambda pair: (faults(*pair), not are_comparable(channels[pair[0]].label, channels[pair[1]].label)),
        )
    return found


def _best_bipolar(pairs: Mapping[int, Derivation], flat: Collection[int]) -> dict[str, int]:
    """A derivation for O1 and one for O2, mirror images if there are any. O1-O2 is of neither side."""

    def ending_at(site: str) -> dict[int, Derivation]:
        turned = {n: pair.reversed() if pair.first == site else pair for n, pair in pairs.items()}
        return {n: pair for n, pair in turned.items() if pair.second == site and pair.first not in ("O1", "O2")}

    def rank(number: int, pair: Derivation) -> tuple[bool, bool, int]:
        partner = place_of(pair.first)
        return number in flat, pair != pairs[number], (*_USUAL_PARTNERS, partner).index(partner)

    left, right = ending_at("O1"), ending_at("O2")
    if left and right:
        best = min(
            product(left, right),
            key=lambda both: (
                sum(number in flat for number in both),
                not left[both[0]].mirrors(right[both[1]]),
                rank(both[0], left[both[0]]),
                rank(both[1], right[both[1]]),
            ),
        )
        return dict(zip(("O1", "O2"), best, strict=True))
    site = next((site for site in ("O1", "O2", "Oz") if ending_at(site)), None)
    return {site: min(ending_at(site).items(), key=lambda item: rank(*item))[0]} if site in OCCIPITAL else {}


def require_posterior(sites: Mapping[str, int], channels: Sequence[Channel], origin: str) -> None:
    """Refuse a source with no posterior site. `origin` is what the message calls it."""
    if not any(site in sites for site in POSTERIOR):
        across = [pair.name for pair in bipolar_channels(channels).values() if pair.first in OCCIPITAL]
        why_not = f" ({across[0]} cancels what the two sides share)" if across else ""
        raise InputError(
            f"{origin} has no channel labelled O1, Oz or O2{why_not}. Its channels are: {list_labels(channels)}. "
            "Say which are occipital, as in --channels O1=LABEL,Oz=LABEL,O2=LABEL."
        )


def list_labels(channels: Sequence[Channel]) -> str:
    labels = [channel.label for channel in channels]
    return ", ".join(labels[:80]) + (f" and {len(labels) - 80} more" if len(labels) > 80 else "")
