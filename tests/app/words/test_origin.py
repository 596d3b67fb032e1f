"""What readers are told of the lamp's pick-up, the eye, the controls and the latency."""

import csv

import pytest

from photic.app import analyze, open_session
from photic.app.analysis.measured import Why
from photic.app.analysis.results import Latency
from photic.app.analysis.views.rate_view import rate_trains
from photic.app.cohort.statistics import Member, block_values, compare
from photic.app.export.csv_tables import write_rates
from photic.app.report.figures.profile_figure import draw_profile
from photic.app.words import comparison, driving
from photic.app.words.findings import alerts, findings
from photic.app.words.session_title import tally
from photic.app.words.tables import rates_table, trains_table
from tests.app.words.test_findings import point

CAUTION = "Move the lamp's cable."
NO_VERDICT = dict.fromkeys(("driven", "response_uv"), Why("the lamp explains it"))


@pytest.fixture(scope="module")
def demo(demo_session):
    """Driven at 12, 6 and 16 Hz."""
    return open_session(demo_session), analyze(demo_session)


def changed(results, rate_hz, **fields):
    """At that rate, and in its train."""
    verdict = {"verdict": "not assessable"} if "driven" in fields else {}
    return results.updated(
        blocks=[b.updated(**fields, **verdict) if b.frequency_hz == rate_hz else b for b in results.blocks],
        resonance_profile=[p.updated(**fields) if p.frequency_hz == rate_hz else p for p in results.resonance_profile],
    )


def row_at(table, rate_hz):
    rows = (dict(zip(table["head"], row, strict=True)) for row in table["rows"])
    return next(row for row in rows if row["Rate Hz"] == str(rate_hz))


def test_a_rate_that_the_lamp_explains_is_neither_found_nor_absent(demo):
    session, results = demo[0], changed(demo[1], 6, origin="lamp", origin_caution=CAUTION, **NO_VERDICT)
    told = [f"No verdict, for or against, at 6 Hz. {CAUTION}"]
    assert [line for line in findings(session, results) if " 6 " in line] == told == alerts(session, results)
    assert [cell for cell in row_at(rates_table(results), 6).values() if cell] == ["6", "closed", "lamp's signal"]
    assert row_at(trains_table(results, is_wide=True), 6)["Verdict"] == "lamp's signal"
    assert tally(results) == "2 of 2 trains driven, 1 train explained by the lamp or the eye"
    assert [block.frequency_hz for block in block_values(results)] == [12, 16]


def test_an_eye_condition_without_a_verdict_is_not_called_absent():
    parts = (point(10, eyes="closed"), point(10, eyes="open", origin="eye", **NO_VERDICT))
    assert driving.by_eyes([point(10, by_eyes=parts)]) == [
        "In the trains with eyes open alone, there is no verdict at 10 Hz."
    ]
    assert not driving.by_eyes([point(10, by_eyes=parts, origin="eye", **NO_VERDICT)])


def test_with_two_sources_no_size_stands_without_the_caution(demo, tmp_path):
    results = changed(demo[1], 6, origin="brain and lamp", origin_caution=CAUTION)
    (found,) = driving.found(results.resonance_profile)
    assert "at the back of the head, but that includes the lamp's pick-up." in found and "largest" not in found
    assert "could not be compared at 6 Hz" in driving.sides(results.resonance_profile)[0]
    for table in (rates_table(results), trains_table(results, is_wide=False)):
        assert [row_at(table, hz)["Response µV"].endswith("†") for hz in (6, 12)] == [True, False]
        assert "† Includes the lamp's pick-up" in table["legend"]
    assert "† Includes" in draw_profile(tmp_path / "p.svg", results) and "†" in (tmp_path / "p.svg").read_text("utf-8")
    *_, size, difference, overlap = comparison.rate_rows(demo[1], results)[0]
    assert size.endswith("†") and difference == overlap == "–"
    assert next(b.values for b in block_values(results) if b.frequency_hz == 6) == {"driven_share": 1}
    write_rates(results, "", tmp_path / "r.csv")
    row = next(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert row["origin"] == "brain and lamp" and CAUTION in row["remarks"]


@pytest.mark.parametrize(("signal", "words"), [(False, "no signal"), (True, "in doubt"), (None, "not be assessed")])
def test_a_control_is_listed_apart_and_is_no_rate_tested(demo, signal, words):
    session, results = demo
    control = results.blocks[0].updated(
        covered=True, covered_signal=signal, verdict="not assessable", driven=Why("covered"), p_value=Why("covered")
    )
    profile = [point for point in results.resonance_profile if point.frequency_hz != 12]
    results = results.updated(blocks=[control, *results.blocks[1:]], resonance_profile=profile)
    (line,) = [line for line in findings(session, results) if "12 Hz" in line]
    assert line.startswith("With the lamp covered (train 1, 12 Hz)") and words in line
    assert (line in alerts(session, results)) == bool(signal)
    assert [row[0] for row in rates_table(results)["rows"]] == ["6", "16"]
    assert [trains.frequency_hz for trains in rate_trains(results)] == [6, 16]
    assert [row[0] for row in trains_table(results, is_wide=False)["rows"]] == ["2", "3", "1"]
    assert comparison.rate_rows(results, demo[1])[1][:2] == ["12", "not given"]
    assert tally(results) == "2 of 2 trains driven, 1 covered-lamp control"


@pytest.mark.parametrize(
    ("latency", "words"),
    [
        (
            Latency(ms=89.2, interval_ms=(81, 97), delay_known=False),
            "89 ms (95 % interval 81 to 97). The amplifier's delay is unknown",
        ),
        (Latency(ms=89.2, interval_ms=(81, 97), delay_known=True), "delay is allowed for."),
        (Why("one rate is too few"), "No latency is given: one rate is too few."),
    ],
)
def test_the_latency_comes_with_its_interval_or_its_reason_and_what_is_unchecked_is_said_once(demo, latency, words):
    text = " ".join(findings(demo[0], demo[1].updated(latency=latency, origin_unchecked="It cannot tell.")))
    assert words in text and text.count("It cannot tell.") == 1


def test_a_cohort_keeps_latencies_with_and_without_the_amplifiers_delay_apart():
    values = [("a", "latency_ms", 80), ("b", "latency_ms", 90), ("c", "latency_with_amplifier_ms", 140)]
    means = compare(Member(person, "group", [], {measure: ms}) for person, measure, ms in values).means
    assert {mean.cell.measure: mean.mean for mean in means} == {"latency_ms": 85, "latency_with_amplifier_ms": 140}


def test_a_size_that_cannot_be_told_from_nothing_is_an_upper_bound(demo):
    results = demo[1]
    faint = point(6, 1.1, response_interval_uv=(0, 2.3), left=(0, 1), right=(2, 4))
    assert driving.found([faint]) == ["Photic driving was found at 6 Hz. At 6 Hz it was under 2.3 µV."]
    assert "3.0 against under 1.0 µV" in driving.sides([faint])[0]
    table = rates_table(results.updated(resonance_profile=[faint.updated(driven=False)]))
    assert row_at(table, 6)["Response µV"] == "under 2.3" and "Under: " in table["legend"]
