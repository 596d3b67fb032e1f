"""Opening a session that was added to or damaged after its end."""

import json
import os
import shutil

import pytest

from photic.app import analyze, open_session
from photic.app.store.catalogue import list_sessions
from photic.app.store.schema import Review
from photic.drivers.files.formats.edf_header import COUNT_OFFSET, read_header
from photic.protocols.errors import InputError


@pytest.fixture
def folder(short_session, home):
    return shutil.copytree(short_session, home / "sessions" / "s")


def test_a_note_saved_after_the_end_is_in_results_and_exports_unless_anonymized(cli, folder, tmp_path):
    open_session(folder).reviewed(Review().with_note(999, "felt dizzy").with_note(3, "blinked"))
    assert [note.text for note in analyze(folder).session.notes] == ["blinked", "felt dizzy"]
    cli("export", folder, "--format", "edf", "--out", tmp_path / "a.edf")
    cli("export", folder, "--format", "edf", "--out", tmp_path / "b.edf", "--anonymize")
    assert [b"felt dizzy" in (tmp_path / name).read_bytes() for name in ("a.edf", "b.edf")] == [True, False]


@pytest.mark.parametrize("witness", ["header", "log"])
def test_a_cut_recording_is_warned_of(cli, folder, tmp_path, witness):
    eeg, header = folder / "eeg.bdf", read_header(folder / "eeg.bdf")
    os.truncate(eeg, header.size + 5 * header.offsets[-1] + 10)
    if witness == "log":
        with eeg.open("rb+") as file:
            file.seek(COUNT_OFFSET)
            file.write(b"5       ")
    else:
        (folder / "events.jsonl").write_text("".join((folder / "events.jsonl").read_text().splitlines(True)[:-1]))
    warning = "eeg.bdf is cut short: it holds 5.0 s"
    _, output, errors = cli("analyze", folder, "--json")
    assert warning in errors and witness in json.loads(output)["session"]["warnings"][0]
    assert warning in cli("analyze", folder, "--unit", "uV")[2]
    assert warning in cli("export", folder, "--format", "bdf", "--out", tmp_path / "a.bdf")[2]
    assert warning in cli("report", folder, "--out", tmp_path / "a.pdf")[2]


@pytest.mark.parametrize("text", ["", '{"conclusion": "Repe', '{"excluded_blocks": 3}', '{"format": null}'])
def test_a_damaged_review_blocks_nothing_and_is_kept(cli, folder, text):
    (folder / "review.json").write_text(text)
    status, _, errors = cli("analyze", folder)
    assert status == 0 and "review.json is damaged" in errors
    assert [entry.status for entry in list_sessions()] == ["complete, simulated"]
    session = open_session(folder).reviewed(Review(conclusion="Again."))
    assert (folder / "review.kept-1.json").read_text() == text
    (warning,) = analyze(folder).session.warnings
    assert "review.kept-1.json" in warning and session.study.course.warnings == (warning,)


def test_a_newer_review_is_never_overwritten(folder):
    session = open_session(folder)
    (folder / "review.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer Photic"):
        session.reviewed(Review(conclusion="Again."))
    assert (folder / "review.json").read_text() == '{"format": 2}'


def test_a_copy_of_a_session_keeps_the_warning_about_its_review(cli, folder, tmp_path):
    (folder / "review.json").write_text("{")
    assert cli("analyze", folder, "--out", tmp_path / "copy")[0] == 0
    shutil.rmtree(folder)
    assert "review.json is damaged" in analyze(tmp_path / "copy").session.warnings[0]
