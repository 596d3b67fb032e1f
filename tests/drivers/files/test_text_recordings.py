import numpy as np
import pytest

from photic.drivers.files.readers import read_recording
from photic.protocols.errors import InputError
from tests.support import signals
from tests.support.spellings import SAVED_AS

EEG = signals.noise(4, 250).round(2)


def text(times=None, heading="Time (s),O1 (µV),Oz (µV),O2 (µV)"):
    times = np.arange(1000) / 250 if times is None else times
    return heading + "\n" + "".join(",".join(map(str, row)) + "\n" for row in np.vstack([times, EEG]).T.tolist())


def read(tmp_path, content, **options):
    (tmp_path / "eeg.CSV").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recording(tmp_path / "eeg.CSV", **options)


@pytest.mark.parametrize("spelling", SAVED_AS)
@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_recording_reads_the_same_however_it_was_saved(tmp_path, spelling, separator):
    recording = read(tmp_path, SAVED_AS[spelling](text().replace(",", separator), separator))
    assert (recording.rate_hz, [(c.label.upper(), c.uv_per_unit) for c in recording.channels]) == (
        250,
        [("O1", 1), ("OZ", 1), ("O2", 1)],
    )
    np.testing.assert_array_equal(recording.read(range(3), 0, 1000), EEG)


def test_a_jump_in_the_times_is_a_gap(tmp_path):
    recording = read(tmp_path, text((np.arange(1000) + 125 * (np.arange(1000) >= 500)) * 4, "time_ms,O1,Oz,O2"))
    assert (recording.rate_hz, recording.gaps, recording.channels[0].uv_per_unit) == (250, ((2, 2.5),), None)


def test_without_times_the_rate_must_be_given(tmp_path):
    content = text(np.arange(1000), "sample,O1,Oz,O2")
    with pytest.raises(InputError, match="--rate"):
        read(tmp_path, content)
    assert read(tmp_path, content, rate_hz=500).duration_s == 2


def test_commas_as_both_marks_are_ambiguous(tmp_path):
    with pytest.raises(InputError, match="ambiguous"):
        read(tmp_path, text().replace(".", ","))


def test_a_damaged_cell_is_named_by_its_line(tmp_path):
    with pytest.raises(InputError, match=r"line 752: '3\.x' is not a number"):
        read(tmp_path, text().replace("\n3.0,", "\n3.x,"))


@pytest.mark.parametrize("cell", ["#VALUE!", "about 0"])
def test_a_damaged_first_sample_is_not_taken_for_the_headings(tmp_path, cell):
    with pytest.raises(InputError, match=f"line 2: '{cell}' is not a number"):
        read(tmp_path, text().replace("\n0.0,", f"\n{cell},"))


@pytest.mark.parametrize("heading", ["time,O1,Oz,O2\n[ms],[mV],[mV],[mV]", "time_ms,O1（mV）,Oz（mV）,O2（mV）"])
def test_units_in_a_row_of_their_own_or_in_wide_brackets(tmp_path, heading):
    recording = read(tmp_path, text(np.arange(1000) * 4, heading))
    assert recording.rate_hz == 250
    np.testing.assert_allclose(recording.read(range(3), 0, 1000), 1000 * EEG)
