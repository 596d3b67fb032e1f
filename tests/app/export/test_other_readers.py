"""Exports and the session's own file, as strict readers take them."""

from dataclasses import replace
from decimal import Decimal

import mne
import mne_bids
import numpy as np
import pyedflib
import pytest

from photic.app import open_session
from photic.app.export.edf import write_signals
from photic.app.export.formats import export
from photic.app.importing.recordings import Reading, import_recording
from photic.app.store.save_as import save_as
from photic.app.store.schema import Subject
from photic.drivers.files.appender import BdfAppender, bdf_header
from photic.drivers.files.formats.edf_header import read_header
from photic.drivers.files.recording import Annotation
from tests.support import signals

LABELS = ["-", "+EMG", "=1", "@", "n/a", 'a"b', "a  b", "", "Затылок", "EOG", "EOG", "Ch4 -", "EDF Annotations", "#1"]
_RANDOM = np.random.default_rng(25)
SHAPES = [(248.77, 3), (127.9, 5), (1000, 128)]
SHAPES += [(round(_RANDOM.uniform(100, 2100), n % 4), int(_RANDOM.integers(2, 70))) for n in range(6)]


def assert_exact_stamps(path):
    """EDFbrowser's rule: each record begins exactly one duration after the last."""
    header, data = read_header(path), path.read_bytes()
    for record in range(header.stated_records):
        at = header.size + record * header.offsets[-1] + header.offsets[-2]
        assert Decimal(data[at : data.index(b"\x14", at)].decode()) == record * Decimal(data[244:252].decode())


@pytest.mark.parametrize("name", ["a.edf", "a.bdf", "eeg.bdf"])
@pytest.mark.parametrize(("rate_hz", "n_channels"), SHAPES)
def test_any_rate_count_and_labels_are_read_back(tmp_path, rate_hz, n_channels, name):
    random, path, note = np.random.default_rng(n_channels), tmp_path / name, Annotation(1.25, 0.5, "Глаза")
    samples = random.normal(0, 20, (n_channels, round((2 if n_channels > 99 else 7.3) * rate_hz)))
    labels = [f"E{n}" for n in range(n_channels)] if name == "eeg.bdf" else random.choice(LABELS, n_channels).tolist()
    recording = signals.recording(samples, rate_hz, labels, annotations=(note,))
    if name == "eeg.bdf":
        appender = BdfAppender(path, bdf_header(recording.channels, rate_hz, None))
        appender.annotate(note)
        appender.append(samples)
        appender.finish()
        appender.close()
    else:
        write_signals(recording, Subject(), path, lambda *_: None, bdf=name == "a.bdf")
    assert_exact_stamps(path)
    raw = mne.io.read_raw(path, verbose="error")
    with pyedflib.EdfReader(str(path)) as reader:
        assert reader.getSignalLabels() == raw.ch_names
        assert [reader.getSampleFrequency(0), raw.info["sfreq"]] == pytest.approx([rate_hz] * 2, rel=2e-7)
        assert (1.25, 0.5, "Глаза") in zip(*reader.readAnnotations(), strict=True)
        for read in (1e6 * raw.get_data(), np.array([reader.readSignal(n) for n in range(n_channels)])):
            assert np.abs(read[:, : samples.shape[1]] - samples).max() < 0.02
    assert "Глаза" in raw.annotations.description


def test_bids_opens_whatever_the_labels(tmp_path):
    labels = ["O1", *LABELS]
    eeg = signals.noise(8, n_channels=len(labels))
    recording = signals.recording(eeg, labels=labels, annotations=(Annotation(2, 4, "Photic 12 Hz"),))
    export(import_recording(recording, Reading()), "bids", tmp_path / "bids")
    path = mne_bids.BIDSPath(subject="01", task="photic", datatype="eeg", root=tmp_path / "bids")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    assert raw.ch_names[:3] == ["O1", "Ch2 -", "Ch3 +EMG"]
    np.testing.assert_allclose(1e6 * raw.get_data()[:-1], eeg, atol=0.01)


def test_a_gap_of_two_days_takes_no_room_and_moves_no_time(cli, tmp_path):
    eeg, later_s = signals.noise(40), 172_800.5
    later = round(later_s * 256)

    def fetch(picks, start, stop):
        numbers = np.arange(start, stop)
        return eeg[list(picks)][:, np.where(numbers < later, numbers, numbers - later + 20 * 256) % eeg.shape[1]]

    notes = (Annotation(8, 6, "Photic 12 Hz"), Annotation(later_s + 8, 6, "Photic 15 Hz"))
    recording = signals.recording(eeg, annotations=notes, gaps=((20.0, later_s),))
    recording = replace(recording, n_samples=later + 20 * 256, fetch=fetch)
    saved = save_as(import_recording(recording, Reading()), tmp_path / "s")
    assert "EDF+D" in export(saved, "edf", tmp_path / "x.edf")[0]
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) < 500_000
    for study in (saved.study, open_session(tmp_path / "x.edf").study):
        assert [block.onset_s for block in study.blocks] == pytest.approx([8, later_s + 8], abs=0.005)
        assert study.recording.n_samples == recording.n_samples
        read = [study.recording.read(range(3), start, start + 20 * 256) for start in (0, later)]
        np.testing.assert_allclose(np.hstack(read), eeg, atol=0.01)
    status, _, error = cli("export", saved.folder, "--format", "bids", "--out", tmp_path / "bids")
    assert status == 2 and "Export EDF or BDF" in error
