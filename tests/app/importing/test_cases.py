"""Small files of the kinds that clinics have, each with its right answer in `cases/expected.tsv`."""

import csv
import json
import re
import shlex

import pytest

from tests.support.environment import DATA, NO_DATA


def rows_of(table):
    return list(csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t")) if table.exists() else []


def expected_blocks(printed, case):
    """The printed trains, once they are seen to be the case's."""
    blocks = json.loads(printed)["blocks"]
    expected = [tuple(map(float, re.split("[@+]", train))) for train in case["trains"].split("; ")]
    assert [block["frequency_hz"] for block in blocks] == pytest.approx([hz for hz, *_ in expected], abs=0.05)
    for block, (_, onset_s, length_s) in zip(blocks, expected, strict=True):
        assert (block["onset_s"], block["duration_s"]) == pytest.approx((onset_s, length_s), abs=0.1)
    return blocks


_TABLE = DATA / "cases" / "expected.tsv"
CASES = rows_of(_TABLE)
WARNS = {"duplicate_first_flat.edf": "O1", "gap_plusC.edf": "lost time"}
REFUSED = {"xdf_other_clock.xdf": "different clocks", "matlab.mat": "not read"}


@pytest.mark.skipif(not CASES, reason=NO_DATA)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_answer(cli, monkeypatch, case):
    monkeypatch.chdir(_TABLE.parent)
    name, options = case["file"], shlex.split(case["options"])
    status, printed, errors = cli("analyze", name, *options, "--json")
    if name in REFUSED:
        assert status == 2 and REFUSED[name] in errors
    elif name == "persyst_pause.lay":
        gaps_s = json.loads(cli("inspect", name, "--json")[1])["gaps_s"]
        assert gaps_s == [pytest.approx([26, 86], abs=0.01)]
    else:
        assert status == 0 and WARNS.get(name, "") in errors, errors
        for block in expected_blocks(printed, case):
            assert block["driven"] and abs(block["asymmetry"] or 0) < 0.5


_SECOND_TABLE = DATA / "cases-2" / "expected.tsv"
NOT_READING = ("exports", "json")  # these kinds, and the protocols and cohort tables, are tested with the outputs
SECOND_CASES = [
    case
    for case in rows_of(_SECOND_TABLE)
    if case["kind"] not in NOT_READING and not case["file"].startswith(("protocol_", "cohort_"))
]
SECOND_WARNS = {
    **dict.fromkeys(("biosemi_pause_a.bdf", "ant_restart_a.cnt"), "joined at 18 s"),
    **dict.fromkeys(("eeglab_boundary_a.set", "eeglab_minus99_a.set", "bv_segment_in_train.vhdr"), "joined at 26.75 s"),
    "ant_restart_b.cnt": "joined at 19 s",
    "emotiv_lost_a.edf": "lost time: 5.5 s at 17 s",
    "bad_channel_a_raw.fif": "marks them as bad: O1",
    "sub-01_task-photic_eeg.edf": "marks them as bad: O2",
    "copied/second.vhdr": "names first.eeg",
}


@pytest.mark.skipif(not _SECOND_TABLE.exists(), reason=NO_DATA)
@pytest.mark.parametrize("case", SECOND_CASES, ids=lambda case: case["file"])
def test_each_second_case_gives_its_answer(cli, monkeypatch, tmp_path, case):
    monkeypatch.chdir(_SECOND_TABLE.parent)
    if case["also"].startswith("inspect opens it"):
        by_data, by_header = (cli("inspect", name, "--json")[1] for name in (case["file"], case["also"].split()[-1]))
        assert json.loads(by_data)["channels"] and json.loads(by_data) == json.loads(by_header)
        return
    out = ["--out", tmp_path / "out"] if "with --out" in case["also"] else []
    status, printed, errors = cli("analyze", case["file"], *shlex.split(case["options"]), *out, "--json")
    assert status == 0 and SECOND_WARNS.get(case["file"], "") in errors, errors
    if case["trains"]:
        for block in expected_blocks(printed, case):
            assert block["driven"] or (block["driven"] is None and "no verdict" in case["also"])
            assert block["asymmetry"] is None or "no asymmetry" not in case["also"]
            if "about 8 uV" in case["also"] and block["driven"] and round(block["frequency_hz"]) == 14:
                assert block["amplitude_uv"] == pytest.approx(8, abs=1.5)
    if "no warning of clipping" in case["also"]:
        assert "clip" not in errors.lower()
        assert [block["driven"] for block in json.loads(printed)["blocks"]] == [False]
