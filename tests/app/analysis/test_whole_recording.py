import json

import numpy as np
import pypdf
import pytest

from photic.app import open_session
from photic.app.analysis import watching, whole_recording
from photic.app.analysis.pipeline import analyze_study
from photic.app.export.formats import export
from photic.app.store import carried_record
from photic.app.store.results_file import save_results
from photic.app.store.save_as import save_as
from photic.app.words.findings import findings
from tests.support.discharges import SITES, made_up
from tests.support.signals import write_edf

ONSETS_S = [33, 55, 130, 200]
NOTES = [(30, "Photic On - 10.0 Hz"), (42, "Photic Off"), (100, "HV START"), (160, "HV END"), (230, "no seizure")]


@pytest.fixture(scope="module")
def routine(tmp_path_factory):
    random = np.random.default_rng(1)
    samples = random.normal(0, 8, (19, 240 * 256))
    for onset_s in ONSETS_S:
        samples[:, onset_s * 256 : (onset_s + 3) * 256] += made_up(256, random)
    notes = [*NOTES, (220, "yawns")]
    return write_edf(tmp_path_factory.mktemp("routine") / "x.edf", dict(zip(SITES[:10], samples, strict=False)), notes)


def forbid_scans(monkeypatch):
    monkeypatch.setattr(whole_recording, "scan", lambda *_: pytest.fail("scanned again"))


def test_counts_and_minutes_stand_apart_and_survive_a_copy_and_an_export(routine, tmp_path, monkeypatch):
    session = open_session(routine)
    course = session.study.course
    assert [flag.onset_s for flag in course.discharges] == pytest.approx(ONSETS_S, abs=0.6)
    assert [(flag.during, flag.frequency_hz) for flag in course.discharges] == [
        ("train", 10), ("elsewhere", None), ("hyperventilation", None), ("elsewhere", None),
    ]  # fmt: skip
    tallies = (course.scan.trains, course.scan.hyperventilation, course.scan.elsewhere)
    assert [(tally.n_flags, tally.minutes) for tally in tallies] == [(1, 0.2), (1, 1.0), (2, 2.8)]
    forbid_scans(monkeypatch)
    saved = save_as(session, tmp_path / "s")
    export(saved, "edf", tmp_path / "e.edf")
    for again in (open_session(tmp_path / "s").study.course, open_session(tmp_path / "e.edf").study.course):
        assert (again.discharges, again.scan) == (course.discharges, course.scan)


def test_flags_away_from_the_lamp_follow_the_photic_findings(routine):
    session = open_session(routine)
    lines = findings(session, analyze_study(session.study))
    assert [line[:6] for line in (*lines[:2], *lines[-3:])] == ["Flag 1", "Flagge", "Flag 2", "Flag 3", "Flag 4"]


def test_a_confirmed_flag_away_from_the_lamp_is_no_ppr(routine):
    session = open_session(routine)
    for flag in session.study.course.discharges[:3]:
        session = session.reviewed(session.review.with_flag_confirmed(flag, "stared"))
    course = session.study.course
    assert [flag.decision for flag in course.discharges] == ["confirmed"] * 3 + ["open"]
    assert [ppr.frequency_hz for ppr in course.pprs] == [10]
    assert [note.text for note in course.notes] == ["stared"] * 2
    course = session.reviewed(session.review.with_flag_dismissed(course.discharges[1])).study.course
    assert course.discharges[1].decision == "dismissed" and course.scan.elsewhere.n_dismissed == 1


def test_of_a_long_recording_the_rest_is_named_and_scanned_once_on_request(routine, tmp_path, monkeypatch):
    for module in (watching, carried_record):
        monkeypatch.setattr(module, "LONGEST_WHOLE_S", 100)
    session = save_as(open_session(routine), tmp_path / "s")
    before = session.study.course
    assert before.scan.unscanned_s == ((72, 240),) and before.scan.elsewhere.minutes == 1
    assert "Not scanned: 2.8 min (72 to 240 s)" in " ".join(findings(session, analyze_study(session.study)))
    told = []
    session.scanned_whole(lambda done, total: told.append((done, total)))
    forbid_scans(monkeypatch)
    after = open_session(tmp_path / "s").scanned_whole().study.course
    assert told[-1] == (240, 240) and after.scan.unscanned_s == ()
    assert len(after.discharges) == 4 and after.discharges[:2] == before.discharges


def test_a_session_without_a_stored_scan_keeps_the_flags_that_were_decided_on(routine, tmp_path):
    session = save_as(open_session(routine), tmp_path / "s")
    results = analyze_study(session.study)
    earlier = results.session.discharges[0].updated(onset_s=31.0, end_s=33.5)  # as another detector had it
    save_results(session.folder, results.updated(session=results.session.updated(discharges=[earlier])))
    session.reviewed(session.review.with_flag_dismissed(earlier))
    (session.folder / "scan.json").unlink()
    first, *others = open_session(session.folder).study.course.discharges
    assert (first.onset_s, first.end_s, first.decision, len(others)) == (31, 33.5, "dismissed", 3)


def test_a_gap_is_stated_once_and_is_not_counted_as_scanned(routine, tmp_path):
    (tmp_path / "t.tsv").write_text("onset\tduration\tfrequency_hz\ttrial_type\n30\t12\t10\t\n170\t12\t\tBAD_gap\n")
    session = open_session(routine, events=tmp_path / "t.tsv")
    lines = findings(session, analyze_study(session.study))
    assert sum("lost time" in line or "Gaps" in line for line in lines) == 1
    assert session.study.course.scan.elsewhere.minutes == 2.6


def test_the_clinics_routine_eeg(cli, data, tmp_path):
    status, printed, _ = cli("analyze", data / "clinic" / "absence.edf", "--json", "--out", tmp_path / "s")
    results = json.loads(printed)
    assert status == 0 and [block["status"] for block in results["blocks"]] == ["complete"] * 10
    onsets_s = [640.2, 662.5, 670.5, 800.7, 860.9, 1380.5, 1416.9, 1477.1]
    assert [flag["onset_s"] for flag in results["session"]["discharges"]] == pytest.approx(onsets_s, abs=1.5)
    pages = pypdf.PdfReader(tmp_path / "s" / "report.pdf").pages
    first = " ".join(pages[0].extract_text().split())
    assert "0 in trains (0.8 min), 3 in hyperventilation (3.4 min), 5 elsewhere (26.0 min)" in first
    assert all(words in first for words in ("1476.9 s: SZ START", "Photic driving was found", "Signature"))
    assert "vertex-waves" not in first and "vertex-waves" in pages[-9].extract_text() + pages[-10].extract_text()
