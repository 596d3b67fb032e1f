"""Choosing among a recording's evidence of trains, and laying out their blocks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...drivers.channels import list_labels
from ...drivers.files.events import EventsTable
from ...drivers.files.recording import Annotation, Recording, Span
from ...protocols.errors import InputError
from ..analysis.study import Block, baseline_within
from . import evidence
from .label_trains import train_of_span, trains_of_labels
from .labels import interpret

MAX_TRAINS = 2000
LONGEST_TRAIN_S = 600.0
_MATCH_S = 1.5
_LISTED = 10


class NoTrainsError(InputError):
    """The window offers to type the trains in."""


@dataclass(frozen=True)
class Found:
    blocks: tuple[Block, ...]
    evidence: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Source:
    name: str
    trains: tuple[Block, ...]
    doubt: str | None = None  # why it is not trusted, and so not used


def train_sources(
    recording: Recording, annotations: Sequence[Annotation], table: EventsTable | None, *, flashes: str | None = None
) -> list[Source]:
    """Every source of trains, the best first."""
    return [Source(name, tuple(trains)) for name, trains in _sources(recording, annotations, table).items()]


def find_trains(
    recording: Recording, annotations: Sequence[Annotation], table: EventsTable | None, *, flashes: str | None = None
) -> Found:
    """`annotations` are the recording's and the table's together."""
    sources = _sources(recording, annotations, table)
    if not sources:
        texts = Counter(" ".join(note.text.split())[:40] for note in annotations)
        held = ", ".join(f"{text!r} ({count})" for text, count in texts.most_common(12)) or "none"
        raise NoTrainsError(
            f"No flash trains were found in {recording.name} ({recording.duration_s:.0f} s). Its channels are: "
            f"{list_labels(recording.channels)}. Its annotations are: {held}. List the trains in a table with "
            "the columns onset, duration and frequency_hz, and give it with --events FILE."
        )
    (name, trains), *others = sources.items()
    if len(trains) > MAX_TRAINS:
        raise InputError(f"{name} shows {len(trains)} trains; the limit is {MAX_TRAINS}. List fewer with --events.")
    warnings = []
    for other, theirs in others:
        warnings += _disagreements(name, trains, other, theirs[:MAX_TRAINS])
    if not (table and table.trains):
        labelled = sources.get("the labels", [])
        trains = [_refined(train, labelled, recording.rate_hz) for train in trains]
    inside = [cut for train in trains if (cut := _within(train, recording))]
    if not inside:
        raise InputError(
            f"Every train in {name} lies outside the {recording.duration_s:.1f} s of {recording.name}. "
            "Give onsets in seconds from the recording's start."
        )
    if outside := len(trains) - len(inside):
        warnings.append(f"{outside} of the trains in {name} lie outside the recording and were left out.")
    return Found(_laid_out(inside, recording.duration_s), name, tuple(warnings))


def _sources(
    recording: Recording, annotations: Sequence[Annotation], table: EventsTable | None
) -> dict[str, list[Block]]:
    """Each kind of evidence that shows trains, the best first."""
    listed = sorted(table.trains if table else (), key=lambda train: train.onset_s)
    for first, second in pairwise(listed):
        if second.onset_s < first.onset_s + first.duration_s - 0.01:
            raise InputError(
                f"In the events table the trains at {first.onset_s:g} s and {second.onset_s:g} s overlap. "
                "Check that onset and duration are in seconds and that no row stands twice."
            )
    sources = {
        "the events table": [train_of_span(t.frequency_hz, t.onset_s, t.duration_s) for t in listed[: MAX_TRAINS + 1]]
    }
    gates: list[Span] = []
    for number in evidence.flash_channels(recording):
        flashes_s, spans, resolution_s = evidence.channel_pulses(recording, number)
        sources[f"the channel {recording.channels[number].label!r}"] = evidence.trains_of_flashes(
            flashes_s, resolution_s
        )
        gates += spans
    marks_s = [note.onset_s for note in annotations if (label := interpret(note.text)) and label.meaning == "flash"]
    sources["the flash marks"] = evidence.trains_of_flashes(np.array(marks_s), max(0.002, 1 / recording.rate_hz))
    labelled = trains_of_labels(annotations, gates)
    for name, trains in list(sources.items())[1:]:
        # A few even pulses occur by chance, and slow ones pace hyperventilation: those need a label.
        sources[name] = [
            train
            for train in trains
            if (len(train.flashes_s) >= 5 and train.frequency_hz > 0.9 and train.duration_s > 0.5)
            or _match(train, labelled)
            or train.onset_s < 1.5 / train.frequency_hz < 0.5
        ]
    sources["the labels"] = labelled
    return {name: trains for name, trains in sources.items() if trains}


def _match(train: Block, others: Sequence[Block]) -> Block | None:
    nearest = min(others, key=lambda other: abs(other.onset_s - train.onset_s), default=None)
    return nearest if nearest and abs(nearest.onset_s - train.onset_s) <= _MATCH_S else None


def _disagreements(name: str, trains: Sequence[Block], other: str, theirs: Sequence[Block]) -> list[str]:
    found = []
    for train in trains:
        where = f"At {train.onset_s:.1f} s, {train.frequency_hz:g} Hz was taken from {name}"
        if (match := _match(train, theirs)) is None:
            found.append(f"{where}; nothing starts there in {other}.")
        elif abs(match.frequency_hz - train.frequency_hz) > 0.1:
            found.append(f"{where}, against {match.frequency_hz:g} Hz in {other}.")
        elif (
            match.end_known
            and max(abs(match.onset_s - train.onset_s), abs(match.end_s - train.end_s)) > 0.25 + 1 / train.frequency_hz
        ):
            found.append(f"{where}; it runs from {match.onset_s:.1f} to {match.end_s:.1f} s in {other}.")
    found += [
        f"At {train.onset_s:.1f} s, {train.frequency_hz:g} Hz in {other} is not in {name} and was left out."
        for train in theirs
        if _match(train, trains) is None
    ]
    more = [f"There are {len(found) - _LISTED} more disagreements with {other}."] * (len(found) > _LISTED)
    return found[:_LISTED] + more


def _refined(train: Block, labelled: Sequence[Block], rate_hz: float) -> Block:
    """A label that agrees with the flashes is more exact than their samples; no label may mean no start."""
    label = _match(train, labelled)
    if label is None and train.onset_s < 1.2 / train.frequency_hz:
        return replace(
            train, status="cut", status_reason="The train was running when the recording began.", start_known=False
        )
    if label is None or abs(label.frequency_hz - train.frequency_hz) > min(0.09, 0.01 * label.frequency_hz):
        return train
    shift_s = label.onset_s - train.onset_s if abs(label.onset_s - train.onset_s) <= 0.6 / rate_hz else 0.0
    flashes_s = tuple(flash_s + shift_s for flash_s in train.flashes_s)
    return replace(train, frequency_hz=label.frequency_hz, onset_s=train.onset_s + shift_s, flashes_s=flashes_s)


def _within(train: Block, recording: Recording) -> Block | None:
    """The part of a train that the recording holds."""
    limit_s = min(recording.duration_s, max(0.0, train.onset_s) + LONGEST_TRAIN_S)
    flashes_s = tuple(flash_s for flash_s in train.flashes_s if 0 <= flash_s < limit_s)
    if not flashes_s:
        return None
    onset_s, end_s = flashes_s[0], min(train.end_s, limit_s)
    if train.onset_s < 0:
        train = replace(
            train, status="cut", status_reason="The train was running when the recording began.", start_known=False
        )
    if train.end_s > limit_s - 1 / recording.rate_hz:
        cause = (
            "The recording ends"
            if limit_s == recording.duration_s
            else f"The limit of {LONGEST_TRAIN_S:g} s is reached"
        )
        train = replace(train, status="cut", status_reason=f"{cause} during the train.", end_known=False)
    return replace(train, onset_s=onset_s, duration_s=round(end_s - onset_s, 9), flashes_s=flashes_s)


def _laid_out(trains: Sequence[Block], duration_s: float) -> tuple[Block, ...]:
    """Share the dark time between trains out as relaxation and baseline."""
    ends_s = [0.0, *(train.end_s for train in trains)]
    baselines_s = [baseline_within(train.onset_s - end_s) for train, end_s in zip(trains, ends_s, strict=False)]
    starts_s = [*(train.onset_s - b for train, b in zip(trains, baselines_s, strict=True)), duration_s]
    blocks = []
    for index, train in enumerate(trains):
        block = replace(
            train, baseline_s=baselines_s[index], relaxation_s=max(0.0, min(20.0, starts_s[index + 1] - train.end_s))
        )
        if index and not trains[index - 1].end_known:
            block = replace(block, notes=("The last train's end is not marked, so this baseline may have been lit.",))
        blocks.append(block if train.end_known else replace(block, relaxation_s=0.0))
    return tuple(blocks)
