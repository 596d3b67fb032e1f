"""What every export of a session's signals holds: its channels, the flash channel, and annotations."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ...drivers.channel_kinds import ChannelKind
from ...drivers.channels import Channel, bipolar_channels, kind_of, kinds_of, match_sites
from ...drivers.electrodes import derivation_of
from ...drivers.files.recording import Annotation, Recording
from ...dsp.arrays import Floats, bridge
from ..analysis.derivations import set_aside, why_sides_differ
from ..analysis.study import Study
from . import own_annotations
from .schema import FLASH_CHANNEL

if TYPE_CHECKING:
    import mne


def annotated(
    study: Study,
    file_notes: Sequence[Annotation],
    started: datetime | None,
    record: Sequence[Annotation],
    *,
    anonymize: bool,
) -> Recording:
    """Sites are labelled as such, so that the export reads without a channel map."""
    recording, labelled = study.recording, _labelled(study)
    picks = [n for n, channel in enumerate(recording.channels) if channel.label.lower() != FLASH_CHANNEL.lower()]
    channels = [labelled[pick] for pick in picks]
    flashes_s = [flash_s for block in study.blocks for flash_s in block.flashes_s]
    lit = np.array(
        [sample for flash_s in flashes_s for sample in own_annotations.flash_samples(flash_s, recording.rate_hz)], int
    )

    def fetch(wanted: Sequence[int], start: int, stop: int) -> Floats:
        out = np.zeros((len(wanted), stop - start))
        rows = [row for row, number in enumerate(wanted) if number < len(picks)]
        if rows:
            out[rows] = recording.fetch([picks[wanted[row]] for row in rows], start, stop)
        if len(picks) in wanted:
            out[list(wanted).index(len(picks)), lit[(lit >= start) & (lit < stop)] - start] = 1
        return out

    notes = [*_annotations(study, file_notes, anonymize), *record]
    return Recording(
        name=recording.name,
        rate_hz=recording.rate_hz,
        n_samples=recording.n_samples,
        channels=(*channels, Channel(FLASH_CHANNEL, "", auxiliary=True)),
        fetch=fetch,
        annotations=tuple(sorted(note for note in notes if 0 <= note.onset_s <= recording.duration_s)),
        gaps=recording.gaps,
        joins=recording.joins,
        started=None if anonymize else started,
    )


def _labelled(study: Study) -> list[Channel]:
    """The channels with their kinds, under labels that lead a reader to the same sites. A derivation stays one."""
    recorded, sites = study.recording.channels, {number: site for site, number in study.sites.items()}
    bipolar, unlike_sides = bipolar_channels(recorded), why_sides_differ(recorded, study.sites)
    labels: dict[int, str] = {}
    for number, site in sites.items():
        found = derivation_of(recorded[number].label)
        if number in bipolar:
            labels[number] = bipolar[number].name
        else:
            keeps_reference = unlike_sides and site in ("O1", "O2")
            labels[number] = f"{site}-{found.second}" if keeps_reference and found and found.second else site
    for number, channel in enumerate(recorded):
        if number not in sites:
            is_rival = channel.label in labels.values() or (number not in bipolar and derivation_of(channel.label))
            labels[number] = set_aside(channel.label, number) if is_rival else channel.label
    channels = [
        replace(channel, label=labels[number], rate_hz=None, stated_kind=kind)
        for number, (channel, kind) in enumerate(zip(recorded, kinds_of(recorded, study.sites), strict=True))
    ]
    while preferred := set(match_sites(channels, {}).values()) - set(sites):  # to the derivations that were used
        for number in preferred:
            channels[number] = replace(channels[number], label=set_aside(labels[number], number))
    return channels


def _annotations(study: Study, file_notes: Sequence[Annotation], anonymize: bool) -> list[Annotation]:
    course = study.course
    found = own_annotations.analysis(study.settings)
    if course.simulated:
        found.append(Annotation(0.0, 0.0, own_annotations.SIMULATED))
    for block in study.blocks:
        found += own_annotations.opening(block)
        found += [own_annotations.train_end(block), own_annotations.relaxation(block)]
        prefix = own_annotations.STATUS_PREFIXES.get(block.status)
        if prefix:
            reason = "" if anonymize else block.status_reason or ""
            found.append(Annotation(block.flashes_s[-1], 0.0, (prefix + reason).strip()))
    found += [own_annotations.eyes(time_s, state) for time_s, state in study.eyes]
    found += [Annotation(from_s, to_s - from_s, own_annotations.GAP) for from_s, to_s in study.recording.gaps]
    found += [Annotation(from_s, to_s - from_s, own_annotations.JOIN) for from_s, to_s in study.recording.joins]
    found += [Annotation(from_s, to_s - from_s, own_annotations.EXCLUDED) for from_s, to_s in study.excluded]
    last_s = max(0, study.recording.n_samples - 1) / study.recording.rate_hz
    for ppr in course.pprs:
        found.append(Annotation(min(max(0.0, ppr.time_s), last_s), 0.0, own_annotations.PPR))
        if ppr.time_s > last_s:
            found.append(_note(ppr.time_s, f"PPR {ppr.number}", last_s))
    found += [_note(stop.time_s, f"Stop: {stop.cause if anonymize else stop.text}", last_s) for stop in course.stops]
    if anonymize:
        return found
    found += [_note(note.time_s, note.text, last_s) for note in course.notes]
    found += [_note(ppr.time_s, ppr.details, last_s) for ppr in course.pprs if ppr.details]
    texts = {note.text for note in found}
    return found + [note for note in file_notes if note.text not in texts]


def _note(time_s: float, text: str, last_s: float) -> Annotation:
    """No format holds an annotation beyond its samples, so a later one stands on the last and says its time."""
    if time_s > last_s:
        text = f"(at {time_s:.1f} s, after the last sample) {text}"
    return Annotation(min(max(0.0, time_s), last_s), 0.0, own_annotations.NOTE + text)


def _mne_type(channel: Channel) -> str:
    """A file's own trigger is `misc`, so that `mne.find_events` takes the flash channel."""
    kind = kind_of(channel)
    return kind.value if channel.uv_per_unit and kind not in (ChannelKind.TRIGGER, ChannelKind.OTHER) else "misc"


def to_raw(recording: Recording) -> "mne.io.BaseRaw":
    """An `annotated` recording in memory, in volts, with its gaps bridged."""
    import mne

    in_volts = np.array([channel.uv_per_unit is not None for channel in recording.channels])
    kinds: Any = [_mne_type(channel) for channel in recording.channels[:-1]] + ["stim"]
    info = mne.create_info([channel.label for channel in recording.channels], recording.rate_hz, kinds)
    samples = bridge(recording.read(range(len(kinds)), 0, recording.n_samples))
    raw = mne.io.RawArray(samples * np.where(in_volts, 1e-6, 1.0)[:, None], info, verbose="error")
    notes = recording.annotations
    annotations = mne.Annotations([a.onset_s for a in notes], [a.duration_s for a in notes], [a.text for a in notes])
    return raw.set_annotations(annotations, emit_warning=False)
