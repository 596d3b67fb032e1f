"""Trains across joins and from rounded marks."""

from dataclasses import replace

import numpy as np
import pytest

from photic.app.importing.recordings import Reading, import_recording
from photic.app.importing.trains import NoTrainsError, find_trains
from photic.drivers.channels import Channel
from photic.drivers.files.events import parse_events
from photic.drivers.files.recording import Annotation, Recording

RATE_HZ = 256
EEG = np.random.default_rng(0).normal(0, 10, 40 * RATE_HZ)


def recorded(marks_s=(), pulses_s=(), notes=()):
    samples = np.vstack([EEG, 0 * EEG])
    for width in range(2):
        samples[1, np.rint(np.array(pulses_s) * RATE_HZ).astype(int) + width] = 1
    return Recording(
        name="a",
        rate_hz=RATE_HZ,
        n_samples=len(EEG),
        channels=(Channel("O1"), Channel("Photic", "", auxiliary=True)),
        fetch=lambda picks, start, stop: samples[list(picks), start:stop],
        annotations=(*(Annotation(float(at_s), 0, "flash") for at_s in marks_s), *notes),
    )


def found(recording):
    return find_trains(recording, recording.annotations, None)


def flashes_s(*rates_hz):
    return np.concatenate([4 + 12 * at + np.arange(round(6 * hz)) / hz for at, hz in enumerate(rates_hz)])


@pytest.mark.parametrize("kind", ["marks_s", "pulses_s"])
@pytest.mark.parametrize("rate_hz", [3, 14, 25])
@pytest.mark.parametrize(("at_s", "cut_s"), [(6.75, 0.535), (4.3, 0.41), (8.02, 1.245), (7.1, 0.02)])
def test_a_train_with_a_join_is_one_train_at_its_rate(kind, rate_hz, at_s, cut_s):
    true_s = flashes_s(rate_hz)
    kept_s = np.append(true_s[true_s < at_s], true_s[true_s >= at_s + cut_s] - cut_s)
    (train,) = found(replace(recorded(**{kind: kept_s}), joins=((at_s, at_s),))).blocks
    assert train.frequency_hz == rate_hz
    assert train.flashes_s == pytest.approx(kept_s, abs=1 / RATE_HZ)


@pytest.mark.parametrize("rounded", [np.rint, np.floor])
@pytest.mark.parametrize("rates_hz", [(6, 15, 20), (9, 8, 3), (10, 12.5, 30)])
def test_marks_rounded_to_tenths_are_counted(rounded, rates_hz):
    true_s = flashes_s(*rates_hz)
    trains = found(recorded(rounded(true_s * 10 + 1e-9) / 10))
    assert tuple(train.frequency_hz for train in trains.blocks) == rates_hz
    assert np.concatenate([train.flashes_s for train in trains.blocks]) == pytest.approx(true_s, abs=0.06)
    assert "may be off by 0.1 s" in trains.warnings[0]


@pytest.mark.parametrize(
    "marks_s",
    [np.rint(flashes_s(6, 14)), np.floor(flashes_s(6, 14)), flashes_s(10).repeat(2)],
    ids=["seconds", "seconds rounded down", "10 Hz twice or 20 Hz"],
)
def test_marks_that_cannot_show_the_rate_are_refused(marks_s):
    with pytest.raises(NoTrainsError, match="share a time"):
        import_recording(recorded(marks_s), Reading())


@pytest.mark.parametrize(("rates_hz", "copies"), [((1, 5, 10), 1), ((2, 5), 2), ((6, 14), 2)])
def test_exact_marks_are_not_taken_for_rounded(rates_hz, copies):
    trains = found(recorded(flashes_s(*rates_hz).repeat(copies)))
    assert (tuple(train.frequency_hz for train in trains.blocks), trains.warnings) == (rates_hz, ())


def test_a_sample_column_is_used_only_where_the_onsets_bear_it_out():
    def imported(rate_hz):
        rows = "".join(f"{at_s:.0f},0,flash,{at_s * rate_hz:.0f}\n" for at_s in flashes_s(14))
        table = parse_events("onset,duration,trial_type,sample\n" + rows, "t")
        return import_recording(recorded(), Reading(events=table))

    (train,) = imported(RATE_HZ).study.blocks
    assert train.flashes_s == pytest.approx(flashes_s(14), abs=0.002)
    with pytest.raises(NoTrainsError, match="rounded to 1 s"):
        imported(2 * RATE_HZ)


def test_joins_follow_the_users_rate_and_cast_doubt_on_a_table():
    notes = (Annotation(10, 0.5, "boundary"), Annotation(15, 1, "Photic join"))
    table = parse_events("onset,duration,frequency_hz\n8,6,14\n", "t")
    session = import_recording(replace(recorded(notes=notes), joins=((9, 9),)), Reading(rate_hz=128, events=table))
    assert session.study.recording.joins == ((18, 18), (20, 20), (30, 32))
    (warning,) = session.info.warnings
    assert "joined at 18 s, at 20 s, between 30 and 32 s" in warning and "may be wrong after 18 s" in warning
