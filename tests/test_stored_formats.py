"""Files as a release stored them. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest

from photic.app import analyze, open_session
from photic.app.store import settings
from photic.app.store.disk.locations import sessions_elsewhere
from photic.app.store.scan_file import read_scan
from photic.protocols.loader import load

FORMAT_1 = Path(__file__).with_name("stored") / "format1"
FORMAT_1_OF_0_2 = FORMAT_1.with_name("format1-0.2")  # with the fields and events that version 0.2 added
FORMAT_1_OF_0_3 = FORMAT_1.with_name("format1-0.3")


def test_a_session_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "session", tmp_path / "session")
    session, results = open_session(folder), analyze(folder)
    assert session.info.protocol == load(str(FORMAT_1 / "protocol.toml"))
    assert (session.subject.code, session.review.conclusion) == ("S-1", "Repeat it.")
    assert [(b.frequency_hz, b.n_flashes, b.verdict) for b in results.blocks] == [
        (12, 48, "driven"),
        (7.5, 12, "excluded"),
    ]
    assert [stop.cause for stop in results.session.stops] == ["ppr"]
    assert results.excluded_s == ((0.2, 0.6),)
    assert all(word in results.session.model_dump_json() for word in ("yawns", "posterior"))
    ours = session.to_raw().get_data()[:3]
    stored = mne.io.read_raw_bdf(folder / "eeg.bdf", verbose="error").get_data()[:3]
    assert ours.shape[1] > stored.shape[1] - 256
    np.testing.assert_allclose(ours, stored[:, : ours.shape[1]], atol=1e-9)


def test_a_session_of_version_0_2_opens_whole(tmp_path):
    folder = shutil.copytree(FORMAT_1_OF_0_2 / "session", tmp_path / "session")
    info, results = open_session(folder).info, analyze(folder)
    assert info.protocol == load(str(FORMAT_1_OF_0_2 / "protocol.toml"))
    assert info.impedances.kohm == {"O1": 4.5, "O2": None}
    assert [(b.frequency_hz, b.n_flashes, b.eyes, b.repeats_allowed, b.status) for b in results.blocks] == [
        (5, 20, "closed", 1, "complete"),
        (16, 89, "closure", None, "stopped"),
    ]
    course = results.session
    assert (course.watch, [flag.decision for flag in course.discharges]) == ("stop", ["confirmed"])
    assert [(ppr.frequency_hz, ppr.details) for ppr in course.pprs] == [(16, "generalised")]
    assert [(ppr.marked_by, ppr.duration_s, ppr.withdrawn) for ppr in course.withdrawn_pprs] == [
        ("reviewer", 0.5, "a blink")
    ]
    assert [rate.frequency_hz for rate in course.not_tested] == [18]
    assert [note.text for note in course.notes] == ["yawns"]


@pytest.mark.parametrize("name", ["session", "imported", "export.bdf"])
def test_a_session_of_version_0_3_opens_whole_and_so_do_its_export_and_the_import_of_that(tmp_path, name):
    results = analyze(shutil.copytree(FORMAT_1_OF_0_3, tmp_path / "stored") / name)
    assert [(b.frequency_hz, b.n_flashes, b.covered, b.status) for b in results.blocks] == [
        (12, 48, True, "complete"),
        (12, 36, None, "stopped"),
    ]
    assert results.joins_s == ((1, 1),)
    assert [(ppr.frequency_hz, ppr.details) for ppr in results.session.pprs] == [(12, "generalised")]
    assert results.session.sensitive_range.low_hz == 12


def test_what_else_version_0_3_stores_opens_whole(tmp_path, monkeypatch):
    folder = shutil.copytree(FORMAT_1_OF_0_3, tmp_path / "stored")
    assert read_scan(folder / "session").spans_s
    session = open_session(folder / "session")
    assert session.info.protocol == load(str(folder / "protocol.toml"))
    assert (session.info.continues.folder, session.info.continues.given) == ("first", (1,))
    assert [stop.cause for stop in session.study.course.stops] == ["ppr"]
    monkeypatch.setenv("PHOTIC_HOME", str(folder))
    assert sessions_elsewhere(simulated=True) == {Path("/studies/a%b"): "S-3"}


@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_1_OF_0_2], ids=lambda folder: folder.name)
def test_stored_settings_open_whole(tmp_path, monkeypatch, stored):
    monkeypatch.setenv("PHOTIC_HOME", str(tmp_path))
    shutil.copy(stored / "settings.json", tmp_path)
    assert settings.load().model_dump(mode="json").items() >= json.loads((stored / "settings.json").read_text()).items()
