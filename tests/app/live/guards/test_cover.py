"""A covered-lamp control, from the protocol to the stored session."""

import json

import numpy as np
import pytest

from photic.app import open_session
from photic.app.export.formats import export
from photic.app.live.earlier import remainder
from photic.app.live.guards import holds
from photic.app.live.guards.gate import Limit, limits_after
from photic.app.store.history import read_history
from photic.app.store.save_as import save_as
from photic.app.store.schema import Subject
from photic.protocols.errors import InputError
from tests.support.sessions import Bench, protocol_text, short, simulate

COVERED = "covered = true\n"


def step(rates, more=""):
    return protocol_text(rates, 2, 3, 1, more).partition('"short"\n')[2]


def control_first(*steps):
    return short([12], 2, 3, 1, COVERED + "".join(steps or [step([12])]))


def bench_at_the_question(tmp_path, protocol=None):
    bench = Bench(protocol or control_first(), tmp_path / "session", coarse=True, watch="off")
    bench.run(0.5)
    assert bench.engine.progress.holds == (holds.COVER_ON,)
    return bench


@pytest.fixture
def unanalysed(monkeypatch):
    monkeypatch.setattr("photic.app.live.engine.Analyst.update", lambda *_: None)


def test_a_protocol_stores_the_key_only_where_it_is_used():
    assert [stored.get("covered", "absent") for stored in json.loads(control_first().model_dump_json())["steps"]] == [
        True,
        "absent",
    ]


def test_the_key_may_be_written_in_any_case():
    assert short(more="Covered = TRUE").has_control and not short(more="covered = False").has_control


@pytest.mark.parametrize("more", ['series = "up"', "repeats = 1"])
def test_a_control_has_no_series_or_repeats(more):
    with pytest.raises(InputError, match="tests no rate"):
        short(more=COVERED + more)


def test_a_control_does_not_turn_falling_rates_into_both_directions():
    protocol = short([4], 2, 3, 1, COVERED + step([20]) + step([12]))
    assert limits_after(protocol, protocol.blocks) == [Limit(12, "down")]


def test_only_the_right_confirmation_lights_a_control_and_the_train_after_it(tmp_path, unanalysed):
    bench = bench_at_the_question(tmp_path)
    conductor = bench.engine.conductor
    for covered, hold in ((True, holds.COVER_ON), (False, holds.COVER_OFF)):
        bench.until(lambda hold=hold: bench.engine.progress.holds == (hold,))
        n_flashes = len(bench.flashes)
        conductor.resume()
        conductor.confirm_cover(covered=not covered)
        bench.run(4)
        assert len(bench.flashes) == n_flashes
        conductor.confirm_cover(covered=covered)
        bench.until_lit()
    bench.engine.release()
    assert [block.is_covered for block in bench.engine.blocks()] == [True, False]


def test_a_control_that_is_skipped_may_have_left_the_cover_on(tmp_path, unanalysed):
    bench = bench_at_the_question(tmp_path)
    bench.engine.conductor.skip()
    bench.run(4)
    assert bench.engine.progress.holds == (holds.COVER_OFF,) and not bench.flashes
    bench.engine.conductor.confirm_cover(covered=False)
    bench.until_lit()
    bench.engine.release()
    course = bench.engine.study().course
    assert not course.not_tested
    assert "no covered-lamp control at 12 Hz. Skipped" in course.warnings[-1]


def test_a_stop_voids_a_manual_control_that_waits(tmp_path, unanalysed):
    bench = Bench(short(), tmp_path / "session", coarse=True, watch="off")
    conductor = bench.engine.conductor
    conductor.manual(10, 3, covered=True)
    bench.run(3)
    assert bench.engine.progress.cover_asked is True
    conductor.stop()
    conductor.confirm_cover(covered=True)
    conductor.resume()
    bench.run(3)
    assert bench.engine.progress.holds == (holds.COVER_OFF,) and not bench.flashes
    bench.engine.release()


def test_a_ppr_in_a_control_binds_but_bounds_no_range(tmp_path, unanalysed):
    bench = bench_at_the_question(tmp_path, control_first(step([8, 12, 16], 'series = "up"\n')))
    bench.engine.conductor.confirm_cover(covered=True)
    bench.until_lit()
    bench.engine.conductor.mark_ppr()
    bench.run(1)
    assert [train.plan.frequency_hz for train in bench.engine.conductor.sequencer.queue] == [8]
    with pytest.raises(InputError, match="sensitive range"):
        bench.engine.conductor.manual(12, 3, covered=True)
    bench.engine.release()
    course = bench.engine.study().course
    assert course.pprs[0].frequency_hz == 12 and course.sensitive_range.low_hz is None


@pytest.mark.parametrize(("last_step", "left_hz"), [(step([8], COVERED), None), (step([8]), [8])])
def test_going_on_needs_a_rate_to_test_and_asks_about_the_cover(tmp_path, unanalysed, last_step, left_hz):
    protocol, subject = control_first(last_step), Subject(code="P1")
    bench = Bench(protocol, tmp_path / "first", coarse=True, watch="off", subject=subject)
    bench.run(0.5)
    bench.engine.conductor.confirm_cover(covered=True)
    bench.until(lambda: bench.engine.progress.phase == "relaxation")
    bench.engine.release()
    left = remainder(read_history("P1", simulated=True), simulated=True)
    assert (left and [plan.frequency_hz for plan in left.plans]) == left_hz
    if left:
        bench = Bench(protocol, tmp_path / "second", coarse=True, watch="off", continues=left.continues)
        bench.run(3)
        bench.engine.release()
        assert bench.engine.progress.holds == (holds.COVER_OFF,) and not bench.flashes


def recorded(folder, source):
    engine = simulate(control_first(), folder, source, watch="off")
    while engine.step():
        engine._clock.tick()
    engine.release()
    return open_session(folder)


def test_the_simulated_cable_is_picked_up_under_the_cover_and_the_brain_sees_nothing(tmp_path, unanalysed):
    studies = {name: recorded(tmp_path / name, f"sim:{name}").study for name in ("none", "typical", "pickup")}

    def added_uv(name, block):
        own, plain = (
            studies[n].recording.read_span([0], (block.onset_s - 0.1, block.end_s))[1] for n in (name, "none")
        )
        return (own - plain)[0]

    control, seen = studies["typical"].blocks
    assert np.abs(added_uv("typical", control)).max() < 0.1 < 5 < np.abs(added_uv("typical", seen)).max()
    for block in studies["pickup"].blocks:
        spikes = added_uv("pickup", block)
        assert 0.3 * 20 * 0.005 <= spikes.sum() / 256 / len(block.flashes_s) <= 1.3 * 20 * 0.005
        assert np.flatnonzero(spikes > 0.1)[0] / 256 == pytest.approx(0.1, abs=0.008)


def test_a_control_is_one_by_every_route(tmp_path, unanalysed):
    session = recorded(tmp_path / "session", "sim")
    table = tmp_path / "trains.csv"
    rows = [f"{block.onset_s + 1},2,12\n" for block in session.study.blocks]
    table.write_text("onset,duration,frequency_hz\n" + "".join(rows))
    for kind in ("edf", "bdf", "bids"):
        export(session, kind, tmp_path / f"export.{kind}")
    read = [open_session(path) for path in (*tmp_path.glob("export.?df"), *tmp_path.rglob("*eeg.bdf"))]
    read += [open_session(path, events=table) for path in (session.folder, tmp_path / "export.edf")]
    read += [open_session(session.folder, flashes="Photic"), open_session(session.folder, unit="uV")]
    read += [save_as(again, tmp_path / f"saved{number}") for number, again in enumerate((read[0], read[-1]))]
    assert len(read) == 10
    for again in read:
        assert [block.is_covered for block in again.study.blocks] == [True, False]
        assert not any("covered" in warning for warning in again.study.course.warnings)
