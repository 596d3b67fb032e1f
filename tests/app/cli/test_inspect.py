import json

import numpy as np
import pytest

from tests.support import signals

LABELS = ((12, "Photic 8 Hz", 6), (32, "Photic 12 Hz", 6))


def edf(tmp_path, labels=signals.SITES, annotations=LABELS, unit="uV", **more):
    eeg = dict(zip(labels, signals.noise(45), strict=True))
    return signals.write_edf(tmp_path / "routine.edf", eeg | more, annotations, unit=unit)


def spans(trains):
    return [(train["frequency_hz"], train["onset_s"], train["duration_s"]) for train in trains]


@pytest.fixture
def inspect(cli):
    def run(*arguments):
        status, out, err = cli("inspect", *arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_a_clean_file_is_listed_with_what_would_be_used(inspect, tmp_path):
    notes = [*LABELS, (3, "cough"), (2, "cough"), (5, "Eyes closed")]
    seen = inspect(edf(tmp_path, annotations=notes, ECG=(np.sin(np.arange(45 * 128)), 128)))
    assert (seen["duration_s"], seen["rate_hz"], seen["gaps_s"]) == (45, 256, [])
    assert [(c["label"], c["type"], c["unit"], c["rate_hz"], c["site"]) for c in seen["channels"]] == [
        *((site, "eeg", "uV", 256, site) for site in signals.SITES),
        ("ECG", "ecg", "uV", 128, None),
    ]
    assert [(a["text"], a["count"], a["first_s"], a["meaning"], a["frequency_hz"]) for a in seen["annotations"]] == [
        ("Eyes closed", 1, 5, "closed", None),
        ("Photic 8 Hz", 1, 12, "start", 8),
        ("Photic 12 Hz", 1, 32, "start", 12),
        ("cough", 2, 2, None, None),
    ]
    assert spans(seen["used"]["trains"]) == spans(seen["sources"][0]["trains"]) == [(8, 12, 6), (12, 32, 6)]
    assert (seen["missing"], seen["refusal"], seen["used"]["source"]) == ([], None, "the labels")


def test_all_that_is_missing_is_said_at_once_with_its_option(cli, inspect, tmp_path):
    path = edf(tmp_path, "ABC", [(3, "cough")], unit="")
    assert cli("analyze", path)[0] == 2
    status, out, _ = cli("inspect", path)
    missing = [line for line in out.splitlines() if line.startswith("Missing: ")]
    assert status == 0 and "cough" in out
    assert all(option in line for option, line in zip(("--channels", "--flashes", "--unit"), missing, strict=True))
    assert inspect(path, "--channels", "Oz=B", "--unit", "uV")["missing"] == ["trains"]


def test_trains_are_listed_though_no_channel_is_occipital(inspect, tmp_path):
    path = edf(tmp_path, "ABC")
    seen = inspect(path)
    assert (seen["used"], seen["missing"]) == (None, ["channels"])
    assert spans(seen["sources"][0]["trains"]) == [(8, 12, 6), (12, 32, 6)]
    assert inspect(path, "--channels", "Oz=B")["used"]["channels"] == {"Oz": "B"}


def test_a_wrong_option_hides_nothing(inspect, tmp_path):
    seen = inspect(edf(tmp_path), "--channels", "O1=nowhere")
    assert "nowhere" in seen["refusal"] and seen["used"] is None
    assert [channel["site"] for channel in seen["channels"]] == list(signals.SITES)
    assert seen["sources"][0]["n_trains"] == 2


def test_an_implausible_unit_is_shown_as_stated_and_as_missing(inspect, tmp_path):
    seen = inspect(edf(tmp_path, unit="V"))
    assert (seen["channels"][0]["unit"], seen["missing"]) == ("V", ["unit"])


def test_thousands_of_annotations_are_bounded_and_stay_text(cli, inspect, tmp_path):
    remarks = [(1 + n / 100, f"\x1b[2Jremark {n}") for n in range(3000)]
    path = edf(tmp_path, annotations=[*remarks, *LABELS])
    out = cli("inspect", path)[1]
    assert len(out.splitlines()) < 100 and "\x1b" not in out
    assert "Photic 12 Hz" in out and "and 2942 more" in out
    seen = inspect(path)
    assert (len(seen["annotations"]), seen["n_annotation_texts"]) == (500, 3002)


def test_a_session_shows_the_trains_of_its_results(cli, inspect, demo_session):
    blocks = json.loads(cli("analyze", demo_session, "--json")[1])["blocks"]
    used = inspect(demo_session)["used"]["trains"]
    assert blocks and np.array(spans(used)) == pytest.approx(np.array(spans(blocks)), abs=0.001)


def test_an_unreadable_file_is_bad_input(cli, tmp_path):
    (path := tmp_path / "broken.edf").write_bytes(b"no recording")
    status, out, err = cli("inspect", path)
    assert (status, out) == (2, "") and "broken.edf" in err
