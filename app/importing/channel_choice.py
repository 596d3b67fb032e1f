"""Choosing which of an outside recording's channels stand for the electrode sites."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...drivers.channel_kinds import ChannelKind
from ...drivers.channels import (
    bipolar_channels,
    find_channel,
    kind_of,
    kinds_of,
    match_sites,
    referential_channels,
    require_posterior,
)
from ...drivers.electrodes import OCCIPITAL, POSTERIOR
from ...drivers.files.recording import Recording
from ...dsp.arrays import Floats
from ...protocols.errors import InputError
from ..analysis.derivations import site_warnings

_LOOKS, _LOOK_S = 12, 1.0
_FLAT_UV = 0.2  # standard deviation; an amplifier's own noise is larger


def with_chosen_channels(recording: Recording, mapping: Mapping[str, str]) -> tuple[Recording, dict[str, int]]:
    """The recording at its occipital channels' rate, with each channel's kind stated, and its sites."""
    as_stored = recording.channels
    recording, bad = _without_bad_channels(recording, mapping)
    sites = match_sites(recording.channels, mapping, _flat_rivals(recording))
    if bad and not sites.keys() & POSTERIOR and match_sites(as_stored, mapping).keys() & POSTERIOR:
        raise InputError(
            f"{recording.name} marks all its occipital channels as bad ({bad}). "
            "To use them all the same, name them, as in --channels O1=LABEL,O2=LABEL."
        )
    require_posterior(sites, recording.channels, recording.name)
    kinds, as_read = kinds_of(recording.channels, sites), recording
    lead = recording.channels[next(sites[site] for site in POSTERIOR if site in sites)]
    if lead.rate_hz and recording.at_rate:
        recording = recording.at_rate(lead.rate_hz)
    other = [site for site, number in sites.items() if recording.channels[number].rate_hz]
    sites = {site: number for site, number in sites.items() if site not in other}
    channels = tuple(replace(c, stated_kind=kind) for c, kind in zip(recording.channels, kinds, strict=True))
    recording = _in_one_direction(replace(recording, channels=channels), sites)
    labelled = [replace(c, label=new.label) for c, new in zip(as_read.channels, recording.channels, strict=True)]
    warnings = site_warnings(labelled, sites, mapping)
    if bad:
        warnings.append(f"Left out, as the file marks them as bad: {bad}. To use one, name it with --channels.")
    if other:
        warnings.append(f"Left out, as stored at another rate than {lead.label}: {', '.join(other)}.")
    return replace(recording, warnings=(*recording.warnings, *warnings)), sites


def _without_bad_channels(recording: Recording, mapping: Mapping[str, str]) -> tuple[Recording, str]:
    """EEG that is marked as bad stops being EEG, unless the user gave it a site. Also gives the labels."""
    mapped = {find_channel(recording.channels, label) for label in mapping.values()}
    channels, labels = list(recording.channels), []
    for number, channel in enumerate(recording.channels):
        if channel.marked_bad and number not in mapped and kind_of(channel) is ChannelKind.EEG:
            channels[number] = replace(channel, stated_kind=ChannelKind.OTHER)
            labels.append(channel.label.strip())
    return replace(recording, channels=tuple(channels)), ", ".join(labels)


def _flat_rivals(recording: Recording) -> set[int]:
    """Of the channels between which there is a choice, those that hold no signal for most of the recording."""
    referential = referential_channels(recording.channels)
    picks = {number for numbers in referential.values() if len(numbers) > 1 for number in numbers}
    bipolar = bipolar_channels(recording.channels)
    if occipital := {n for n, pair in bipolar.items() if pair.first in OCCIPITAL or pair.second in OCCIPITAL}:
        picks |= occipital | {number for site in POSTERIOR for number in referential.get(site, ())}
    if not picks or not recording.n_samples:
        return set()
    numbers, n_live = sorted(picks), np.zeros(len(picks))
    least = np.array([_FLAT_UV if recording.channels[number].uv_per_unit else 0.0 for number in numbers])
    for start_s in np.linspace(0, max(0.0, recording.duration_s - _LOOK_S), _LOOKS).tolist():
        samples = np.ma.masked_invalid(recording.read_span(numbers, (start_s, start_s + _LOOK_S))[1])
        n_live += np.ma.filled((samples.std(axis=1) > least) & (samples.max(axis=1) > samples.min(axis=1)), False)
    return {number for number, count in zip(numbers, n_live, strict=True) if count <= n_live.max() / 2}


def _in_one_direction(recording: Recording, sites: Mapping[str, int]) -> Recording:
    """Beside T5-O1, O2-T6 becomes T6-O2: with opposite signs the two sides would cancel where they are combined."""
    bipolar = bipolar_channels(recording.channels)
    pairs = {site: bipolar[sites[site]] for site in ("O1", "O2") if sites.get(site) in bipolar}
    starting = [site for site, pair in pairs.items() if pair.first == site]
    if len(starting) != 1 or not any(pair.second == site for site, pair in pairs.items()):
        return recording
    number, label = sites[starting[0]], pairs[starting[0]].reversed().name
    channels = list(recording.channels)
    warning = f"{channels[number].label.strip()} was inverted to {label}, to run the same way as the other side."
    channels[number] = replace(channels[number], label=label)

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        return recording.fetch(picks, start, stop) * np.where(np.array(picks) == number, -1.0, 1.0)[:, None]

    return replace(
        recording, channels=tuple(channels), fetch=fetch, at_rate=None, warnings=(*recording.warnings, warning)
    )
