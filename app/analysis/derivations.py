"""What the channels that stand for the sites really record, and what follows from that."""

import re
from collections.abc import Collection, Mapping, Sequence

from ...drivers.channel_kinds import ChannelKind, is_other_measure
from ...drivers.channels import Channel, bipolar_channels, kinds_of, oximeters, referential_channels
from ...drivers.electrodes import are_comparable, derivation_of

_SET_ASIDE = re.compile(r"^Ch\d+ ")


def set_aside(label: str, number: int) -> str:
    """A label under which the channel is not taken for a site when its file is read."""
    return f"Ch{number + 1} {label}"


def derivations(channels: Sequence[Channel], sites: Mapping[str, int]) -> dict[str, str]:
    """{site: label} of the sites for which a bipolar channel stands."""
    bipolar = bipolar_channels(channels)
    return {site: channels[number].label.strip() for site, number in sites.items() if number in bipolar}


def why_sides_differ(channels: Sequence[Channel], sites: Mapping[str, int]) -> str | None:
    """The reason, if O1 and O2 are both there but cannot be compared."""
    if "O1" not in sites or "O2" not in sites:
        return None
    left, right = (channels[sites[site]].label.strip() for site in ("O1", "O2"))
    return None if are_comparable(left, right) else f"{left} and {right} are not mirror images"


def watched_channels(channels: Sequence[Channel], sites: Mapping[str, int]) -> dict[str, int]:
    """{name: channel number} for the watch: the sites, or in a mostly bipolar recording all EEG of known place."""
    derived = derivations(channels, sites)
    if not derived and len(bipolar_channels(channels)) <= len(sites):
        return dict(sites)
    watched = {site: number for site, number in sites.items() if site not in derived}
    kinds = kinds_of(channels, sites)
    for number in (*(sites[site] for site in derived), *range(len(channels))):
        is_usable = kinds[number] is ChannelKind.EEG and not channels[number].rate_hz
        if is_usable and number not in watched.values() and (name := _place_name(channels[number].label)):
            watched.setdefault(name, number)
    return dict(sorted(watched.items(), key=lambda item: item[1]))


def _place_name(label: str) -> str | None:
    """P3-O1 for `EEG P3-O1`; the label itself where only its second electrode is on the scalp, as in A1-T3."""
    label = _SET_ASIDE.sub("", label).strip()
    if found := derivation_of(label):
        return found.name
    return label if derivation_of(label.partition("-")[2]) else None


def site_warnings(channels: Sequence[Channel], sites: Mapping[str, int], mapped: Collection[str]) -> list[str]:
    """What was chosen or guessed in matching the sites. `mapped` are those that the user gave."""
    warnings = []
    if derived := derivations(channels, sites):
        meanings = ", ".join(f"{site} stands for {label}" for site, label in derived.items())
        warnings.append(
            f"The EEG is bipolar: {meanings}. Sizes are differences between two electrodes, and cannot be "
            "compared with those of a referential recording."
        )
    if reason := why_sides_differ(channels, sites):
        warnings.append(f"The sides are not compared, because {reason}.")
    rivals = referential_channels(channels)
    if twice := [site for site in sites if site not in (*mapped, *derived) and len(rivals.get(site, ())) > 1]:
        used = ", ".join(f"channel {sites[site] + 1} ({channels[sites[site]].label.strip()})" for site in twice)
        names = " and ".join(filter(None, (", ".join(twice[:-1]), twice[-1])))
        verb = "stands" if len(twice) == 1 else "stand"
        often = "twice" if all(len(rivals[site]) == 2 for site in twice) else "more than once"
        warnings.append(
            f"{names} {verb} {often} among the channels. Used: {used}. "
            "To use others, give their positions with --channels."
        )
    warnings += [
        f"Channel {number + 1} (O2) was taken for oxygen, not EEG. If it is EEG, name it with --channels."
        for number in oximeters(channels)
        if number not in sites.values() and not is_other_measure(channels[number].unit)
    ]
    return warnings
