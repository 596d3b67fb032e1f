"""Regular pulses that are not a lamp's, or that do not show its rate."""

from collections.abc import Sequence

import numpy as np

from ...drivers.files.recording import Recording
from ...protocols.model import MAX_RATE_HZ
from ..analysis.study import Block
from .flash_trains import starting_with

BRIEF_S = 2.5
_COMPARED_CHANNELS = 8
_COMPARED_S = 3.0
_SHORTEST_CLOCK_S = 30.0
_FASTEST_TASK_HZ = 2.9


def is_calibration(recording: Recording, number: int, train: Block) -> bool:
    """Whether the other channels carry the very wave that this one does."""
    others = [
        other
        for other, channel in enumerate(recording.channels)
        if other != number and not channel.auxiliary and not channel.rate_hz
    ][:_COMPARED_CHANNELS]
    span = (train.onset_s, min(train.end_s, train.onset_s + _COMPARED_S))
    samples = recording.read_span([number, *others], span)[1]
    samples = samples[:, np.isfinite(samples[0])]
    if samples.shape[1] < 4:
        return False
    samples = np.nan_to_num(samples - samples.mean(axis=1, keepdims=True))
    wave, rows = samples[0], samples[1:][samples[1:].any(axis=1)]
    if not len(rows) or not wave.any():
        return False
    gains = rows @ wave / (wave @ wave)
    likeness = gains * np.linalg.norm(wave) / np.linalg.norm(rows, axis=1)
    same = (likeness > 0.98) | ((likeness > 0.7) & (np.abs(gains - 1) < 0.2))
    return bool(same.mean() >= 0.7)


def is_clock(train: Block, duration_s: float) -> bool:
    """Whether it runs through a whole recording that is longer than trains are."""
    return train.duration_s > max(_SHORTEST_CLOCK_S, 0.9 * duration_s)


def confirmed(train: Block, others: Sequence[Block]) -> bool:
    """Whether one of `others` starts with it at its rate, allowing for a lamp that runs a little off."""
    other = starting_with(train, others)
    return other is not None and abs(other.frequency_hz / train.frequency_hz - 1) <= 0.03


def bear_out(trains: Sequence[Block], labelled: Sequence[Block]) -> bool:
    """Whether two in three labels have their train. A label may have no flashes, or name the wrong rate."""
    return bool(labelled) and 3 * sum(confirmed(label, trains) for label in labelled) >= 2 * len(labelled)


def doubt_of_trigger(trains: Sequence[Block], strays: int, labelled: Sequence[Block], duration_s: float) -> str | None:
    """Why the trains of a channel that is not named for the lamp are not believed."""
    if bear_out(trains, labelled):
        return None
    if labelled:
        return "it is not named for the lamp, and the labels disagree with it"
    if any(train.duration_s > 0.9 * duration_s for train in trains):
        return "its pulses run through the whole recording, as a clock's do"
    if all(train.frequency_hz <= _FASTEST_TASK_HZ for train in trains):
        return "its pulses are as slow as a task's markers, and nothing says that they are flashes"
    if strays > sum(len(train.flashes_s) for train in trains):
        return "most of its pulses are uneven, and nothing says that they are flashes"
    return None


def doubt_of_unsteady(trains: Sequence[Block], labelled: Sequence[Block]) -> str | None:
    """A rhythm of the brain, or a rate that glides, falls into many brief runs at odd rates."""
    odd = [t for t in trains if t.duration_s < BRIEF_S and t.frequency_hz % 0.5 and not confirmed(t, labelled)]
    return "its pulses never keep one rate for long" if len(odd) > max(3, len(trains) / 2) else None


def may_be_mains(train: Block, duty: float) -> bool:
    """`duty` is the share of a cycle that a pulse lasts."""
    return duty > 0.35 and any(abs(train.frequency_hz - mains_hz) < 0.2 for mains_hz in (50, 60))


def alias_hz(train: Block, channel_hz: float) -> float | None:
    """A faster rate that a channel sampled this slowly would show as this train's."""
    faster_hz = channel_hz - train.frequency_hz
    return faster_hz if faster_hz <= MAX_RATE_HZ else None


def misses_flashes(trains: Sequence[Block], labelled: Sequence[Block]) -> bool:
    """Whether labelled trains show at a whole fraction of their rate, as when pulses fall between samples."""
    for label in labelled:
        if train := starting_with(label, trains):
            times = label.frequency_hz / train.frequency_hz
            if times > 1.5 and abs(times - round(times)) < 0.02:
                return True
    return False
