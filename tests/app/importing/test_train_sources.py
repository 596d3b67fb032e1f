"""Flash channels as they really are, sweeps, pulses that are no flashes, and naming the flashes."""

import numpy as np
import pytest
from scipy.signal import lfilter, resample_poly

from photic.app.importing.trains import NoTrainsError, find_trains, train_sources
from photic.drivers.channels import Channel
from photic.drivers.files.readers import read_recording
from photic.drivers.files.recording import Annotation, Recording
from photic.protocols.errors import InputError
from tests.support import signals

RATE_HZ, LENGTH_S = 256, 56
GIVEN = [(6, 8, 6), (14, 24, 6), (18, 40, 6)]
TIMES_S = np.arange(LENGTH_S * RATE_HZ) / RATE_HZ
NOISE = np.random.default_rng(1).normal(0, 3, len(TIMES_S))
EEG = np.random.default_rng(2).normal(0, 10, (2, len(TIMES_S)))
HUM = np.sin(2 * np.pi * 50.02 * TIMES_S)


def lit(given=GIVEN, width_s=0.012, times_s=TIMES_S, shape=np.ones_like):
    """`shape` takes the time since the flash as a share of its width."""
    channel = np.zeros(len(times_s))
    for hz, onset_s, duration_s in given:
        since_s = (times_s - onset_s + 1e-9) % (1 / hz)
        on = (times_s >= onset_s) & (times_s < onset_s + duration_s - 1e-9) & (since_s < width_s)
        channel[on] = shape(since_s[on] / width_s)
    return channel


def during(from_s, to_s):
    return ((from_s <= TIMES_S) & (to_s > TIMES_S)).astype(float)


LEVEL = sum(hz * during(onset_s, onset_s + duration_s) for hz, onset_s, duration_s in GIVEN)
CLOCK = (TIMES_S % 1 < 0.1).astype(float)
LABELS = [
    Annotation(time_s, 0, text)
    for hz, onset_s, duration_s in GIVEN
    for time_s, text in ((onset_s, f"Photic {hz} Hz"), (onset_s + duration_s, "Photic off"))
]


def recording(channel, label="Photic", unit="uV", rate_hz=RATE_HZ, eeg=None):
    eeg = np.zeros((2, len(channel))) if eeg is None else eeg
    samples, channels = np.vstack([eeg, channel]), (Channel("O1"), Channel("O2"), Channel(label, unit))
    return Recording("made up", rate_hz, len(channel), channels, lambda picks, a, b: samples[list(picks), a:b])


def spans(found):
    return [(block.frequency_hz, block.onset_s, block.duration_s) for block in found.blocks]


def near(given=GIVEN, within=0.02):
    return [pytest.approx(train, abs=within) for train in given]


def brain_products(code):
    channel = np.where(lit() > 0, code, -1.0)
    channel[np.flatnonzero(np.diff(lit()) < 0) + 2] = 0
    return channel


VOLTAGES = {
    "hum": 1000 * lit() + 150 * HUM,
    "hum as large as the pulses": 1000 * lit() + 700 * HUM + NOISE,
    "a step of room light": 1000 * lit() + 500 * during(0, 26.51) + NOISE,
    "a dimmer train": lit() * (1000 - 900 * during(0, 20)) + NOISE,
    "drift": 300 * lit() + 40 * TIMES_S + 300 * np.sin(TIMES_S / 3) + NOISE,
    "an artefact in the dark": 300 * lit() + 9000 * during(18, 18.2) + NOISE,
    "an artefact in a train": 300 * lit() + 9000 * during(26.01, 26.3) + NOISE,
    "ringing": resample_poly(1000 * lit(width_s=0.002, times_s=np.arange(LENGTH_S * 4096) / 4096), 1, 16) + NOISE / 3,
    "an input that was off at first": (1000 * lit() + NOISE) * during(7, 60),
    "an undershoot": 500 * np.diff(lit(), prepend=0) + NOISE,
    "lit for half of each cycle": sum(500 * lit([train], 0.5 / train[0]) for train in GIVEN) + NOISE,
}
WORDS = {
    "scaled codes": 0.37 * lit() * LEVEL,
    "a gate and a flash bit": lit() + 2 * (LEVEL > 0),
    "any physical range": 32767.455 + (lit() + 65536 * during(0, 1)) / 32,
    "a switch on another bit": 2**20 + lit() + 256 * during(25, 60),
    "a clock on another bit": 4 * lit() + CLOCK,
    "active low": 255 - 8 * lit(),
    "Brain Products, code 1": brain_products(1),
    "Brain Products, code 64": brain_products(64),
}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", VOLTAGES)
def test_pulses_are_judged_where_they_are(kind, sign):
    assert spans(find_trains(recording(sign * VOLTAGES[kind], eeg=EEG), [], None)) == near()


@pytest.mark.parametrize("kind", WORDS)
def test_a_word_is_read_bit_by_bit_and_a_trigger_alone_gets_a_warning(kind):
    found = find_trains(recording(WORDS[kind], "Status"), [], None)
    assert spans(found) == near() and "--flashes" in found.warnings[0]


def test_pulses_that_fall_between_samples_keep_their_rate_and_it_is_said():
    found = find_trains(recording(lit(width_s=0.002)), [], None)
    assert spans(found) == near() and all("between samples" in block.notes[0] for block in found.blocks)


def test_a_level_in_hertz_is_the_rate():
    assert spans(find_trains(recording(LEVEL, unit="Hz"), [], None)) == near()


@pytest.mark.parametrize("gate", [LEVEL, 500 * (LEVEL > 0) + NOISE])
def test_a_gate_ends_a_labelled_train(gate):
    assert spans(find_trains(recording(gate), LABELS[::2], None)) == near()


def test_a_train_across_two_stretches_of_a_long_recording_is_one():
    given, times_s = [(10, 1950, 8)], np.arange(2100 * RATE_HZ) / RATE_HZ
    for noise in (0, np.random.default_rng(0).normal(0, 3, len(times_s))):
        assert spans(find_trains(recording(500 * lit(given, times_s=times_s) + noise), [], None)) == near(given)


@pytest.mark.parametrize("rates_hz", [(12, 14, 16, 18, 20), (30, 29, 28, 27), (5, 10, 20, 10, 5), (58, 59, 60)])
def test_a_sweep_with_no_dark_time_is_split_at_each_change(rates_hz):
    given = [(hz, 8 + 6 * step, 6) for step, hz in enumerate(rates_hz)]
    found = find_trains(recording(lit(given, 0.006)), [], None)
    assert [b.frequency_hz for b in found.blocks] == list(rates_hz) and spans(found) == near(given, 0.2)


SHAPES = (np.ones_like, lambda share: np.exp(-3 * share), lambda share: 1 - share)


@pytest.mark.parametrize("seed", range(40))
def test_any_rates_sampling_shape_and_spacing_give_the_trains_that_were_given(seed):
    rng = np.random.default_rng(seed)
    rate_hz, given, onset_s = int(rng.choice([200, 250, 256, 500, 512, 1000])), [], 3 + rng.random()
    for hz in rng.choice([1, 2, 3, 4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 25, 30, 40, 50, 60], 4, replace=False):
        given.append((int(hz), onset_s, int(rng.integers(6, 9))))
        onset_s += given[-1][2] + rng.choice([0, 0, 2 + rng.random(), 7])
    times_s = np.arange(round((onset_s + 3) * rate_hz)) / rate_hz
    shape = SHAPES[rng.integers(3)]
    channel = lit(given, rng.uniform(1.3 / rate_hz, 0.009), times_s, shape if rate_hz >= 500 else np.ones_like)
    channel = rng.choice([-800, 800]) * channel + rng.choice([0, 4]) * rng.normal(size=len(times_s))
    found = spans(find_trains(recording(channel, rate_hz=rate_hz), [], None))
    assert [hz for hz, *_ in found] == [hz for hz, *_ in given]
    assert found == near(given, 0.1)


def test_a_calibration_on_every_channel_is_no_train():
    wave = 50 * np.sin(2 * np.pi * 10 * TIMES_S) * during(0, 5)
    found = find_trains(recording(100 * lit() + wave + NOISE / 5, eeg=EEG + wave), [], None)
    assert spans(found) == near() and "calibration" in found.warnings[0]


@pytest.mark.parametrize("label", ["Trigger", "Photic"])
def test_a_clock_is_listed_but_not_used(label):
    clocked = recording(CLOCK, label)
    assert spans(find_trains(clocked, LABELS, None)) == near()
    labels, clock = train_sources(clocked, LABELS, None)
    assert (labels.doubt, len(clock.trains)) == (None, 1) and "clock" in clock.doubt
    with pytest.raises(NoTrainsError, match=r"clock.*--flashes"):
        find_trains(clocked, [], None)


def test_a_tasks_markers_are_flashes_only_if_named():
    task = recording(lit([(1.5, 5, 20)]), "Trigger")
    with pytest.raises(NoTrainsError, match="task"):
        find_trains(task, [], None)
    assert spans(find_trains(task, [], None, flashes="trigger")) == near([(1.5, 5, 20)])


def test_labels_beat_a_trigger_but_not_the_lamps_own_channel():
    other = [(5, 8, 6), (5, 24, 6)]
    found = find_trains(recording(lit(other), "Trigger"), LABELS, None)
    assert spans(found) == near() and "labels disagree" in found.warnings[0]
    assert spans(find_trains(recording(lit(other)), LABELS, None)) == near(other)


def test_a_channel_too_slow_for_the_rate_gives_way_to_labels_or_warns(tmp_path):
    slow = lit(width_s=1 / 32, times_s=TIMES_S[::8])
    slowly = read_recording(signals.write_edf(tmp_path / "slow.edf", {"O1": EEG[0], "Photic": (slow, 32)}))
    assert spans(find_trains(slowly, LABELS, None)) == near(within=0.04)
    last = find_trains(slowly, [], None).blocks[-1]
    assert last.frequency_hz == 18 and "too slow" in last.notes[0]
    alone = lit(GIVEN[2:], 1 / 32, TIMES_S[::8])
    aliased = read_recording(signals.write_edf(tmp_path / "alone.edf", {"O1": EEG[0], "Photic": (alone, 32)}))
    assert spans(find_trains(aliased, LABELS[4:], None)) == near(GIVEN[2:])
    assert "14 or 18 Hz" in find_trains(aliased, [], None).warnings[0]


@pytest.mark.parametrize("typed", ["S  1", "s 1", "S1", "Stimulus/S  1"])
def test_a_marker_is_named_as_people_type_it(typed):
    marks = [Annotation(s + n / hz, 0, "Stimulus/S  1") for hz, s, length_s in GIVEN for n in range(hz * length_s)]
    marks += [Annotation(s, 0, "Stimulus/S 11") for s in range(50)]
    assert spans(find_trains(recording(NOISE, "ECG"), marks, None, flashes=typed)) == near()


def test_a_channel_is_named_and_a_wrong_name_gets_the_candidates():
    spare = recording(lit(), "POL DC01")
    assert spans(find_trains(spare, [], None, flashes="pol dc01")) == near()
    with pytest.raises(InputError, match=r"'DC02'.*POL DC01.*'Photic off' \(3\)"):
        find_trains(spare, LABELS, None, flashes="DC02")
    assert "no evenly spaced flashes" in find_trains(spare, LABELS, None, flashes="O1").warnings[0]


def test_a_channel_called_pho_is_the_lamps():
    assert spans(find_trains(recording(lit(), "PHO"), [], None)) == near()


def test_a_rhythm_or_a_gliding_rate_gives_no_trains():
    alpha = lfilter([1], [1, -1.98 * np.cos(2 * np.pi * 10 / RATE_HZ), 0.98], np.tile(NOISE, 10))
    glide = np.diff(np.floor(np.cumsum((5 + TIMES_S / 3) * during(5, 50)) / RATE_HZ), prepend=0)
    for channel in (alpha, glide):
        with pytest.raises(NoTrainsError):
            find_trains(recording(channel), [], None)


def test_a_burst_of_hum_is_said_to_be_doubtful():
    assert "mains" in find_trains(recording(100 * HUM * during(10, 20) + NOISE), [], None).warnings[0]


def test_marks_that_software_sent_late_and_early_keep_their_trains():
    rng = np.random.default_rng(0)
    times_s = [s + n / hz + rng.normal(0, 0.005) for hz, s, length_s in GIVEN for n in range(hz * length_s)]
    marks = [Annotation(time_s, 0, "7") for time_s in times_s]
    assert spans(find_trains(recording(NOISE, "ECG"), marks, None, flashes="7")) == near()
