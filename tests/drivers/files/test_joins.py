"""Each reader says where time is joined, and where it is only missing."""

import edfio
import mne
import numpy as np
import pytest

from photic.drivers.files.formats.through_mne import from_raw
from photic.drivers.files.readers import read_recording
from tests.drivers.files import vendor_files as write

N = 10_000
EEG = np.random.default_rng(0).normal(0, 20, (2, N)).round()


@pytest.mark.parametrize(("other", "boundary"), [("flash", "boundary"), (1, -99), (1.0, -99.0)])
def test_eeglabs_boundary_but_not_at_the_start(tmp_path, other, boundary):
    recording = read_recording(write.eeglab(tmp_path, EEG, [(boundary, 0.5), (other, 251), (boundary, 1000.5)]))
    assert (recording.joins, recording.gaps) == ((pytest.approx((4, 4), abs=0.003),), ())


def test_brainvisions_segment(tmp_path):
    path = write.brainvision(tmp_path, EEG)
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk3=New Segment,,1001,1,0,20200101100027285156\n")
    assert read_recording(path).joins == ((4, 4),)


def test_mnes_two_marks_are_one_join():
    raws = [mne.io.RawArray(EEG, mne.create_info(2, 250, "eeg"), verbose="error") for _ in range(2)]
    assert from_raw(mne.concatenate_raws(raws, verbose="error"), "a").joins == ((40, 40),)


def test_ants_segments(tmp_path):
    path = write.ant(tmp_path, EEG)
    path.with_suffix(".seg").write_text("NumberSegments= 3\r\n4.38e+004 2.3e+01 5000\r\n4.38e+004 5.0e+01 2500\r\n")
    assert read_recording(path).joins == ((10, 10), (30, 30))
    path.with_suffix(".seg").write_text("NumberSegments= 2\n4.38e+004 2.3e+01 50000\n")
    assert "does not fit" in read_recording(path).warnings[0]


@pytest.mark.parametrize(("high_s", "joins"), [((0, 18), ((18, 18),)), ((0,), ()), (np.arange(5, 9, 0.2), ())])
def test_biosemis_new_epoch_is_told_from_triggers(tmp_path, high_s, joins):
    status = np.full(N, float(1 << 20))
    for at_s in high_s:
        status[round(at_s * 250) :][:10] += 1 << 16
    whole = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(EEG[0], 250, label="O1"),
        edfio.BdfSignal(status, 250, label="Status", physical_range=whole),
    ]
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert read_recording(tmp_path / "a.bdf").joins == joins


@pytest.mark.parametrize(("stamped", "lost_s"), [(True, 5.5), (False, 0.5)])
def test_emotivs_loss_at_every_rate_and_not_its_padding(tmp_path, stamped, lost_s):
    stored = np.arange(40 * 128)
    true = (stored + 704 * (stored >= 17 * 128)) * (stored < len(stored) - 50)
    columns = {"COUNTER": true % 128, "O1": EEG[0, stored] + 4000, "CQ": np.zeros(40 * 32)}
    if stamped:
        columns |= {"TIME_STAMP_s": true // 128, "TIME_STAMP_ms": true % 128 * 1000 // 128}
    signals = [
        edfio.EdfSignal(values.astype(float), len(values) / 40, label=label, physical_range=(0, 16000))
        for label, values in columns.items()
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    recording = read_recording(tmp_path / "a.edf")
    for at_rate in (recording, recording.at_rate(32)):
        assert (at_rate.gaps, at_rate.joins) == (((17, 17 + lost_s),), () if stamped else at_rate.gaps)
    after = recording.read_span([1], (17 + lost_s, 18 + lost_s))[1][0]
    np.testing.assert_allclose(after, columns["O1"][17 * 128 : 18 * 128], atol=0.2)


def test_xdfs_exact_stamps_keep_the_rate_under_frequent_loss(tmp_path):
    numbers = np.arange(N) + 12 * (np.arange(N) // 400)
    recording = read_recording(write.xdf(tmp_path, EEG, times_s=numbers / 250))
    assert (recording.rate_hz, len(recording.gaps), recording.joins) == (250, 24, ())


def test_xdfs_times_of_arrival_show_joins_but_a_slow_clock_is_none(tmp_path):
    def joins(times_s):
        late_s = np.random.default_rng(0).exponential(0.01, N // 10).repeat(10)
        arrivals_s = np.maximum.accumulate(times_s[9::10].repeat(10) + late_s)
        return read_recording(write.xdf(tmp_path, EEG, times_s=arrivals_s)).joins

    steady_s = np.arange(N) / 250
    assert joins(steady_s) == joins(steady_s * 1.003) == ()
    assert joins(steady_s + 2 * (steady_s >= 20)) == (pytest.approx((20, 22), abs=0.1),)
    small_losses_s = 0.016 * np.searchsorted([3, 6, 9, 12, 15, 36], steady_s)
    assert joins(steady_s + small_losses_s) == (pytest.approx((0, 40), abs=0.2),)


@pytest.mark.parametrize("dtype", ["<i2", "<i4"])
def test_neuroscans_table_of_type_3_counts_samples(tmp_path, dtype):
    recording = read_recording(write.neuroscan(tmp_path, EEG, dtype=dtype, events=[26, 51, 2001, N]))
    assert [note.onset_s for note in recording.annotations] == pytest.approx([0.1, 0.2, 8, 39.996])
