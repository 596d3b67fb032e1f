"""Channels, their units, and the electrode sites that their labels name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from ..protocols.errors import InputError

MICROVOLTS = "uV"
OCCIPITAL = ("O1", "Oz", "O2")
POSTERIOR = (*OCCIPITAL, "POz", "PO3", "PO4", "PO7", "PO8", "Iz")
FRONTAL = ("Fp1", "Fpz", "Fp2", "AF7", "AF8", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8")
_ROWS = ("Fp", "AF", "F", "FC", "FT", "C", "T", "CP", "TP", "P", "PO", "O", "I")
_SITES = {f"{row}{place}".lower(): f"{row}{place}" for row in _ROWS for place in ("z", *range(1, 11))}
_LABEL = re.compile(r"(?:eeg[\s_:.-]*)?([a-z]{1,2}(?:10|[1-9z]))(?:(?:[am][12]|ref|avg?|le|cz)?\W*|[\W_].*)")
_NOT_EEG = re.compile(r"%|\b(?:sat|flow|resp|gas|insp|exp)")
_CYRILLIC_LOOKALIKES = str.maketrans("орстам", "opctam")
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}


class ChannelKind(Enum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    TRIGGER = "trigger"
    OTHER = "other"


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str = MICROVOLTS  # of the stored numbers; empty where the device or file does not say
    auxiliary: bool = False  # a trigger, an accelerometer: known to be no electrode
    rate_hz: float | None = None  # set where the file stores it at another rate than the recording's
    full_scale: float | None = None  # the largest magnitude it can take, where known
    stated_kind: ChannelKind | None = None  # the file's or the device's word; `kind_of` also reads the label

    @property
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


def is_ecg(channel: Channel) -> bool:
    return bool(re.search(r"(?i)(?<![a-z])(?:e[ck]g|экг)", channel.label))


def kind_of(channel: Channel) -> ChannelKind:
    if channel.stated_kind not in (None, ChannelKind.EEG):
        return channel.stated_kind
    if is_ecg(channel):
        return ChannelKind.ECG
    return ChannelKind.OTHER if channel.auxiliary else ChannelKind.EEG


def with_unit(channels: Sequence[Channel], unit: str | None) -> tuple[Channel, ...]:
    """The channels with the user's word for their unit in place of the device's or the file's."""
    if unit is None:
        return tuple(channels)
    if uv_per_unit(unit) is None:
        raise InputError(f"--unit {unit} is not a unit of voltage. Use V, mV, uV or nV.")
    return tuple(channel if channel.auxiliary else replace(channel, unit=unit) for channel in channels)


def site_of(label: str) -> str | None:
    """O2 for `EEG O2-Ref` or `O2..`; PO2 for `PO2`; None for `SaO2`."""
    text = label.strip().lower().translate(_CYRILLIC_LOOKALIKES)
    match = _LABEL.fullmatch(text)
    return _SITES.get(match[1]) if match and not _NOT_EEG.search(text) else None


def parse_channel_map(text: str) -> dict[str, str]:
    """`O1=7,Oz=8` -> {site: label}."""
    mapping = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        name, _, label = (part.strip() for part in pair.partition("="))
        site = _SITES.get(name.lower())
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


def match_sites(channels: Sequence[Channel], mapping: Mapping[str, str]) -> dict[str, int]:
    """{site: channel number}: the user's map, then the labels. A map of posterior sites is the whole set."""
    sites = {site: find_channel(channels, label) for site, label in mapping.items()}
    if len(set(sites.values())) < len(sites):
        raise InputError("--channels gives one channel to two sites. Give each site its own channel.")
    closed = POSTERIOR if any(site in POSTERIOR for site in sites) else ()
    for index, channel in enumerate(channels):
        site = site_of(channel.label)
        if site and site not in closed and not channel.auxiliary and index not in sites.values():
            sites.setdefault(site, index)
    return sites


def require_posterior(sites: Mapping[str, int], channels: Sequence[Channel], origin: str) -> None:
    """Refuse a source with no posterior site. `origin` is what the message calls it."""
    if not any(site in sites for site in POSTERIOR):
        raise InputError(
            f"{origin} has no channel labelled O1, Oz or O2. Its channels are: {list_labels(channels)}. "
            "Say which are occipital, as in --channels O1=LABEL,Oz=LABEL,O2=LABEL."
        )


def list_labels(channels: Sequence[Channel]) -> str:
    labels = [channel.label for channel in channels]
    return ", ".join(labels[:80]) + (f" and {len(labels) - 80} more" if len(labels) > 80 else "")
