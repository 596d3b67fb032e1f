"""Driving against the lamp's pick-up and the eye, and its latency, on made-up signals of known cause."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.pipeline import analyze_study
from photic.app.analysis.remarks import block_remarks
from photic.app.analysis.results import Results
from photic.app.analysis.summary import resonance_profile, summarize
from photic.app.analysis.views.latency import latency_curve
from photic.app.live.repeats import is_worth_repeating
from tests.support import locked_signals as made
from tests.support import signals

CAP = ("O1", "O2", "C3", "C4")
RATES_HZ = (4, 6, 8, 10, 14, 18)


def resting(sites=CAP[:2], rate_hz=256, rates_hz=RATES_HZ):
    blocks = [signals.block(hz, 3.013 + 7.31 * n, 5, 2, 0) for n, hz in enumerate(rates_hz)]
    return signals.study(signals.noise(7.31 * len(blocks) + 4, rate_hz, len(sites)), blocks, rate_hz, sites)


def responding(study, latency_s=0.11):
    return made.with_signal(study, made.steady(latency_s), made.brain_field(study), corner=None, size_uv=6)


def picking_up(study, shape="5 ms spike", **options):
    return made.with_signal(study, made.PICKUPS[shape], {"O1": 30, "O2": 18}, **options)


def rows_of(study):
    return [analyze_block(study, number + 1, brief=True) for number in range(len(study.blocks))]


def analysed(study):
    return summarize(study, rows_of(study))


def verdicts(points):
    return {(point.driven, point.origin) for point in points}


@cache
def clean():
    return analysed(responding(resting()))


def test_a_response_is_timed_and_keeps_its_verdict():
    results = clean()
    assert verdicts(results.resonance_profile) == {(True, None)}
    assert results.latency.interval_ms[0] <= 110 <= results.latency.interval_ms[1]
    assert np.ptp(results.latency.interval_ms) < 15 and not results.latency.delay_known
    assert "the eye" in results.origin_unchecked and "pick-up" not in results.origin_unchecked
    curve = latency_curve(Results.model_validate_json(results.to_json()))
    assert curve.delays_ms[curve.agreement.argmax()] == pytest.approx(results.latency.ms)
    assert 0.8 < curve.agreement.max() <= 1


def test_a_known_delay_is_taken_out_of_the_latency():
    found = analysed(replace(responding(resting()), rig_delay_ms=30.0)).latency
    assert found.delay_known and found.ms == pytest.approx(80, abs=4)


def test_inexact_onsets_or_two_rates_give_no_latency_and_cost_no_verdict():
    study = responding(resting())
    shifts_s = (0.13, -0.07, 0.02, 0.19, -0.16, 0.08)
    moved = [signals.block(b.frequency_hz, b.onset_s + s, 5, 1, 0) for b, s in zip(study.blocks, shifts_s, strict=True)]
    results = analysed(replace(study, blocks=tuple(moved)))
    assert verdicts(results.resonance_profile) == {(True, None)}
    assert "do not agree" in results.reasons["latency"]
    assert "3 flash rates" in summarize(study, clean().blocks[:2]).reasons["latency"]


@pytest.mark.parametrize(("shape", "rate_hz", "delay_s"), [("5 ms spike", 256, 0), ("50 % duty", 128, 0.04)])
def test_pickup_is_not_driving(shape, rate_hz, delay_s):
    results = analysed(picking_up(resting(rate_hz=rate_hz), shape, delay_s=delay_s))
    assert verdicts(results.resonance_profile) == verdicts(results.blocks) == {(None, "lamp")}
    assert all(point.response_uv is None for point in (*results.resonance_profile, *results.blocks))
    assert "cable" in results.resonance_profile[0].reasons["driven"]
    assert results.latency is None and not results.bands


def test_one_train_shows_pickup_and_is_not_repeated():
    (row,) = rows_of(picking_up(resting(rates_hz=(10,))))
    assert (row.driven, row.origin, row.verdict) == (None, "lamp", "not assessable")
    assert row.origin_caution in block_remarks(row)
    assert not is_worth_repeating(row.updated(artefact_share=0.1), [row])


def test_a_response_beside_pickup_is_both():
    points = analysed(picking_up(responding(resting()))).resonance_profile
    assert verdicts(points) == {(True, "brain and lamp")}
    assert all("the size includes" in point.origin_caution for point in points)


def test_trains_after_the_cable_was_moved_get_their_verdicts():
    study = resting()
    points = resonance_profile(rows_of(picking_up(study, blocks=study.blocks[:3])))
    assert [(point.driven, point.origin) for point in points] == [(None, "lamp")] * 3 + [(False, None)] * 3


def test_the_eye_at_the_reference_is_told_from_the_brain_with_a_cap():
    eye = made.with_signal(resting(CAP), made.retinal, -0.7)
    assert verdicts(analysed(eye).resonance_profile) == {(None, "eye")}
    both = analysed(responding(eye))
    assert verdicts(both.resonance_profile) == {(True, "brain and eye")}
    assert both.latency.ms == pytest.approx(110, abs=5)


@pytest.mark.parametrize("leaks", [False, True])
def test_a_control_is_no_rate_and_its_signal_puts_driving_in_doubt(leaks):
    study = resting(rates_hz=(8, 12))
    lit = replace(study, blocks=study.blocks if leaks else study.blocks[:1])
    study = replace(responding(lit), blocks=(study.blocks[0], replace(study.blocks[1], is_covered=True)))
    results = analyze_study(study)
    control, (point,) = results.blocks[1], results.resonance_profile
    assert (control.covered, control.covered_signal, control.driven) == (True, leaks, None)
    assert (point.frequency_hz, point.driven) == (8, None if leaks else True)
    known = {1: results.blocks[0]}
    without = analyze_study(replace(study, blocks=study.blocks[:1]), known=known).blocks[0]
    assert without.driven and without.response_uv == pytest.approx(6, abs=1.5)
