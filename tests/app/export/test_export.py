import csv
import json
import math
import shutil

import edfio
import mne
import mne_bids
import numpy as np
import pyedflib
import pytest

from photic.app import analyze, open_session
from photic.app.importing.recordings import Reading, import_recording
from photic.app.live.devices import SourceChoice
from photic.app.store.save_as import save_as
from photic.app.store.schema import Review, Subject
from photic.app.ui.review.trace_marks import TraceMarks
from photic.drivers.files.recording import Annotation
from tests.support import signals
from tests.support.results import assert_same_numbers
from tests.support.sessions import short, simulate

SECRETS = ("Ивано", "Ivanov", "1961", "his wife", "Dr Who", "tremor")


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "session"
    subject = Subject(code="=Ivanov+1", name="Иванов", born="1961-04-12")
    engine = simulate(
        short([12, 7, 16], 6, 6, 3), folder, SourceChoice("sim", seed=3), subject=subject, operator="Dr Who"
    )
    engine.conductor.note("Иванов asks for his wife", at_s=4.0)
    engine.run()
    return open_session(folder).reviewed(Review(excluded_blocks={3: '=HYPERLINK("tremor");=1+1'}))


def numbers(source, **options):
    return json.loads(analyze(source, **options).to_json())


def samples_of(session):
    recording = session.study.recording
    return recording.read(range(3), 0, recording.n_samples)


def read_three_ways(path):
    yield 1e6 * mne.io.read_raw(path).get_data()[:3]
    yield np.array([s.data for s in (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path).signals[:3]])
    with pyedflib.EdfReader(str(path)) as reader:
        yield np.array([reader.readSignal(number) for number in range(3)])


@pytest.mark.parametrize(("kind", "bits"), [("edf", 16), ("bdf", 24)])
def test_an_export_has_the_same_samples_in_other_readers_and_gives_the_same_numbers(cli, session, tmp_path, kind, bits):
    path, samples = tmp_path / f"out.{kind}", samples_of(session)
    assert cli("export", session.folder, "--format", kind, "--out", path)[0] == 0
    for read in read_three_ways(path):
        assert np.abs(read[:, : samples.shape[1]] - samples).max() <= np.ptp(samples) / 2**bits
    raw = mne.io.read_raw(path)
    assert {"Photic On 12 Hz", "Photic Off", "Note: Иванов asks for his wife"} <= set(raw.annotations.description)
    assert np.count_nonzero(np.diff(raw.get_data("Photic")[0]) > 0) == (12 + 7 + 16) * 6
    assert_same_numbers(numbers(path), numbers(session.folder))
    assert analyze(path).session.simulated


def test_bids_is_read_by_mne_bids(cli, session, tmp_path):
    assert cli("export", session.folder, "--format", "bids", "--out", tmp_path / "bids")[0] == 0
    path = mne_bids.BIDSPath(subject="Ivanov1", task="photic", datatype="eeg", root=tmp_path / "bids")
    raw, samples = mne_bids.read_raw_bids(path), samples_of(session)
    np.testing.assert_allclose(1e6 * raw.get_data()[:3, : samples.shape[1]], samples, atol=1e-3)
    assert raw.info["meas_date"] == session.info.started.replace(microsecond=0)
    assert next((tmp_path / "bids").rglob("*_scans.tsv")).read_text().rstrip().endswith("Z")
    assert_same_numbers(numbers(path.fpath), numbers(session.folder))
    assert_same_numbers(numbers(raw), numbers(session.folder))


def test_a_session_gives_a_raw_and_a_raw_is_analysed(session):
    raw = session.to_raw()
    np.testing.assert_allclose(1e6 * raw.get_data()[:3], samples_of(session))
    assert_same_numbers(numbers(raw), numbers(session.folder))
    assert analyze(raw.crop(2)).blocks[0].onset_s == pytest.approx(session.study.blocks[0].onset_s - 2, abs=0.003)


def test_tables_hold_the_results_and_no_formula(cli, session, tmp_path):
    assert cli("export", session.folder, "--format", "csv", "--out", tmp_path / "csv")[0] == 0
    text = (tmp_path / "csv/blocks.csv").read_text(encoding="utf-8-sig")
    rows, results = list(csv.DictReader(text.splitlines())), analyze(session.folder)
    assert len(rows) == 9 and float(rows[1]["k_drive"]) == pytest.approx(results.blocks[0].channels["Oz"].k_drive)
    assert (rows[0]["subject"], rows[8]["k_drive"]) == ("'=Ivanov+1", "") and "excluded" in rows[8]["remarks"]
    for separator in ",;":
        assert not any(
            cell.startswith("=") for row in csv.reader(text.splitlines(), delimiter=separator) for cell in row
        )
    curves = np.genfromtxt(tmp_path / "csv/curves.csv", delimiter=",", skip_header=1)
    assert set(curves[:, 0]) == {1, 2} and curves[:, 5:7].max(axis=0) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("kind", ["edf", "bdf", "bids", "csv"])
def test_anonymize_leaves_out_names_notes_and_dates(cli, session, tmp_path, kind):
    dates = [f"{session.info.started:{form}}" for form in ("%d.%m.%y", "%Y-%m-%d", "-%b-%Y")]
    for anonymize in (False, True):
        folder = tmp_path / str(anonymize)
        options = ["--out", folder / f"x.{kind}", *["--anonymize"] * anonymize]
        assert cli("export", session.folder, "--format", kind, *options)[0] == 0
        files = [path for path in folder.rglob("*") if path.is_file()]
        content = b"".join(str(path.relative_to(folder)).encode() + path.read_bytes() for path in files).lower()
        words = [word for word in (*SECRETS, *dates) if not word.isdigit() or kind != "csv"]
        assert any(word.encode().lower() in content for word in words) is not anonymize


def test_an_offset_a_gap_and_a_hole_in_one_channel_survive_edf(cli, tmp_path):
    eeg = signals.noise(40.3, 250) + 8 * signals.tone(40.3, 12, 15, 24, 250) + 90_000
    eeg[0, 17 * 250 : 18 * 250] = math.nan
    recording = signals.recording(eeg, 250, annotations=(Annotation(15, 9, "Photic 12 Hz"),), gaps=((8.0, 9.0),))
    save_as(import_recording(recording, Reading()), tmp_path / "session")
    assert cli("export", tmp_path / "session", "--format", "edf", "--out", tmp_path / "x.edf") == (
        0,
        f"{tmp_path / 'x.edf'}\n",
        "Warning: made up shows lost time: 1 s at 8 s. Later times include it.\n",
    )
    assert_same_numbers(numbers(tmp_path / "x.edf"), numbers(tmp_path / "session"))
    again = analyze(tmp_path / "x.edf")
    assert (again.gaps_s, again.duration_s, again.blocks[0].channels["O1"].k_hold) == (((8, 9),), 40.3, None)


def test_nothing_is_overwritten_unasked_and_a_recording_never(cli, session, tmp_path):
    folder = shutil.copytree(session.folder, tmp_path / "copy")
    before = (folder / "eeg.bdf").read_bytes()
    for kind, out in (("bdf", [folder / "eeg.bdf"]), ("bdf", [folder / "eeg.bdf", "--force"]), ("csv", [folder])):
        assert cli("export", folder, "--format", kind, "--out", *out)[0] == 2
    assert (folder / "eeg.bdf").read_bytes() == before


def test_the_csv_tables_hold_the_locked_timing_and_each_rates_verdict(cli, session, tmp_path):
    assert cli("export", session.folder, "--format", "csv", "--out", tmp_path / "out")[0] == 0
    blocks, rates, curves = (
        list(csv.DictReader((tmp_path / "out" / f"{name}.csv").read_text(encoding="utf-8-sig").splitlines()))
        for name in ("blocks", "rates", "curves")
    )
    locked = analyze(session.folder).blocks[0].locked
    assert [float(blocks[0][f"locked_onset_s{end}"]) for end in ("", "_low", "_high")] == pytest.approx(
        [locked.onset_s, *locked.onset_interval_s]
    )
    assert blocks[-1]["locked_hold"] == "" and "locked_hold" in blocks[-1]["remarks"]
    assert [(row["frequency_hz"], row["driven"]) for row in rates] == [("7", "TRUE"), ("12", "TRUE")]
    first = [row for row in curves if row["block"] == "1" and row["locked_curve"]]
    dark, lit = (
        [float(row["locked_curve"]) for row in first if a < float(row["from_onset_s"]) < b]
        for a, b in ((-5, -1), (2, 5))
    )
    assert np.mean(lit) > 5 * abs(np.mean(dark))


@pytest.mark.parametrize("kind", ["edf", "bids"])
def test_joins_pass_through_an_export_a_saved_session_and_another_rate(cli, tmp_path, kind):
    notes = [(2, "Photic On 10 Hz"), (8, "Photic Off"), (4, "Photic join"), (9, "Photic join", 2)]
    source = signals.write_edf(tmp_path / "in.edf", {"O1": signals.noise(12)[0]}, notes)
    saved, out = save_as(open_session(source), tmp_path / "saved"), tmp_path / f"out.{kind}"
    assert cli("export", saved.folder, "--format", kind, "--out", out)[0] == 0
    for path in (saved.folder, next(out.rglob("*.bdf"), out)):
        assert open_session(path).study.recording.joins == ((4, 4), (9, 11))
        assert open_session(path, rate_hz=512).study.recording.joins == ((2, 2), (4.5, 5.5))
    assert open_session(saved.to_raw()).study.recording.joins == ((4, 4), (9, 11))
    assert cli("analyze", saved.folder)[1].count("between 9") == 1
    assert (4, "join") in TraceMarks(saved).captions(0, 12)
