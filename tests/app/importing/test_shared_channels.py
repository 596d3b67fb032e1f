"""Flashes in a channel that is not named for the lamp, among pulses that belong to something else."""

from dataclasses import replace

import numpy as np
import pytest

from photic.app.importing.trains import find_trains
from photic.drivers.channel_kinds import ChannelKind
from photic.drivers.channels import Channel, kinds_of
from photic.drivers.files.recording import Annotation, Recording

RATE_HZ = 200
GIVEN = [(2, 20), (6, 30), (14, 40), (20, 50)]
LABELS = [Annotation(onset_s - 0.04, 0, f"PHOTO {hz}Hz") for hz, onset_s in GIVEN]
FLASHES_S = np.concatenate([onset_s + np.arange(5 * hz) / hz for hz, onset_s in GIVEN])
PACING_S = np.arange(70, 190, 2.5)
RANDOM = np.random.default_rng(0)
NOISE, UNEVEN_S = RANDOM.normal(0, 3, 200 * RATE_HZ), RANDOM.uniform(60, 190, 300)


def pulses(times_s):
    channel = np.zeros(200 * RATE_HZ)
    channel[np.rint(times_s * RATE_HZ).astype(int)[:, None] + np.arange(2)] = 1
    return channel


def recording(channel, label):
    samples, channels = np.vstack([NOISE, channel]), (Channel("O1"), Channel(label))
    return Recording("made up", RATE_HZ, len(channel), channels, lambda picks, a, b: samples[list(picks), a:b])


SHARED = {
    "pacing on the same bit": 1.5e-5 + 3e-5 * (8 * pulses(FLASHES_S) + 8 * pulses(PACING_S) + pulses(np.array([3]))),
    "more pulses on another bit": 8 * pulses(FLASHES_S) + 2 * pulses(np.arange(70, 150, 0.2)),
    "codes that share its bits": 3 * pulses(FLASHES_S) + np.maximum(pulses(UNEVEN_S), 2 * pulses(UNEVEN_S + 0.3)),
    "a voltage": 500 * (pulses(FLASHES_S) + pulses(PACING_S)) + NOISE[::-1],
}


@pytest.mark.parametrize("label", ["Events/Markers", "Ch 36", "Status"])
@pytest.mark.parametrize("kind", SHARED)
def test_the_labels_find_the_flashes_and_other_pulses_raise_no_warning(kind, label):
    found = find_trains(recording(SHARED[kind], label), LABELS, None)
    assert (found.evidence, found.warnings) == (f"the channel {label!r}", ())
    assert [(block.frequency_hz, block.status) for block in found.blocks] == [(hz, "complete") for hz, _ in GIVEN]
    assert np.concatenate([block.flashes_s for block in found.blocks]) == pytest.approx(FLASHES_S, abs=0.005)


def test_one_wrong_label_gives_way_to_the_flashes():
    labels = [*LABELS[:3], replace(LABELS[3], text="PHOTO 25Hz")]
    found = find_trains(recording(pulses(FLASHES_S), "DC03"), labels, None)
    assert found.blocks[3].frequency_hz == 20 and "against 25 Hz" in found.warnings[0]


def test_a_burst_of_uneven_pulses_may_still_be_a_missing_train():
    found = find_trains(recording(pulses(FLASHES_S) + pulses(60 + UNEVEN_S[:30] / 20), "DC03"), LABELS, None)
    assert "may be missing" in found.warnings[0]


def test_neither_other_pulses_nor_a_driven_rhythm_are_taken_for_the_flashes():
    times_s = np.arange(len(NOISE)) / RATE_HZ
    driven = sum(50 * np.sin(2 * np.pi * hz * times_s) * (abs(times_s - s - 2.5) < 2.5) for hz, s in GIVEN)
    for channel in (pulses(np.arange(5, 190, 0.25)), driven + NOISE / 10):
        found = find_trains(recording(channel, "7"), LABELS, None)
        assert (found.evidence, found.warnings) == ("the labels", ())


def test_a_day_is_read_only_near_its_labels():
    hour, read = 3600 * RATE_HZ, []
    test = pulses(FLASHES_S)

    def fetch(picks, start, stop):
        read.append(stop - start)
        return np.tile(test.take(np.arange(start, stop) - 9 * hour, mode="clip"), (len(picks), 1))

    day = Recording("day", RATE_HZ, 24 * hour, (Channel("Events"),), fetch)
    found = find_trains(day, [replace(label, onset_s=label.onset_s + 9 * 3600) for label in LABELS], None)
    assert sum(len(block.flashes_s) for block in found.blocks if block.end_known) == len(FLASHES_S)
    assert sum(read) < 2 * hour


def test_spare_inputs_beside_named_electrodes_are_not_eeg():
    spare = ["X2", "E", "EEG X1-REF", "E-Ref", "AUX 1", "EXG3", "BIP2", "GND"]
    eeg = ["O1", "O2", "Cz", "EEG A1", "E12"]
    kinds = kinds_of([Channel(label) for label in (*eeg, *spare)], {})
    assert kinds == (ChannelKind.EEG,) * len(eeg) + (ChannelKind.OTHER,) * len(spare)
    assert set(kinds_of([Channel(f"X{n}") for n in range(1, 9)], {"O1": 6})) == {ChannelKind.EEG}
