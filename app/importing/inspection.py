"""What Photic sees in a recording and what it would use, also where the recording cannot be analysed."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from pydantic import BaseModel, ConfigDict

from ...drivers.channels import POSTERIOR, kinds_of, match_sites
from ...drivers.files.recording import Annotation, Recording
from ...protocols.errors import InputError
from ..analysis.study import Block, Study
from ..store.folder import Session
from .broken_time import time_warnings
from .labels import Label, interpret
from .recordings import Reading, all_annotations, prepared
from .train_sources import MAX_TRAINS, train_sources

MAX_TEXTS = 500
MAX_TEXT_CHARACTERS = 300


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True)


class Need(Enum):
    """What a recording may lack, so that the user has to say it."""

    CHANNELS = "channels"
    TRAINS = "trains"
    UNIT = "unit"


class SeenChannel(_Value):
    number: int  # from 1, as --channels takes it
    label: str
    type: str
    unit: str | None  # as the file states it
    rate_hz: float
    site: str | None


class SeenText(_Value):
    """All the annotations that have one text."""

    text: str
    count: int
    first_s: float
    meaning: str | None
    frequency_hz: float | None
    unknown_words: tuple[str, ...]


class SeenTrain(_Value):
    onset_s: float
    duration_s: float
    frequency_hz: float
    n_flashes: int
    remark: str | None


class SeenSource(_Value):
    name: str
    doubt: str | None  # why it is not used
    warnings: tuple[str, ...]
    n_trains: int
    trains: tuple[SeenTrain, ...]  # the first MAX_TRAINS


class Used(_Value):
    """What the analysis would be given."""

    channels: dict[str, str]  # {site: label}, for the sites that are tested for driving
    source: str | None
    trains: tuple[SeenTrain, ...]
    warnings: tuple[str, ...]


class Inspection(_Value):
    """What `photic inspect --json` prints. Times count from the recording's first sample."""

    format: int = 1
    name: str
    duration_s: float
    rate_hz: float
    gaps_s: tuple[tuple[float, float], ...]
    joins_s: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...]  # about the file itself
    channels: tuple[SeenChannel, ...]
    annotations: tuple[SeenText, ...]  # at most MAX_TEXTS, those with a meaning first
    n_annotation_texts: int
    sources: tuple[SeenSource, ...]
    missing: tuple[Need, ...]
    used: Used | None
    refusal: str | None  # why `used` is None


@dataclass(frozen=True, kw_only=True)
class Inspected:
    """An inspection, with what is needed to draw the recording and to go on to its analysis."""

    inspection: Inspection
    recording: Recording
    sites: Mapping[str, int]
    trains: tuple[Block, ...]  # those that would be used, or else the best source's
    session: Session | None


def inspect_recording(stated: Recording, reading: Reading, open_session: Callable[[], Session]) -> Inspected:
    """`stated` is the recording as its file has it. `open_session` opens it as the analysis does, and may refuse."""
    session, refusal = None, None
    try:
        session = open_session()
    except InputError as error:
        refusal = str(error)
    study = session.study if session else None
    recording, sites = (study.recording, study.sites) if study else _as_far_as_possible(stated, reading)
    reading = reading.at_rate(recording.rate_hz)
    as_read = _as_far_as_possible(stated, reading)[0] if study else recording  # a session holds each mark only once
    repeated = [note for note, count in Counter(as_read.annotations).items() for _ in range(count - 1)]
    once = tuple(dict.fromkeys(recording.annotations))
    annotations = all_annotations(replace(recording, annotations=(*once, *repeated)), reading.events)
    try:
        sources = train_sources(recording, annotations, reading.events, flashes=reading.flashes)
    except InputError as error:  # a wrong option must not hide what the file itself shows
        refusal = refusal if session else refusal or str(error)
        sources = []
        with contextlib.suppress(InputError):
            sources = train_sources(recording, annotations, None, flashes=None)
    trusted = [source.trains for source in sources if source.trains and not source.doubt]
    trains = study.blocks if study else tuple(trusted[0][:MAX_TRAINS] if trusted else ())
    texts = _seen_texts(annotations, reading.flashes)
    inspection = Inspection(
        name=stated.name,
        duration_s=recording.duration_s,
        rate_hz=recording.rate_hz,
        gaps_s=recording.gaps,
        joins_s=recording.joins,
        warnings=(*stated.warnings, *time_warnings(as_read, has_table=reading.events is not None)),
        channels=_seen_channels(stated, sites),
        annotations=tuple(texts[:MAX_TEXTS]),
        n_annotation_texts=len(texts),
        sources=tuple(
            SeenSource(
                name=source.name,
                doubt=source.doubt or None,
                warnings=tuple(source.warnings),
                n_trains=len(source.trains),
                trains=tuple(map(seen_train, source.trains[:MAX_TRAINS])),
            )
            for source in sources
        ),
        missing=_missing(recording, sites, trains, reading, is_checked=study is not None),
        used=_used(study) if study else None,
        refusal=refusal,
    )
    return Inspected(inspection=inspection, recording=recording, sites=sites, trains=trains, session=session)


def is_sure(session: Session) -> bool:
    """Whether the recording was read without a guess that the user should look at first."""
    study = session.study
    return (
        not study.course.warnings
        and all(map(study.in_microvolts, study.main_sites))
        and all(block.start_known and block.end_known for block in study.blocks)
    )


def seen_train(block: Block) -> SeenTrain:
    return SeenTrain(
        onset_s=block.onset_s,
        duration_s=block.duration_s,
        frequency_hz=block.frequency_hz,
        n_flashes=len(block.flashes_s),
        remark=" ".join(filter(None, (block.status_reason, *block.notes))) or None,
    )


def _as_far_as_possible(stated: Recording, reading: Reading) -> tuple[Recording, Mapping[str, int]]:
    """The recording and its sites, without the options that it is refused with."""
    with contextlib.suppress(InputError):
        return prepared(stated, reading)
    for mapping in (reading.channels, {}):
        with contextlib.suppress(InputError):
            return stated, match_sites(stated.channels, mapping)
    return stated, {}


def _seen_channels(stated: Recording, sites: Mapping[str, int]) -> tuple[SeenChannel, ...]:
    site_at, kinds = {number: site for site, number in sites.items()}, kinds_of(stated.channels, sites)
    return tuple(
        SeenChannel(
            number=number + 1,
            label=channel.label,
            type=str(kinds[number].value),
            unit=channel.unit or None,
            rate_hz=channel.rate_hz or stated.rate_hz,
            site=site_at.get(number),
        )
        for number, channel in enumerate(stated.channels)
    )


def _seen_texts(annotations: Sequence[Annotation], flashes: str | None) -> list[SeenText]:
    """Those with a meaning come first, so that no limit on a listing hides them behind remarks."""
    onsets_s: dict[str, list[float]] = defaultdict(list)
    for note in annotations:
        onsets_s[note.text].append(note.onset_s)
    texts = []
    for text, times_s in onsets_s.items():
        is_named = flashes is not None and text.casefold().split() == flashes.casefold().split()
        label = Label("flash") if is_named else interpret(text)
        texts.append(
            SeenText(
                text=text[:MAX_TEXT_CHARACTERS],
                count=len(times_s),
                first_s=min(times_s),
                meaning=label.meaning if label else None,
                frequency_hz=label.frequency_hz if label else None,
                unknown_words=tuple(label.unknown_words) if label else (),
            )
        )
    # A marker that nobody understood, but that stands at every flash, is the one to name with --flashes.
    return sorted(texts, key=lambda seen: (0, 0, seen.first_s) if seen.meaning else (1, -seen.count, seen.first_s))


def _missing(
    recording: Recording, sites: Mapping[str, int], trains: Sequence[Block], reading: Reading, *, is_checked: bool
) -> tuple[Need, ...]:
    """`is_checked` says that the recording already has the user's unit, or none where that was implausible."""
    posterior = [recording.channels[sites[site]] for site in POSTERIOR if site in sites]
    if posterior:
        lacks_unit = any(channel.uv_per_unit is None for channel in posterior)
    else:
        lacks_unit = all(channel.uv_per_unit is None for channel in recording.channels)
    lacks = {
        Need.CHANNELS: not posterior,
        Need.TRAINS: not trains,
        Need.UNIT: lacks_unit and (is_checked or reading.unit is None),
    }
    return tuple(need for need, is_lacking in lacks.items() if is_lacking)


def _used(study: Study) -> Used:
    return Used(
        channels={site: study.recording.channels[study.sites[site]].label for site in study.tested_sites},
        source=study.course.evidence or None,
        trains=tuple(map(seen_train, study.blocks)),
        warnings=tuple(study.course.warnings),
    )
