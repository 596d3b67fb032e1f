"""Renamed sets, marks of bad channels, and details that must not block a recording."""

import struct

import mne
import numpy as np
import pytest
import scipy.io

from photic.app import open_session
from photic.app.importing.channel_choice import with_chosen_channels
from photic.app.importing.label_trains import label_warnings, trains_of_labels
from photic.drivers.files.formats.optional import unreadable
from photic.drivers.files.formats.through_mne import from_raw
from photic.drivers.files.readers import read_recording
from photic.drivers.files.recording import Annotation
from photic.protocols.errors import InputError
from tests.drivers.files import vendor_files as write
from tests.support import signals

EEG = np.random.default_rng(0).normal(0, 20, (2, 2000)).round()


def read_whole(path, eeg=EEG):
    recording = read_recording(path)
    np.testing.assert_allclose(recording.read([0, 1], 0, 9999), eeg, atol=0.06)
    return recording


def edited(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))
    return path


def labels(recording):
    return [channel.label for channel in recording.channels]


def eeglab_pair(folder, eeg):
    path = write.eeglab(folder, eeg)
    fields = scipy.io.loadmat(path, appendmat=False)["EEG"]
    fields["data"][0, 0] = np.array(["a.fdt"])
    scipy.io.savemat(path, {"EEG": fields}, appendmat=False)
    (folder / "a.fdt").write_bytes(eeg.T.astype("<f4").tobytes())
    return path


@pytest.mark.parametrize("writer", [write.brainvision, write.persyst, eeglab_pair])
def test_a_renamed_set_is_never_another_recording_in_silence(tmp_path, writer):
    header = writer(tmp_path, EEG).with_stem("b")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("b"))
    assert not read_whole(header).warnings
    writer(tmp_path, -EEG)
    recording = read_whole(header)
    assert "namesake" in recording.warnings[0] and {file.stem for file in recording.files} == {"b"}
    assert "another recording" in read_whole(header.rename(header.with_stem("c")), -EEG).warnings[0]


@pytest.mark.parametrize(
    "writer", [write.ant, write.brainvision, write.persyst, write.nicolet, write.curry, write.fif, write.neuroscan]
)
def test_names_in_capitals(tmp_path, writer):
    name = writer(tmp_path, EEG).name.upper()
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(file.name.upper()))
    assert {file.parent for file in read_whole(tmp_path / name).files} == {tmp_path}


def test_persysts_old_folder_dates_and_comments_block_nothing(tmp_path):
    path = edited(write.persyst(tmp_path, EEG), b"File=a.dat", rb"File=D:\EEG\old.dat")
    edited(edited(edited(path, b"BirthDate=//\n", b""), b"01/01/2020", b"31/31/20"), b"early\n", b"\xe9arly\ntorn\n")
    recording = read_whole(path)
    assert [note.onset_s for note in recording.annotations] == [1, 6]
    assert recording.started is None and "no readable time" in recording.warnings[0]


def test_brainvisions_label_twice_and_odd_marker(tmp_path):
    path = edited(write.brainvision(tmp_path, EEG), b"Ch2=O2", b"Ch2=O1")
    edited(tmp_path / "a.vmrk", b"Photic 6 Hz", "Yeux fermés".encode("cp1252"))
    recording = read_whole(path)
    assert (labels(recording), recording.annotations[1].text) == (["O1", "O1"], "Yeux fermés")


def test_a_curry_recording_listed_as_one_epoch(tmp_path):
    path, listed = write.curry(tmp_path, EEG), b"EPOCH_INFORMATION START_LIST\n"
    header = edited(tmp_path / "a.cdt.dpa", listed, listed + b"1\t1\t1\t1\t0\t0\t0")
    edited(header, b"EPOCH_INFORMATION START\n", b"EPOCH_INFORMATION START\nListNrRows = 1\n")
    header.write_bytes(header.read_bytes() + b"\nEPOCH_LABELS START_LIST\nall\nEPOCH_LABELS END_LIST\n")
    assert labels(read_whole(path)) == ["O1", "O2"]


def test_a_librarys_advice_is_not_passed_on():
    message = str(unreadable("a.set", RuntimeError("It has 3 trials. Please install pandas.")))
    assert "3 trials" in message and "pandas" not in message


def test_micromeds_negative_input_and_odd_bytes(tmp_path):
    inputs, notes = ((b"O1", b"O2"), (b"\xc9CG+", b"\xc9CG-")), [(500, b"\x9d 6 Hz")]
    recording = read_whole(write.micromed(tmp_path, EEG, inputs=inputs, notes=notes))
    assert labels(recording)[0] == "O1-O2" and recording.annotations[1].text.endswith("6 Hz")
    with pytest.raises(InputError, match="O1-O2 cancels"):
        with_chosen_channels(recording, {})


def test_nihon_kohdens_extended_block(tmp_path):
    path = write.nihon_kohden(tmp_path, 0 * EEG[:, :250])
    data = bytearray(path.read_bytes().replace(b"1100C", b"1200A"))
    struct.pack_into("<I", data, 0x3EE, at := len(data))
    data += struct.pack("<18xI20xI68xH2xH8xH8x", at + 22, at + 46, 2, 8, 300)
    path.write_bytes(data + np.vstack([np.rint(EEG * 10.24) + 32768, EEG[:1] * 0]).T.astype("<u2").tobytes())
    assert labels(read_whole(path)) == ["O1", "Code 300"]


@pytest.mark.parametrize("first", [10, 500])
@pytest.mark.parametrize(("time", "marker"), [("Timestamp", "MarkerValueInt"), ("Time:250Hz", "Event Id")])
def test_a_mostly_empty_marker_column(tmp_path, first, time, marker):
    cells = {first: "7", 1000: "7:9"} if marker == "Event Id" and first > 300 else {first: "7", 1000: "9"}
    rows = (f"{n / 250},{left},{right},{cells.get(n, '')}\n" for n, (left, right) in enumerate(EEG.T))
    (tmp_path / "a.csv").write_text(f"{time},O1,O2,{marker}\n" + "".join(rows))
    recording = read_whole(tmp_path / "a.csv")
    assert (recording.rate_hz, labels(recording)[2]) == (250, marker)
    assert np.flatnonzero(recording.read([2], 0, 2000)).tolist() == [first, 1000]
    assert {Annotation(first / 250, 0, "7"), Annotation(4, 0, "9")} <= set(recording.annotations)


def test_openbcis_row_of_zeros_is_no_sample(tmp_path):
    rows = (f"{n % 256},{left},{right},0,{1.6e9 + n / 250}\n" for n, (left, right) in enumerate(EEG.T))
    preamble = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n0.0,0.0,0.0,0.0,0.0\n"
    (tmp_path / "a.txt").write_text(preamble + "".join(rows))
    assert len(read_whole(tmp_path / "a.txt").channels) == 3


def test_bad_channels_are_left_out_unless_mapped(tmp_path):
    raw = mne.io.read_raw(write.fif(tmp_path, EEG), verbose="error")
    raw.info["bads"] = ["O1"]
    recording, sites = with_chosen_channels(from_raw(raw, "raw"), {})
    assert sites == {"O2": 1} and "bad: O1" in recording.warnings[0]
    assert with_chosen_channels(from_raw(raw, "raw"), {"O1": "O1"})[1] == {"O1": 0}
    raw.info["bads"] = ["O1", "O2"]
    with pytest.raises(InputError, match="all its occipital channels as bad"):
        with_chosen_channels(from_raw(raw, "raw"), {})


def test_a_bad_channel_of_bids_stays_out_of_the_saved_session(tmp_path, cli):
    eeg = dict(zip(("EEG O1-Ref", "EEG O2-Ref"), EEG, strict=True))
    path = signals.write_edf(tmp_path / "sub-1_task-p_eeg.edf", eeg, [(3, "Photic 10 Hz", 3)], rate_hz=250)
    (tmp_path / "task-p_channels.tsv").write_text("name\tstatus\nO1\tgood\nO2\tbad\n")
    assert cli("analyze", path, "--out", tmp_path / "out")[0] == 0
    session = open_session(tmp_path / "out")
    assert session.study.sites == {"O1": 0} and "bad: EEG O2-Ref" in " ".join(session.info.warnings)


@pytest.mark.parametrize("remark", ["Photic run 2", "Photic 2", "Fotostimulation 2"])
def test_a_number_in_a_remark_is_no_rate(remark):
    notes = [Annotation(1, 0, remark), Annotation(9, 5, "Photic 6 Hz"), Annotation(20, 5, "Photic 14")]
    notes.append(Annotation(30, 5, "Photic 18 Hz"))
    assert [train.frequency_hz for train in trains_of_labels(notes)] == [6, 14, 18]
    assert remark in label_warnings(notes)[0]
