"""Time that a file shows to be lost is a gap, and rounding, jitter and nonsense are none."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from photic.drivers.files.readers import read_recording
from tests.drivers.files import vendor_files

N = 10_000
EEG = np.random.default_rng(0).normal(0, 20, (2, N)).round()
WHOLE = np.arange(N)
WITH_LOSS = WHOLE + 1300 * (WHOLE >= 2600)  # 5.2 s at 10.4 s
GAP = (pytest.approx((10.4, 15.6)),)


def stamped_edf(tmp_path, stamps, record_s=0.5):
    per_record = round(250 * record_s)
    fields = [("0", 8), ("", 160), ("01.01.2010.00.00", 16), (768, 8), ("EDF+C", 44), (len(stamps), 8), (record_s, 8)]
    fields += [(2, 4), ("O1", 16), ("EDF Annotations", 176), ("uV", 16)]
    fields += [(limit, 8) for limit in (-999, -999, 999, 999) * 2] + [("", 160), (per_record, 8), (16, 72)]
    data = "".join(str(value).ljust(width) for value, width in fields).encode()
    for samples, stamp in zip(EEG[0].reshape(-1, per_record), stamps, strict=False):
        data += samples.astype("<i2").tobytes() + f"+{stamp:.4f}\x14\x14".encode().ljust(32, b"\0")
    (tmp_path / "a.edf").write_bytes(data)
    return read_recording(tmp_path / "a.edf")


RECORDS = np.arange(60)


@pytest.mark.parametrize(("record_s", "lost_s"), [(0.5, 7), (0.5, 0.02), (1, 1)])
def test_stamps_under_a_continuous_header_show_a_gap(tmp_path, record_s, lost_s):
    recording = stamped_edf(tmp_path, (RECORDS * record_s + lost_s * (RECORDS >= 20))[:40], record_s)
    assert recording.gaps == (pytest.approx((20 * record_s, 20 * record_s + lost_s)),)
    assert recording.joins == (recording.gaps if lost_s >= 1 else ())  # stamps in whole tenths may be rounded
    first = round(20 * record_s * 250)
    after = recording.read([0], first + round(lost_s * 250), recording.n_samples)[0]
    np.testing.assert_array_equal(after, EEG[0, first : 2 * first])


@pytest.mark.parametrize(
    "stamps",
    [
        RECORDS * 0,
        RECORDS // 2,
        RECORDS,
        RECORDS * 500,
        RECORDS * 0.5002,
        RECORDS / 2 + 100 * (RECORDS == 9),
        RECORDS / 2 + np.random.default_rng(1).uniform(0, 0.03, 60),
        np.random.default_rng(1).uniform(0, 999, 60),
    ],
    ids=["zero", "rounded", "counted", "milliseconds", "drifting", "one wrong", "jittery", "random"],
)
def test_poor_stamps_make_no_gap(tmp_path, stamps):
    recording = stamped_edf(tmp_path, stamps)
    assert (recording.gaps, recording.duration_s) == ((), 30)


@pytest.mark.parametrize("times", ["0=36000.000\n1000=36064.000", "0=86390.5\n500=86392.5\n1000=54.5"])
def test_persysts_pause_is_a_gap_and_moves_later_comments(tmp_path, times):
    recording = read_recording(vendor_files.persyst(tmp_path, EEG, times))
    assert (recording.gaps, [note.onset_s for note in recording.annotations]) == (((4, 64),), [1, 66])
    assert recording.joins == ((4, 64),)
    np.testing.assert_allclose(recording.read([0, 1], 16_000, 25_000), EEG[:, 1000:])


def test_persysts_rounded_times_make_no_gap(tmp_path):
    assert not read_recording(vendor_files.persyst(tmp_path, EEG, "0=100\n1100=105\n2400=110")).gaps


def read_csv(tmp_path, heading, column, rate_hz=250):
    rows = (f"{cell},{left},{right}\n" for cell, left, right in zip(column, *EEG, strict=True))
    (tmp_path / "a.csv").write_text(f"{heading},O1,O2\n" + "".join(rows))
    return read_recording(tmp_path / "a.csv", rate_hz=rate_hz)


def clock(times_s, form="%Y-%m-%d %H:%M:%S.%f", start=datetime(2020, 1, 1, 23, 59, 55)):
    return [(start + timedelta(seconds=float(time_s))).strftime(form) for time_s in times_s]


@pytest.mark.parametrize("heading", ["Counter", "Sample Index", "sample", "packet_num"])
@pytest.mark.parametrize("count", [lambda n: n + 1, lambda n: (n + 65_000) % 65_536], ids=["plain", "16 bits"])
def test_a_counter_shows_a_gap(tmp_path, heading, count):
    assert read_csv(tmp_path, heading, count(WITH_LOSS)).gaps == GAP
    assert read_csv(tmp_path, heading, count(WHOLE)).n_samples == N


@pytest.mark.parametrize("modulus", [100, 128, 129, 256])
def test_a_short_counter_says_what_it_cannot_show(tmp_path, modulus):
    recording = read_csv(tmp_path, "COUNTER", (WHOLE + 20 * (WHOLE >= 2550)) % modulus)
    assert recording.gaps == recording.joins == (pytest.approx((10.2, 10.28)),)


def test_a_restarted_counter_is_a_join_and_a_damaged_count_is_no_gap(tmp_path):
    recording = read_csv(tmp_path, "Counter", np.where(WHOLE == 77, 90_000, WHOLE % 6000))
    assert not recording.gaps and recording.joins == ((24, 24),)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S.%f+01:00", "%H:%M:%S.%f", "%d/%m/%Y %I:%M:%S.%f %p", "%M:%S.%f"]
)
@pytest.mark.parametrize("rate_hz", [250, None])
def test_times_of_day_show_a_gap_past_midnight(tmp_path, form, rate_hz):
    recording = read_csv(tmp_path, "TimeStamp", clock(WITH_LOSS / 250, form), rate_hz)
    assert (recording.rate_hz, recording.gaps, recording.joins) == (250, GAP, ())


@pytest.mark.parametrize(("size", "jitter_s"), [(12, 0.02), (125, 0.08), (250, 0), (500, 0.1)])
@pytest.mark.parametrize("seed", range(3))
def test_bunched_stamps_show_only_a_true_gap(tmp_path, size, jitter_s, seed):
    bunches = (WHOLE + 37 * seed) // size
    times_s = (bunches + 1) * size / 250 + np.random.default_rng(seed).uniform(0, jitter_s, N)[bunches]
    assert not read_csv(tmp_path, "Time", clock(times_s)).gaps
    ((from_s, to_s),) = read_csv(tmp_path, "Time", clock(times_s + 5 * (bunches >= 4000 // size))).gaps
    assert (from_s, to_s - from_s) == (pytest.approx(16, abs=0.4), pytest.approx(5, abs=jitter_s + 0.004))


@pytest.mark.parametrize("rate_hz", [250, None])
def test_stamps_in_whole_seconds(tmp_path, rate_hz):
    whole, broken = (
        read_csv(tmp_path, "Time", clock(numbers / 250 + 0.3, "%H:%M:%S"), rate_hz) for numbers in (WHOLE, WITH_LOSS)
    )
    assert (whole.rate_hz, whole.gaps, broken.rate_hz, broken.gaps) == (250, (), 250, GAP)
    assert (whole.joins, broken.joins) == ((), (pytest.approx((9.4, 16.6)),))


@pytest.mark.parametrize("counts", [WITH_LOSS % 256, WHOLE], ids=["wrapping", "row numbers"])
def test_openbcis_time_of_day_shows_what_its_counter_cannot(tmp_path, counts):
    rows = zip(counts, *EEG, clock(WITH_LOSS / 250, "%H:%M:%S.%f"), strict=True)
    lines = "".join(f"{count}, {left}, {right}, 0.0, 0.0, 0.0, {stamp}\n" for count, left, right, stamp in rows)
    (tmp_path / "a.txt").write_text("%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n" + lines)
    assert read_recording(tmp_path / "a.txt").gaps == GAP


@pytest.mark.parametrize("ending", ["", ","])
@pytest.mark.parametrize("row", [0, 59, 500, N])
def test_mind_monitors_blink_is_an_annotation_that_takes_no_time(tmp_path, row, ending):
    stamps = clock(WHOLE / 250)
    lines = [f"{stamp},{left},800,800,{right}{ending}" for stamp, left, right in zip(stamps, *EEG, strict=True)]
    lines.insert(row, f"{stamps[max(0, row - 1)]},,,,,/muse/elements/blink")
    (tmp_path / "a.csv").write_text("\n".join(["TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Elements", *lines]))
    recording = read_recording(tmp_path / "a.csv", rate_hz=250)
    np.testing.assert_array_equal(recording.read([0, 3], 0, 2 * N), EEG)
    assert [(note.onset_s, note.text) for note in recording.annotations] == [
        (max(0, row - 1) / 250, "/muse/elements/blink")
    ]


def test_a_row_of_totals_under_the_stamps_is_no_sample(tmp_path):
    recording = read_csv(tmp_path, "Time", [*clock(WHOLE[:-1] / 250), "Total"])
    assert recording.n_samples == N - 1 and "last line" in recording.warnings[0]
