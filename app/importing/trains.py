"""Choosing among a recording's evidence of trains, and laying out their blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...drivers.channels import list_labels
from ...drivers.files.events import MAX_TRAINS, EventsTable
from ...drivers.files.recording import Annotation, Recording
from ...protocols.errors import InputError
from ..analysis.study import Block, baseline_within
from .flash_trains import starting_with
from .train_sources import LABELS, Source, list_annotations, train_sources

__all__ = ["LONGEST_TRAIN_S", "MAX_TRAINS", "Found", "NoTrainsError", "Source", "find_trains", "train_sources"]

LONGEST_TRAIN_S = 600.0
_LISTED = 10


class NoTrainsError(InputError):
    """The window offers to type the trains in."""


@dataclass(frozen=True)
class Found:
    blocks: tuple[Block, ...]
    evidence: str
    warnings: tuple[str, ...]


def find_trains(
    recording: Recording, annotations: Sequence[Annotation], table: EventsTable | None, *, flashes: str | None = None
) -> Found:
    """`annotations` are the recording's and the table's together; `flashes` names a channel or a marker."""
    sources = train_sources(recording, annotations, table, flashes=flashes)
    trusted = [source for source in sources if source.doubt is None]
    doubts = [f"{s.name[0].upper()}{s.name[1:]} was not used: {s.doubt}." for s in sources if s.doubt][:_LISTED]
    if not trusted:
        causes = (*doubts, *recording.warnings[:_LISTED])
        raise NoTrainsError(
            f"No flash trains were found in {recording.name} ({recording.duration_s:.0f} s). "
            f"{''.join(f'{cause} ' for cause in causes)}Its channels are: {list_labels(recording.channels)}. "
            f"Its annotations are: {list_annotations(annotations)}. Name the channel or marker that shows each flash "
            "with --flashes LABEL, or list the trains in a table with the columns onset, duration and frequency_hz, "
            "and give it with --events FILE."
        )
    best, *others = trusted
    name, trains = best.name, best.trains
    if len(trains) > MAX_TRAINS:
        raise InputError(f"{name} shows {len(trains)} trains; the limit is {MAX_TRAINS}. List fewer with --events.")
    warnings = []
    for other in others:
        warnings += _disagreements(name, trains, other.name, other.trains[:MAX_TRAINS])
    if not (table and table.trains):
        warnings += [*best.warnings, *doubts]
        labelled = next((source.trains for source in trusted if source.name == LABELS), ())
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


def _disagreements(name: str, trains: Sequence[Block], other: str, theirs: Sequence[Block]) -> list[str]:
    found = []
    for train in trains:
        where = f"At {train.onset_s:.1f} s, {train.frequency_hz:g} Hz was taken from {name}"
        if (match := starting_with(train, theirs)) is None:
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
        if starting_with(train, trains) is None
    ]
    if len(found) > _LISTED:
        return [*found[:_LISTED], f"There are {len(found) - _LISTED} more disagreements with {other}."]
    return found


def _refined(train: Block, labelled: Sequence[Block], rate_hz: float) -> Block:
    """A label that agrees with the flashes is more exact than their samples; no label may mean no start."""
    label = starting_with(train, labelled)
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
            note = "The last train's end is not marked, so this baseline may have been lit."
            block = replace(block, notes=(*block.notes, note))
        blocks.append(block if train.end_known else replace(block, relaxation_s=0.0))
    return tuple(blocks)
