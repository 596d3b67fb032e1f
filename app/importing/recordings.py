"""An outside recording as a session: read in place, or copied into a session folder."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from ...drivers.channels import POSTERIOR, find_channel, kinds_of, with_unit
from ...drivers.eeg.source import MIN_RATE_HZ
from ...drivers.files.appender import PADDING
from ...drivers.files.events import EventsTable, read_events
from ...drivers.files.pauses import marked_joins, with_joins
from ...drivers.files.readers import read_recording
from ...drivers.files.recording import Annotation, Recording, Span, blank
from ...dsp.arrays import Floats
from ...dsp.quality import usual_rms
from ...protocols.errors import InputError
from ...protocols.model import Analysis
from ..analysis.course import Course
from ..analysis.derivations import derivations, watched_channels
from ..analysis.photosensitivity import Evidence
from ..analysis.plausibility import implausible
from ..analysis.study import Block, EyeState, Study, parietal_sites, regular_flashes
from ..analysis.whole_recording import with_findings, with_scan
from ..store import own_annotations
from ..store.carried_record import CarriedRecord, read_record
from ..store.file_annotations import with_annotations
from ..store.folder import Session
from ..store.schema import Devices, Review, SessionInfo, Settings, Subject, stored_path
from ..version import software_version
from .broken_time import time_warnings
from .channel_choice import with_chosen_channels
from .flash_trains import starting_with
from .label_trains import label_warnings
from .labels import interpret
from .technicians_notes import kept_annotations, notes_to_export
from .trains import Found, NoTrainsError, find_trains

MAX_RATE_HZ, MAX_CHANNELS, MAX_DAYS = 32768.0, 1024, 14
_GAP_TEXTS = (own_annotations.GAP, PADDING, "BAD_ACQ_SKIP")


@dataclass(frozen=True)
class Reading:
    """The user's word on a recording, where the file's is missing or wrong."""

    channels: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None
    rate_hz: float | None = None
    events: EventsTable | None = None
    sync: str | None = None
    flashes: str | None = None  # the label of the channel or the marker that shows each flash

    def at_rate(self, rate_hz: float) -> "Reading":
        """With the table's sample numbers as times in a recording of that rate."""
        return replace(self, events=self.events.at_rate(rate_hz)) if self.events else self


def all_annotations(recording: Recording, table: EventsTable | None) -> list[Annotation]:
    """What both have stands once. What either repeats is repeated, since rounded flash marks must be counted."""
    return sorted((Counter(recording.annotations) | Counter(table.annotations if table else ())).elements())


def import_file(path: Path, reading: Reading, stream: str | None = None) -> Session:
    """A BIDS recording that shows no trains itself is read with the events file beside it."""
    recording = read_recording(path, rate_hz=reading.rate_hz, stream=stream)
    try:
        return import_recording(recording, reading)
    except NoTrainsError:
        beside = path.with_name(path.stem.removesuffix("_eeg") + "_events.tsv")
        if reading.events or not path.stem.endswith("_eeg") or not beside.is_file():
            raise
    return import_recording(recording, replace(reading, events=read_events(beside)))


def import_recording(recording: Recording, reading: Reading) -> Session:
    """A session with no folder, which reads the samples from the recording as it needs them."""
    files = (*recording.files, *(reading.events.files if reading.events else ()))
    recording, sites = prepared(recording, reading)
    reading = reading.at_rate(recording.rate_hz)
    marks = all_annotations(recording, reading.events)
    annotations = list(dict.fromkeys(marks))
    carried = [(a.onset_s, a.onset_s + a.duration_s) for a in annotations if a.text == own_annotations.JOIN]
    recording = with_joins(replace(recording, annotations=tuple(annotations)), [*marked_joins(annotations), *carried])
    recording = _with_marked_gaps(recording)
    warnings = (*recording.warnings, *time_warnings(recording, has_table=reading.events is not None))
    recording, record = _with_record(replace(recording, warnings=warnings))
    found = _trains(recording, marks, reading, record)
    blocks = tuple(_as_marked(block, annotations) for block in found.blocks)
    if record:
        blocks = _as_recorded(blocks, record.trains, are_the_users=bool(reading.events or reading.flashes))
    recording, unit_warnings = with_checked_unit(recording, sites, blocks)
    sync = find_channel(recording.channels, reading.sync) if reading.sync else None
    info = SessionInfo(
        software_version=software_version(),
        started=recording.started,
        subject=Subject(**asdict(recording.patient)),
        devices=Devices(source="file", source_name=recording.name),
        settings=Settings(
            parietal=parietal_sites(reading.channels),
            sites=sites,
            labels=tuple(channel.label for channel in recording.channels),
            kinds=kinds_of(recording.channels, sites),
            sync_channel=sync,
            analysis=_marked_analysis(annotations),
        ),
        simulated=any(note.text == own_annotations.SIMULATED for note in annotations),
        evidence=found.evidence,
        warnings=(*recording.warnings, *unit_warnings, *found.warnings, *label_warnings(annotations)),
        imported_from=tuple(dict.fromkeys(map(stored_path, files))),
    )
    eyes: list[tuple[float, EyeState]] = [
        (note.onset_s, state)
        for note in annotations
        if (label := interpret(note.text))
        and (state := label.meaning if label.meaning in ("open", "closed") else label.eyes)
    ]
    bad = tuple(
        (note.onset_s, note.onset_s + note.duration_s)
        for note in annotations
        if re.match(r"(?i)bad(?![a-z])", note.text)
        and note.duration_s
        and note.text not in _GAP_TEXTS
        and not own_annotations.is_structure(note.text)
    )
    kept = kept_annotations([note for note in annotations if not (record and note.text == own_annotations.PPR)])
    course = Course(
        simulated=info.simulated,
        evidence=found.evidence,
        warnings=info.warnings,
        watch=record.watch if record else None,
        watched_sites=tuple(watched_channels(recording.channels, sites)),
        derivations=derivations(recording.channels, sites),
    )
    study = Study(
        recording=recording,
        sites=sites,
        blocks=blocks,
        parietal=info.settings.parietal,
        settings=info.settings.analysis,
        eyes=tuple(eyes),
        excluded=bad,
        sync_channel=sync,
        course=course,
    )
    evidence = with_scan(record.evidence if record else Evidence(), study)
    return Session(
        folder=None,
        info=info,
        unreviewed=with_findings(with_annotations(study, kept), evidence),
        review=Review(),
        file_notes=notes_to_export(kept),
        file_annotations=kept,
        evidence=evidence,
    )


def _with_record(recording: Recording) -> tuple[Recording, CarriedRecord | None]:
    """The record that one of Photic's exports carries, or a warning where that cannot be used."""
    try:
        record = read_record(recording.annotations)
    except ValueError:
        warning = (
            "This export was cut, joined or damaged, so its PPRs are only annotations here and no sensitive range is "
            "given. Open the session itself, or a whole export."
        )
        return replace(recording, warnings=(*recording.warnings, warning)), None
    return recording, record.at_rate(recording.rate_hz) if record else None


def _trains(recording: Recording, marks: Sequence[Annotation], reading: Reading, record: CarriedRecord | None) -> Found:
    """A session that ended before its first whole train may still have a PPR to show."""
    try:
        return find_trains(recording, marks, reading.events, flashes=reading.flashes)
    except NoTrainsError:
        if record is None or reading.events or reading.flashes:
            raise
        return Found((), "the exported session's record", ())


def _as_recorded(blocks: Sequence[Block], trains: Sequence[Block], *, are_the_users: bool) -> tuple[Block, ...]:
    """With their series and eyes. Unless the user gave the trains, one too short to be found is put back."""
    known = [as_planned(block, trains) for block in blocks]
    for train in () if are_the_users else trains:
        if starting_with(train, blocks) is None:
            known.append(replace(train, flashes_s=regular_flashes(train.onset_s, train.duration_s, train.frequency_hz)))
    return tuple(sorted(known, key=lambda block: block.onset_s))


def as_planned(block: Block, logged: Sequence[Block]) -> Block:
    """With the series and the eyes of the logged train that starts with it. Any part of a control is one."""
    if any(train.is_covered and train.onset_s <= _middle_s(block) <= train.end_s for train in logged):
        block = replace(block, is_covered=True)
    same = starting_with(block, logged)
    return replace(block, series=same.series, planned_eyes=same.planned_eyes) if same else block


def _middle_s(block: Block) -> float:
    return block.onset_s + block.duration_s / 2


def prepared(recording: Recording, reading: Reading) -> tuple[Recording, dict[str, int]]:
    """The recording at its occipital channels' rate, with the user's unit and rate, and its sites."""
    if len(recording.channels) > MAX_CHANNELS or recording.duration_s > MAX_DAYS * 86400:
        raise InputError(
            f"{recording.name} has {len(recording.channels)} channels over {recording.duration_s / 86400:.1f} days; "
            f"the limits are {MAX_CHANNELS} and {MAX_DAYS}. Export the photic test alone."
        )
    recording, sites = with_chosen_channels(recording, reading.channels)
    rate_hz = recording.rate_hz if reading.rate_hz is None else reading.rate_hz
    if not 0.999 * MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{recording.name} is sampled at {rate_hz:g} Hz; Photic needs {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz. "
            "Export it at such a rate, or correct a wrong one with --rate."
        )
    if (stretch := recording.rate_hz / rate_hz) != 1:  # marks stay on their samples
        recording = replace(
            recording,
            rate_hz=rate_hz,
            annotations=tuple(
                Annotation(a.onset_s * stretch, a.duration_s * stretch, a.text) for a in recording.annotations
            ),
            gaps=tuple((from_s * stretch, to_s * stretch) for from_s, to_s in recording.gaps),
            joins=tuple((from_s * stretch, to_s * stretch) for from_s, to_s in recording.joins),
            at_rate=None,
        )
    recording = replace(recording, channels=with_unit(recording.channels, reading.unit))
    return recording, sites


def _with_marked_gaps(recording: Recording) -> Recording:
    spans = {
        (a.onset_s, a.onset_s + a.duration_s)
        for a in recording.annotations
        if a.text in _GAP_TEXTS and a.text != PADDING
    }
    end_s = min((a.onset_s for a in recording.annotations if a.text == PADDING), default=recording.duration_s)
    n_samples = min(recording.n_samples, round(end_s * recording.rate_hz))
    holes: dict[str, list[Span]] = {}
    for note in recording.annotations:
        if note.text.startswith(own_annotations.CHANNEL_GAP):
            holes.setdefault(note.text.removeprefix(own_annotations.CHANNEL_GAP), []).append(
                (note.onset_s, note.onset_s + note.duration_s)
            )

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        samples = recording.fetch(picks, start, stop)
        for row, pick in enumerate(picks):
            blank(samples[row : row + 1], holes.get(recording.channels[pick].label, ()), start, recording.rate_hz)
        return samples

    return replace(recording, n_samples=n_samples, fetch=fetch, gaps=tuple(sorted(spans | set(recording.gaps))))


def with_checked_unit(
    recording: Recording, sites: Mapping[str, int], blocks: Sequence[Block]
) -> tuple[Recording, list[str]]:
    """A unit that is missing or cannot be right is treated as unknown, and said to be."""
    picks = [sites[site] for site in POSTERIOR if site in sites]
    if any(recording.channels[pick].uv_per_unit is None for pick in picks):
        problem = f"{recording.name} states no voltage unit; give it with --unit V, mV, uV or nV."
    else:
        spans = [
            (block.span[0], min(block.span[1], block.span[0] + 40)) for block in blocks[:: max(1, len(blocks) // 5)]
        ]
        sizes = [usual_rms(recording.read_span(picks, span)[1], recording.rate_hz) for span in spans]
        known = [size for size in sizes if size is not None]
        if not known or (problem := implausible(float(np.median(known)))) is None:
            return recording, []
    channels = tuple(replace(channel, unit="") for channel in recording.channels)
    return replace(recording, channels=channels), [f"{problem} Until then no amplitude is given."]


def _as_marked(block: Block, annotations: Sequence[Annotation]) -> Block:
    """A file that Photic wrote states its own baselines, relaxations, controls, stops and exclusions."""
    for note in annotations:
        if not note.text.startswith("Photic "):
            continue
        if note.text == own_annotations.BASELINE and abs(note.onset_s + note.duration_s - block.onset_s) < 0.1:
            block = replace(block, baseline_s=min(note.duration_s, block.onset_s))
        elif note.text == own_annotations.RELAXATION and abs(note.onset_s - block.end_s) < 0.1:
            block = replace(block, relaxation_s=note.duration_s)
        elif note.text == own_annotations.COVERED and block.onset_s - 0.1 < note.onset_s < _middle_s(block):
            block = replace(block, is_covered=True)
        elif block.onset_s - 0.01 <= note.onset_s <= block.end_s and block.status != "excluded":
            for status, prefix in own_annotations.STATUS_PREFIXES.items():
                if note.text.startswith(prefix.strip()):
                    block = replace(block, status=status, status_reason=note.text[len(prefix) :] or None)
    return block


def _marked_analysis(annotations: Sequence[Annotation]) -> Analysis:
    for note in annotations:
        if note.text.startswith(own_annotations.ANALYSIS):
            try:
                return Analysis.model_validate_json(note.text.removeprefix(own_annotations.ANALYSIS))
            except ValueError:
                break
    return Analysis()
