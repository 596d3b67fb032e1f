"""Small files of the kinds that clinics have, each with its right answer in `cases/expected.tsv`."""

import csv
import json
import re
import shlex

import pytest

from tests.support.environment import DATA, NO_DATA

_TABLE = DATA / "cases" / "expected.tsv"
CASES = list(csv.DictReader(_TABLE.read_text("utf-8").splitlines(), delimiter="\t")) if _TABLE.exists() else []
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
        blocks = json.loads(printed)["blocks"]
        expected = [tuple(map(float, re.split("[@+]", train))) for train in case["trains"].split("; ")]
        assert [block["frequency_hz"] for block in blocks] == pytest.approx([hz for hz, *_ in expected], abs=0.05)
        for block, (_, onset_s, length_s) in zip(blocks, expected, strict=True):
            assert (block["onset_s"], block["duration_s"]) == pytest.approx((onset_s, length_s), abs=0.1)
            assert block["driven"] and abs(block["asymmetry"] or 0) < 0.5
