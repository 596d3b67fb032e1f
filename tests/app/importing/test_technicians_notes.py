import json

import pytest

from photic.app import open_session
from photic.drivers.files.patient import Patient, from_edf_field
from tests.support import signals

REMARKS = [
    (15, "PPR generalised spike and wave"),
    (18, "Photic off, patient jerked"),
    (40, "é <b>" + "long " * 120 + "."),
]


@pytest.fixture
def outside(tmp_path):
    annotations = [(12, "Photic 8 Hz"), (32, "Photic 12 Hz"), (38, "Photic off"), (200, "Asleep"), *REMARKS]
    path = signals.write_edf(
        tmp_path / "routine.edf", dict(zip(signals.SITES, signals.noise(210), strict=True)), annotations
    )
    content = path.read_bytes()
    path.write_bytes(content[:8] + b"MCH-0234567 F 02-MAY-1951 Haagse_Harry".ljust(80) + content[88:])
    return path


def test_remarks_near_the_trains_and_the_header_reach_the_results_and_the_session(cli, outside, tmp_path):
    status, printed, _ = cli("analyze", outside, "--json", "--out", tmp_path / "s")
    expected = [{"time_s": time_s, "text": text} for time_s, text in REMARKS]
    assert status == 0 and json.loads(printed)["session"]["annotations"] == expected
    assert json.loads(cli("analyze", outside, "--json")[1])["session"]["annotations"] == expected
    session = open_session(tmp_path / "s")
    assert (session.subject.code, session.subject.name, session.subject.born) == (
        "MCH-0234567",
        "Haagse Harry",
        "1951-05-02",
    )
    assert len(session.file_annotations) == 7
    assert [note.text for note in session.study.course.further_annotations] == ["Asleep"]


@pytest.mark.parametrize(("kind", "name"), [("edf", "out.edf"), ("bids", "out"), ("csv", "out")])
def test_anonymize_removes_all_of_it(cli, outside, tmp_path, kind, name):
    assert cli("export", outside, "--format", kind, "--out", tmp_path / "to" / name, "--anonymize")[0] == 0
    written = b"".join(path.name.encode() + path.read_bytes() for path in (tmp_path / "to").rglob("*.*"))
    assert written and not [
        word for word in (b"MCH-0234", b"Haagse", b"MAY-1951", b"jerked", b"spike", b"Asleep") if word in written
    ]


@pytest.mark.parametrize(
    ("field", "expected"), [("X X X X", Patient()), ("Smith J, 34 y", Patient(remarks="Smith J, 34 y"))]
)
def test_a_header_that_says_nothing_or_is_free_text(field, expected):
    assert from_edf_field(field) == expected
