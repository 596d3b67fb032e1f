"""Everything in a recording that shows trains, and how far each is believed."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...drivers.channels import list_labels
from ...drivers.files.events import MAX_TRAINS, EventsTable
from ...drivers.files.recording import Annotation, Recording
from ...dsp.flashes.rounded_marks import counted_trains, rounding_s
from ...protocols.errors import InputError
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block
from . import false_trains
from .flash_channels import Shown, read_channel
from .flash_trains import convincing, crowded_strays, trains_of_flashes
from .label_trains import train_of_span, trains_of_labels
from .labels import interpret
from .shared_channels import flashes_by_labels

LABELS = "the labels"
_LAMP = re.compile(
    r"photic|photo(?!pl)|foto(?!pl)|фото|flash|strob|blitz|光刺激|闪光|(?<![a-zа-я])(?:pho|phot|lamp|sli|ips|фс)(?![a-zа-я])",
    re.IGNORECASE,
)
_TRIGGER = re.compile(r"trig|^sti(?:m|\s*\d|$)|^status$|^marker|^sync", re.IGNORECASE)
_MARKER_TYPE = re.compile(r"^(?:stimulus|response|comment|event)/")
_MANY_STRAYS = 10
_JITTERS_S = (0.008, 0.016)
_NOTES_LISTED = 10
_COARSEST_MARKS_S = 0.11


@dataclass(frozen=True)
class Source:
    name: str
    trains: tuple[Block, ...]
    doubt: str | None = None  # why it is not trusted, and so not used
    warnings: tuple[str, ...] = ()  # what must be said if it is used


def train_sources(
    recording: Recording, annotations: Sequence[Annotation], table: EventsTable | None, *, flashes: str | None = None
) -> list[Source]:
    """Every source of trains, the best first and the doubted last. `flashes` names a channel or a marker."""
    named, marker_s = _named(recording, annotations, flashes) if flashes is not None else ([], [])
    lamps, triggers = _channels(recording, _LAMP, named), _channels(recording, _TRIGGER, named)
    triggers = [number for number in triggers if number not in lamps]
    labels = list(dict.fromkeys(annotations))
    ungated = trains_of_labels(labels)
    shown = {n: read_channel(recording, n, ungated, is_shared=n not in lamps) for n in (*named, *lamps, *triggers)}
    labelled = trains_of_labels(labels, [gate for channel in shown.values() for gate in channel.gates])
    if not any(false_trains.bear_out(channel.trains, labelled) for channel in shown.values()):
        tried = flashes_by_labels(recording, labelled, list(shown))
        shown, triggers = shown | tried, [*triggers, *tried]

    def of_channels(numbers: Sequence[int]) -> list[Source]:
        return [
            source
            for number in numbers
            for source in _of_channel(
                recording, number, shown[number], labelled, named=number in named, generic=number in triggers
            )
        ]

    chosen = of_channels(named)
    if marker_s:
        chosen.append(_of_marks(f"the marker {flashes!r}", marker_s, recording, labelled))
    if flashes is not None and not any(source.trains or source.doubt for source in chosen):
        chosen = [Source(f"{flashes!r}, named with --flashes,", (), doubt="it shows no evenly spaced flashes")]
    marks_s = _onsets_s(note for note in annotations if (label := interpret(note.text)) and label.meaning == "flash")
    sources = [
        _of_table(table),
        *chosen,
        *of_channels(lamps),
        _of_marks("the flash marks", marks_s if marks_s != marker_s else [], recording, labelled),
        *of_channels(triggers),
        Source(LABELS, tuple(labelled)),
    ]
    return sorted((s for s in sources if s.trains or s.doubt), key=lambda source: source.doubt is not None)


def list_annotations(annotations: Sequence[Annotation]) -> str:
    """The commonest texts, each with its count."""
    texts = Counter(" ".join(note.text.split())[:40] for note in annotations)
    return ", ".join(f"{text!r} ({count})" for text, count in texts.most_common(12)) or "none"


def _onsets_s(marks: Iterable[Annotation]) -> list[float]:
    """A time stands as often as one text does there: two texts at one time tell of the same flash."""
    counts: Counter[float] = Counter()
    for mark, count in Counter(marks).items():
        counts[mark.onset_s] = max(counts[mark.onset_s], count)
    return sorted(counts.elements())


def _channels(recording: Recording, pattern: re.Pattern[str], named: Sequence[int]) -> list[int]:
    return [
        n for n, channel in enumerate(recording.channels) if pattern.search(channel.label.strip()) and n not in named
    ]


def _named(recording: Recording, annotations: Sequence[Annotation], name: str) -> tuple[list[int], list[float]]:
    """The channels of that name and the times of the markers, by the strictest spelling that finds any."""

    def squeezed(text: str) -> str:
        return "".join(text.casefold().split())

    for spelt in (str.strip, squeezed, lambda text: _MARKER_TYPE.sub("", squeezed(text))):
        wanted = spelt(name)
        numbers = [number for number, channel in enumerate(recording.channels) if spelt(channel.label) == wanted]
        times_s = _onsets_s(note for note in annotations if spelt(note.text) == wanted)
        if numbers or times_s:
            return numbers, times_s
    raise InputError(
        f"--flashes: {recording.name} has no channel or marker {name!r}. Its channels are: "
        f"{list_labels(recording.channels)}. Its markers are: {list_annotations(annotations)}."
    )


def _of_table(table: EventsTable | None) -> Source:
    listed = sorted(table.trains if table else (), key=lambda train: train.onset_s)
    for first, second in pairwise(listed):
        if second.onset_s < first.onset_s + first.duration_s - 0.01:
            raise InputError(
                f"In the events table the trains at {first.onset_s:g} s and {second.onset_s:g} s overlap. "
                "Check that onset and duration are in seconds and that no row stands twice."
            )
    trains = (train_of_span(row.frequency_hz, row.onset_s, row.duration_s) for row in listed[: MAX_TRAINS + 1])
    return Source("the events table", tuple(trains))


def _of_marks(name: str, marks_s: Sequence[float], recording: Recording, labelled: Sequence[Block]) -> Source:
    """Marks that software sent are jittered, so they are read more loosely if that leaves far fewer out."""
    if grain_s := rounding_s(np.array(marks_s), 1 / recording.rate_hz):
        return _of_rounded_marks(name, marks_s, grain_s, 1 / recording.rate_hz)

    def read(resolution_s: float) -> tuple[int, list[Block]]:
        trains = trains_of_flashes(np.array(marks_s), resolution_s, joins=recording.joins)
        return len(set(marks_s)) - sum(len(train.flashes_s) for train in trains), trains

    strays, trains = read(max(0.002, 1 / recording.rate_hz))
    if strays > _MANY_STRAYS:
        looser = min(map(read, _JITTERS_S), key=lambda reading: reading[0] + 5 * len(reading[1]))
        if looser[0] < 0.3 * strays and len(looser[1]) <= len(trains):
            strays, trains = looser
    kept = convincing(trains, labelled)
    doubt = false_trains.doubt_of_unsteady(kept, labelled)
    crowded = crowded_strays(np.unique(marks_s), trains, max(_JITTERS_S))
    return Source(name, tuple(kept), doubt, _of_strays(name, crowded, kept))


def _of_rounded_marks(name: str, marks_s: Sequence[float], grain_s: float, sample_s: float) -> Source:
    """Coarser marks cannot place a train's ends, since rounding down and to the nearest look alike."""
    rounded = f"rounded to {grain_s:.2g} s"
    if shared := sum(count for count in Counter(marks_s).values() if count > 1):
        rounded += f" ({shared} marks share a time with another)"
    counted = counted_trains(np.array(marks_s), grain_s, sample_s) if grain_s < _COARSEST_MARKS_S else None
    if not counted or not all(MIN_RATE_HZ <= train.rate_hz <= MAX_RATE_HZ for train in counted):
        return Source(name, (), f"the times seem {rounded}, too coarse to show each train's rate and flashes")
    doubt = f"each flash, and so any latency or onset, may be off by {grain_s:.2g} s"
    note = f"The rate was counted from rounded marks; {doubt}."
    trains = (replace(train_of_span(t.rate_hz, t.onset_s, t.count / t.rate_hz), notes=(note,)) for t in counted)
    return Source(name, tuple(trains), None, (f"The times of {name} are {rounded}. The rates were counted; {doubt}.",))


def _of_strays(name: str, strays: int, trains: Sequence[Block]) -> tuple[str, ...]:
    if strays < max(_MANY_STRAYS, 0.02 * sum(len(train.flashes_s) for train in trains)):
        return ()
    return (f"{strays} pulses in {name} keep no steady rate and were left out; a train may be missing.",)


def _of_channel(
    recording: Recording, number: int, shown: Shown, labelled: Sequence[Block], *, named: bool, generic: bool
) -> list[Source]:
    """The channel's trains, and apart from them what was taken for something else."""
    name = f"the channel {recording.channels[number].label!r}"
    calibration = "every channel carries the same wave, as in a calibration"
    aside = [Source(f"the signal at {t.onset_s:.1f} s in {name}", (t,), calibration) for t in shown.calibration]
    if not shown.trains:
        return aside
    trains = tuple(_with_doubts_noted(train, name, shown, labelled) for train in shown.trains)
    warnings = [*_of_strays(name, shown.crowded_strays, trains)]
    if generic and not labelled:
        warnings.append(f"Nothing says that the pulses in {name} are flashes. If they are, name it with --flashes.")
    doubt = _doubt(shown, labelled, recording.duration_s, generic=generic)
    if named and doubt and not labelled:  # the user's word stands where nothing else speaks
        warnings.append(f"The flashes were taken from {name} as asked, although {doubt}.")
        doubt = None
    noted = [f"At {train.onset_s:.1f} s: {note}" for train in trains for note in train.notes]
    warnings += noted[:_NOTES_LISTED]
    if len(noted) > _NOTES_LISTED:
        warnings.append(f"{len(noted) - _NOTES_LISTED} more such notes stand with their trains.")
    return [Source(name, trains, doubt, tuple(warnings)), *aside]


def _doubt(shown: Shown, labelled: Sequence[Block], duration_s: float, *, generic: bool) -> str | None:
    trains = shown.trains
    if any(false_trains.is_clock(t, duration_s) and not false_trains.confirmed(t, labelled) for t in trains):
        return "its pulses run through the whole recording, as a clock's do"
    if not all(false_trains.confirmed(label, trains) for label in labelled):
        if any(false_trains.alias_hz(train, shown.rate_hz) for train in (*trains, *labelled)):
            return (
                f"it is sampled at {shown.rate_hz:g} Hz, too slow to show every rate, and the labels disagree with it"
            )
        if shown.one_sample_wide and (false_trains.misses_flashes(trains, labelled) or any(t.notes for t in trains)):
            return "its pulses fall between samples, and the labels disagree with it"
    if generic and (doubt := false_trains.doubt_of_trigger(trains, shown.strays, labelled, duration_s)):
        return doubt
    return false_trains.doubt_of_unsteady(trains, labelled)


def _with_doubts_noted(train: Block, name: str, shown: Shown, labelled: Sequence[Block]) -> Block:
    if false_trains.confirmed(train, labelled):
        return train
    notes = list(train.notes)
    if other_hz := false_trains.alias_hz(train, shown.rate_hz):
        notes.append(
            f"The rate may be {train.frequency_hz:g} or {other_hz:g} Hz: {name} is sampled at {shown.rate_hz:g} Hz, "
            "too slow to show which."
        )
    if shown.analog and false_trains.may_be_mains(train, shown.duty):
        notes.append(f"This may be mains hum in {name}, and no flashes.")
    return replace(train, notes=tuple(notes))
