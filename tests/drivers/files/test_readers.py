"""Real files of every format, against readers that share no code with ours."""

import warnings

import edfio
import mne
import numpy as np
import pyedflib
import pytest
import pyxdf

from photic.drivers.files.readers import read_recording
from photic.protocols.errors import InputError
from tests.support import signals
from tests.support.environment import DATA

NO_RECORDING = {"SC4001EC-Hypnogram.edf": "annotations but no signals"}
FILES = sorted(p for name in ("formats", "rest") for p in (DATA / name).rglob("*.*") if "LICENSE" not in p.name)


def named(*suffixes):
    paths = [path for path in FILES if path.suffix.lower() in suffixes and path.name not in NO_RECORDING]
    return pytest.mark.parametrize("path", paths, ids=[path.name for path in paths])


def stored(recording, number):
    """One channel as the file holds it, at its own rate, without its gaps."""
    if own_hz := recording.channels[number].rate_hz:
        recording = recording.at_rate(own_hz)
    samples = recording.fetch([number], 0, recording.n_samples)[0]
    return samples[np.isfinite(samples)], recording.rate_hz


@pytest.mark.parametrize("path", FILES, ids=[path.name for path in FILES])
def test_no_file_gives_a_traceback(cli, path):
    status, out, err = cli("analyze", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert NO_RECORDING.get(path.name, "--") in err or "sampled at" in err


@named(".edf", ".bdf")
def test_edf_and_bdf_agree_with_edfio(path):
    recording = read_recording(path)
    with warnings.catch_warnings(action="ignore"):
        theirs = edfio.read_bdf(path) if path.suffix == ".bdf" else edfio.read_edf(path, header_encoding="latin-1")
        assert [channel.label for channel in recording.channels] == [signal.label.strip() for signal in theirs.signals]
        for number, signal in enumerate(theirs.signals):
            samples, rate_hz = stored(recording, number)
            np.testing.assert_allclose(samples, signal.data, atol=1e-9 * np.abs(signal.data).max())
            assert rate_hz == pytest.approx(signal.sampling_frequency)


@pytest.mark.parametrize("name", ["pyedflib/test_subsecond.edf", "mne-testing-data/test_utf8_annotations.edf"])
def test_annotations_agree_with_pyedflib(data, name):
    with pyedflib.EdfReader(str(data / "formats" / name)) as reader:
        onsets_s, _, texts = reader.readAnnotations()
    ours = read_recording(data / "formats" / name).annotations
    assert [(note.onset_s, note.text) for note in ours] == [
        (pytest.approx(onset_s, abs=1e-4), text) for onset_s, text in sorted(zip(onsets_s, texts, strict=True))
    ]


@named(".vhdr", ".eeg", ".lay")
def test_what_mne_reads_arrives_in_microvolts(path):
    recording = read_recording(path)
    header = path.with_suffix(".vhdr")
    raw = (
        mne.io.read_raw(header)
        if header.exists()
        else (mne.io.read_raw_nihon if path.suffix == ".EEG" else mne.io.read_raw)(path)
    )
    picks = [number for number, channel in enumerate(recording.channels) if channel.uv_per_unit]
    ours = recording.read(picks, 0, recording.n_samples)
    assert recording.rate_hz == raw.info["sfreq"] and np.isfinite(ours).mean() > 0.9
    np.testing.assert_allclose(ours, np.where(np.isnan(ours), np.nan, 1e6 * raw.get_data(picks)), rtol=1e-6)


def test_nihon_kohdens_own_file_and_its_edf_export_agree(data):
    own, export = (read_recording(data / f"formats/mne-testing-data/MB0400FU.{suffix}") for suffix in ("EEG", "EDF"))
    assert not export.gaps  # it is marked as discontinuous
    np.testing.assert_allclose(own.read([0, 1], 0, 5000), export.read([0, 1], 0, 5000), atol=0.01)


def test_xdf_agrees_with_pyxdf(data):
    path = data / "formats/xdf/minimal.xdf"
    eeg, markers = pyxdf.load_xdf(str(path))[0]
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.fetch(range(3), 0, recording.n_samples), eeg["time_series"].T)
    assert [note.onset_s for note in recording.annotations] == pytest.approx(
        markers["time_stamps"] - eeg["time_stamps"][0]
    )
    path = path.with_name("clock_resets.xdf")
    eeg = next(stream for stream in pyxdf.load_xdf(str(path))[0] if stream["info"]["type"] == ["EEG"])
    recording = read_recording(path)
    np.testing.assert_array_equal(stored(recording, 0)[0], eeg["time_series"][:, 0])
    assert recording.duration_s == pytest.approx(np.ptp(eeg["time_stamps"]), rel=0.01)


@pytest.mark.parametrize(
    ("name", "options", "time_column", "rate_hz"),
    [
        ("openbci-gui/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", {"delimiter": ",", "skiprows": 5}, 22, 250),
        ("brainflow/BrainFlow-RAW_test.csv", {"delimiter": "\t"}, 30, 125),
        ("muse/data_2017-09-14-21.20.04.csv", {"delimiter": ",", "skiprows": 1}, 0, 256),
    ],
)
def test_text_recordings_agree_with_numpy(data, name, options, time_column, rate_hz):
    samples, times_s = np.loadtxt(data / "formats" / name, usecols=(1, time_column), **options).T
    recording = read_recording(data / "formats" / name)
    np.testing.assert_array_equal(stored(recording, 0)[0], samples)
    assert (recording.rate_hz, recording.channels[0].uv_per_unit) == (pytest.approx(rate_hz, rel=0.002), 1)
    assert recording.duration_s == pytest.approx(np.ptp(times_s) / (1000 if "openbci" in name else 1), rel=0.01)


@pytest.fixture
def edf(tmp_path):
    notes = [(5.5, "before"), (12.25, "XXXXXXXXXXXXXXXXXXXX")]
    return signals.write_edf(
        tmp_path / "TEST.EDF",
        {"O1": signals.noise(20)[0], "Resp": (np.arange(200.0), 10), "O2": signals.noise(20)[1]},
        notes,
    )


def test_times_after_a_gap_in_edf_d_are_true(edf):
    whole, data = read_recording(edf).read([0], 0, 20 * 256), edf.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(10, 20):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 30))
    edf.write_bytes(data.replace(b"+12.25", b"+42.25"))
    recording = read_recording(edf)
    assert (recording.gaps, recording.duration_s, recording.annotations[1].onset_s) == (((10, 40),), 50, 42.25)
    np.testing.assert_array_equal(recording.read([0], 40 * 256, 50 * 256), whole[:, 10 * 256 :])
    assert np.isnan(recording.read([0], 10 * 256, 40 * 256)).all()


@pytest.mark.parametrize(("text", "encoding"), [("Остановка стимуляции", "cp1251"), ("Yeux fermés, réveil.", "cp1252")])
def test_annotations_need_not_be_utf_8(edf, text, encoding):
    edf.write_bytes(edf.read_bytes().replace(b"X" * 20, text.encode(encoding)))
    assert read_recording(edf).annotations[1].text == text


@pytest.mark.parametrize("count", [b"-1      ", b"5       ", b"99999999"])
def test_a_wrong_record_count_is_said_and_the_data_is_read(edf, count):
    data = edf.read_bytes()
    edf.write_bytes(data[:236] + count + data[244:-10])
    recording = read_recording(edf)
    assert recording.duration_s == 19 and "holds 19" in recording.warnings[0]


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".vhdr", ".fif", ".set", ".gdf", ".eeg", ".xdf", ".csv", ".docx"])
@pytest.mark.parametrize("size", [0, 100, 50_000])
def test_random_bytes_are_refused_by_name(tmp_path, suffix, size):
    (tmp_path / f"junk{suffix}").write_bytes(np.random.default_rng(size).bytes(size))
    with pytest.raises(InputError, match=f"junk{suffix}"):
        read_recording(tmp_path / f"junk{suffix}")
