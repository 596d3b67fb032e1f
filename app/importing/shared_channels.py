"""Finding the flashes in a channel that is not named for them, by trying it against the labels."""

from collections.abc import Sequence

import numpy as np

from ...drivers.channel_kinds import ChannelKind
from ...drivers.channels import kind_of
from ...drivers.electrodes import derivation_of
from ...drivers.files.recording import Recording
from ...dsp.arrays import Floats
from ...dsp.flashes.digital_pulses import Word, code_readings, word_readings
from ..analysis.study import Block
from .false_trains import bear_out
from .flash_channels import Shown, read_channel

_PROBES = 4
_DARK_S, _LABEL_OFF_S, _LIT_S = 2.5, 1.0, 5.0
_QUIET = 0.3  # of a voltage's range in a train, which it may have in the dark
_EVEN = 0.6  # the share of its intervals that a line of flashes has at the label's rate
_MOST_READ = 8
_AROUND_S = 300.0
_WIDEST_IN_EEG = 0.3  # of a cycle: what is wider may be the brain's answer


def flashes_by_labels(recording: Recording, labelled: Sequence[Block], apart_from: Sequence[int]) -> dict[int, Shown]:
    """The first channel whose pulses bear the labels out, if any does. Only stretches near the labels are read."""
    near = [(label.onset_s - _AROUND_S, label.end_s + _AROUND_S) for label in labelled]
    for number in _pulsing(recording, labelled, apart_from)[:_MOST_READ]:
        shown = read_channel(recording, number, labelled, is_shared=True, near=near)
        may_be_eeg = shown.analog and kind_of(recording.channels[number]) is ChannelKind.EEG
        if bear_out(shown.trains, labelled) and not (may_be_eeg and shown.duty > _WIDEST_IN_EEG):
            return {number: shown}
    return {}


def _pulsing(recording: Recording, labelled: Sequence[Block], apart_from: Sequence[int]) -> list[int]:
    """The channels that look like a trigger in the seconds around a few labels, the likeliest first."""
    kinds = {
        number: kind_of(channel)
        for number, channel in enumerate(recording.channels)
        if number not in apart_from and not derivation_of(channel.label)
    }
    order = (ChannelKind.TRIGGER, ChannelKind.OTHER, ChannelKind.EEG)
    numbers = [number for wanted in order for number, kind in kinds.items() if kind is wanted]
    if not numbers or not labelled:
        return []
    probes, hits = labelled[:: max(1, len(labelled) // _PROBES)], dict.fromkeys(numbers, 0)
    for label in probes:
        start_s, samples = recording.read_span(numbers, (label.onset_s - _DARK_S, label.onset_s + _LIT_S))
        n_dark = max(0, round((label.onset_s - _LABEL_OFF_S - start_s) * recording.rate_hz))
        for number, row in zip(numbers, samples, strict=True):
            if _pulses(row, n_dark, label.frequency_hz, recording.rate_hz):
                hits[number] += 1
    return sorted((number for number in numbers if 2 * hits[number] >= len(probes)), key=lambda number: -hits[number])


def _pulses(samples: Floats, n_dark: int, label_hz: float, rate_hz: float) -> bool:
    """Whether it is quiet until the train, or holds codes of which some come at the label's rate."""
    dark, lit = (part[np.isfinite(part)] for part in np.split(samples, [n_dark]))
    if len(dark) and len(lit) and np.ptp(dark) < _QUIET * np.ptp(lit):
        return True
    if not (word := Word.of(samples)) or not word.is_digital():
        return False
    for pulses in (*word_readings(word, rate_hz), *code_readings(word, rate_hz)):
        off = np.abs(np.diff(pulses.starts) - rate_hz / label_hz)  # in samples
        if len(off) > 1 and np.mean(off <= 1 + 0.03 * rate_hz / label_hz) >= _EVEN:
            return True
    return False
