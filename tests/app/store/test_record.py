"""The PPRs and the sensitive range are the same by every route, and no edit lands on another mark."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from photic.app import open_session
from photic.app.analysis.course import Course
from photic.app.analysis.photosensitivity import with_evidence
from photic.app.analysis.pipeline import analyze_study, no_progress
from photic.app.export.formats import export
from photic.app.importing.recordings import Reading, import_recording
from photic.app.store import events
from photic.app.store.disk.folder_lock import FolderInUseError, is_in_use
from photic.app.store.event_log import Ledger
from photic.app.store.reviewer import Reviewer
from photic.app.store.save_as import save_as
from photic.app.words.photosensitivity import ppr_finding, range_lines
from photic.drivers.files.formats.through_mne import from_raw
from tests.support import signals
from tests.support.sessions import Bench, overlapping_screening


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """PPRs at 12 Hz going up and at 20 Hz going down."""
    folder = tmp_path_factory.mktemp("record") / "s"
    bench = Bench(overlapping_screening(), folder, coarse=True)
    for frequency_hz in (12, 20):
        bench.until_lit(frequency_hz, flashes=30)
        bench.engine.conductor.mark_ppr()
        bench.run(2)
        bench.engine.conductor.go_on_after_ppr()
        bench.engine.conductor.resume()
    bench.engine.recorder.close("aborted")
    return folder


@pytest.fixture
def folder(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "s")


def log_also(folder, *more):
    with (folder / "events.jsonl").open("ab") as log:
        log.writelines(event.line() for event in more)
    return open_session(folder)


def flagged(onset_s, index=0):
    flag = {"onset_s": onset_s, "detected_s": onset_s + 0.5, "end_s": onset_s + 1, "sites": ["O1"], "is_over": True}
    return events.DischargeFlagged(t=onset_s, index=index, flag=flag)


def findings(session, factor=1):
    course = session.study.course
    pprs = [
        (
            ppr.number,
            round(ppr.onset_s * factor, 3),
            ppr.frequency_hz,
            ppr.series,
            ppr.candidates_hz,
            ppr.withdrawn is None,
        )
        for ppr in (*course.pprs, *course.withdrawn_pprs)
    ]
    return pprs, course.sensitive_range, [flag.decision for flag in course.discharges]


@pytest.fixture
def session(folder):
    """With flags, edits of each kind, and a PPR, a note and a stop after the last sample."""
    study = open_session(folder).study
    blocks, late_s, plans = study.blocks, study.recording.duration_s + 1.5, overlapping_screening().blocks
    session = log_also(
        folder,
        flagged(blocks[0].onset_s + 1),
        flagged(blocks[1].onset_s + 1, 1),
        events.PprMarked(t=late_s, plan=plans[5], earlier=plans[4]),
        events.Noted(t=late_s, text="Cable pulled"),
        events.Stopped(t=late_s, text="No EEG.", cause="eeg"),
    )
    review = session.review.with_flag_dismissed(session.study.course.discharges[0]).with_ppr_added(0.5)
    review = review.with_ppr_withdrawn(4, "Ivanov sneezed").with_ppr_details(1, "Ivanov  jerked @@ «x»")
    return session.reviewed(review.with_ppr_moved(1, blocks[2].onset_s + 0.5, blocks[2].end_s + 1))


def test_the_range_names_a_rate_that_is_flagged_and_undecided(session):
    assert range_lines(session.study.course) == [
        "Sensitive range: 12 to 20 Hz. It does not count what is flagged and undecided, during or after 8 Hz."
    ]


@pytest.mark.parametrize(
    "options", [{"unit": "uV"}, {"channels": "O1=O2,O2=O1"}, {"rate_hz": 512}, {"flashes": "Photic"}]
)
def test_reading_options_keep_the_record_also_in_a_copy(session, tmp_path, options):
    again = open_session(session.folder, **options)
    factor = again.study.recording.rate_hz / session.study.recording.rate_hz
    for read in (again, save_as(again, tmp_path / "copy")):
        assert findings(read, factor) == findings(session)
        assert (read.info.protocol, read.study.course.status) == (session.info.protocol, "aborted")
        assert read.study.course.notes[0].time_s * factor == pytest.approx(session.study.course.notes[0].time_s)
        assert [block.series for block in read.study.blocks] == ["up", "up", "up", "down"]
        assert len(read.study.recording.channels) == len(session.study.recording.channels)


@pytest.mark.parametrize(("kind", "anonymize"), [("edf", False), ("bdf", True), ("bids", False)])
def test_an_export_reads_back_with_the_same_pprs_and_range(session, tmp_path, kind, anonymize):
    path = tmp_path / f"out.{kind}"
    export(session, kind, path, anonymize=anonymize)
    file = next(path.rglob("*.bdf")) if kind == "bids" else path
    again = open_session(file)
    assert findings(again) == findings(save_as(again, tmp_path / "copy")) == findings(session)
    assert again.study.course.pprs[0].details == ("" if anonymize else "Ivanov  jerked @@ «x»")
    assert (b"Ivanov" in file.read_bytes()) is not anonymize
    text = (next(path.rglob("*_events.tsv")) if kind == "bids" else file).read_bytes()
    assert b"last sample) PPR 3" in text and b"last sample) Stop" in text
    assert (b"last sample) Cable pulled" in text) is not anonymize


def test_a_ppr_before_any_train_is_read_back_and_once_withdrawn_is_not_exported_again(tmp_path):
    bench = Bench(overlapping_screening(), tmp_path / "s", coarse=True)
    bench.run(1.5)
    bench.engine.conductor.mark_ppr()
    bench.run(0.5)
    bench.engine.recorder.close("aborted")
    session = open_session(tmp_path / "s")
    again = open_session(session.to_raw())
    assert findings(again) == findings(session) and len(again.study.course.pprs) == 1
    assert "PPR" not in again.reviewed(again.review.with_ppr_withdrawn(1, "No")).to_raw().annotations.description


def test_a_raw_carries_the_record_and_says_so_when_it_is_cropped(session):
    raw = session.to_raw()
    assert list(raw.annotations.description).count("PPR") == 3
    assert findings(open_session(raw)) == findings(session)
    cropped = import_recording(from_raw(raw.crop(1.5), "raw"), Reading()).study.course
    assert not cropped.pprs and any("cut, joined or damaged" in warning for warning in cropped.warnings)


def test_the_tables_list_every_ppr_stop_and_note(session, tmp_path):
    export(session, "csv", tmp_path / "out")
    rows = list(csv.DictReader((tmp_path / "out/events.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["kind"], row["candidates_hz"], row["text"]) for row in rows[-3:]] == [
        ("ppr", "20 or 16", ""), ("stop", "", "No EEG."), ("note", "", "Cable pulled"),
    ]  # fmt: skip


def test_a_decision_stays_with_its_mark_when_the_log_gains_or_loses_one(folder):
    session = open_session(folder)
    session.reviewed(session.review.with_ppr_added(0.5).with_ppr_withdrawn(3, "A slip").with_ppr_details(2, "second"))
    course = log_also(folder, events.PprMarked(t=20)).study.course
    assert [(ppr.number, ppr.marked_by) for ppr in course.withdrawn_pprs] == [(3, "reviewer")]
    log = folder / "events.jsonl"
    log.write_bytes(log.read_bytes().replace(b'"kind":"ppr"', b"damaged", 1))
    assert {ppr.number: ppr.details for ppr in open_session(folder).study.course.pprs} == {2: "second", 4: ""}


def test_a_review_of_an_earlier_release_keeps_its_numbers(folder):
    old = {"added_pprs": [{"time_s": 0.5}], "ppr_changes": {"2": {"withdrawn": "No"}}, "ppr_details": {"3": "mine"}}
    (folder / "review.json").write_text(json.dumps(old))
    for session in (open_session(folder), open_session(folder).edited(lambda review: review)):
        assert [(p.number, p.frequency_hz, p.details) for p in session.study.course.pprs] == [
            (3, None, "mine"),
            (1, 12, ""),
        ]


def test_a_running_session_is_read_but_not_edited(tmp_path):
    bench = Bench(overlapping_screening(), tmp_path / "s", coarse=True)
    bench.until_lit(4, flashes=3)
    bench.engine.recorder.flush()
    reviewer = Reviewer(open_session(tmp_path / "s"))
    assert "still being recorded" in reviewer.session.study.course.warnings[0]
    with pytest.raises(FolderInUseError):
        reviewer.change(no_progress, lambda review: review.with_conclusion("Too soon"))
    with pytest.raises(FolderInUseError):
        reviewer.session.reviewed(reviewer.session.review)
    bench.engine.conductor.mark_ppr()
    bench.run(0.5)
    bench.engine.recorder.close("aborted")
    assert reviewer.keep(no_progress) and [ppr.frequency_hz for ppr in reviewer.session.study.course.pprs] == [4]


def test_a_train_stopped_after_three_flashes_shows_no_absence():
    protocol, log = overlapping_screening(), []
    for index, plan in enumerate(protocol.blocks[:4]):
        log += [events.BlockBegan(t=10 * index, index=index, plan=plan)]
        log += [events.Flashed(t=10 * index + n / plan.frequency_hz) for n in range(plan.n_flashes if index else 3)]
        log += [
            events.TrainEnded(t=10 * index + 4, text=None if index else "Stopped"),
            events.BlockEnded(t=10 * index + 5),
        ]

    def lines(*more):
        ledger = Ledger.of([*log, *more])
        return range_lines(with_evidence(Course(), ledger.evidence(protocol), ledger.blocks))

    not_down = "the downward series was not given"
    assert lines() == [f"Sensitive range: not established (the upward series was cut short at 4 Hz; {not_down})."]
    assert lines(events.PprMarked(t=33, plan=protocol.blocks[3])) == [
        f"Sensitive range: lower bound 16 Hz; upper bound not established ({not_down}). "
        "It may be wider: no whole train was given at 4 Hz."
    ]


def test_a_channel_that_is_a_ramp_is_flat():
    eeg = np.tile(0.01 * np.arange(30 * 256), (3, 1))
    (block,) = analyze_study(signals.study(eeg, [signals.block(12, 12, 9)])).blocks
    assert block.verdict == "not assessable" and "flat" in block.channels["O1"].reasons["k_drive"]


def test_the_lock_ends_with_a_killed_process(folder):
    code = (
        "import pathlib, sys; from photic.app.store.disk.folder_lock import FolderLock;"
        "lock = FolderLock(pathlib.Path(sys.argv[1])); print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        assert is_in_use(folder)
        holder.kill()
    assert not is_in_use(folder)


def test_a_discharge_that_began_in_the_dark_did_not_outlast_the_light(folder):
    session = open_session(folder)
    onset_s = session.study.blocks[0].end_s + 1
    course = session.reviewed(session.review.with_ppr_moved(1, onset_s, onset_s + 1)).study.course
    assert course.pprs[0].outlasted is None
    assert "began in the dark, after the train had ended. Lasted 1.0 s." in ppr_finding(course.pprs[0], course).facts
