"""Joins, unnoticed loss and many short gaps."""

from dataclasses import replace

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.earlier import EarlierMemory
from photic.app.analysis.blocks.locked import locked_curve
from photic.app.analysis.blocks.unbroken import JOINED
from photic.app.analysis.pipeline import analyze_study, block_key
from photic.app.analysis.rates import rate_p_value
from photic.app.words.departures import gap_lines
from tests.support import lossy, signals

BLOCK = signals.block(16, 15, 9)


def study(added, joins=(), blocks=(BLOCK,)):
    made = signals.study(signals.noise(50) + added, blocks)
    return replace(made, recording=replace(made.recording, joins=joins))


def reversed_at(*times_s, size_uv=5.0):
    """A response whose phase jumps by half a cycle at each of the times."""
    flips = np.searchsorted(times_s, np.arange(50 * 256) / 256)
    return size_uv * signals.tone(50, 16, 15, 24) * (-1) ** flips


@pytest.mark.parametrize(("at_s", "adrift"), [(19.4, True), (19.6, None)])
def test_a_placed_join_leaves_the_verdict_and_size_to_the_longer_piece(at_s, adrift):
    joined = study(reversed_at(at_s), ((at_s, at_s),))
    found = analyze_block(joined, 1)
    assert (found.verdict, found.adrift, found.onset_s, found.duration_s) == ("driven", adrift, 15, 9)
    assert found.response_uv == pytest.approx(5, rel=0.15) and found.off_rate_line_hz is None
    assert found.channels["O1"].harmonics[0].phase_locking > 0.9
    assert found.locked.reasons["onset_s"] == JOINED.reason
    times_s = locked_curve(joined, 1, found).times_s
    assert times_s.min() >= at_s if adrift else times_s.max() <= at_s


@pytest.mark.parametrize(
    ("join", "verdict"),
    [((19, 19), "not assessable"), ((23, 23), "not driven"), ((23, 30), "not assessable"), ((5, 12), "not driven")],
)
def test_no_response_is_stated_only_from_most_of_a_train_in_certain_time(join, verdict):
    found = analyze_block(study(0, (join,)), 1)
    assert found.verdict == verdict and (found.smallest_uv is None) == (verdict == "not assessable")


def test_a_line_over_an_unplaced_join_counts_and_has_no_size():
    found = analyze_block(study(reversed_at(), ((0, 50),)), 1)
    assert found.driven and found.reasons["response_uv"] == JOINED.reason
    assert found.channels["O1"].harmonics[0].amplitude_uv is None


def test_a_rate_with_a_train_in_doubt_is_not_called_not_driven():
    results = analyze_study(study(0, ((30, 50),), (BLOCK, signals.block(16, 35, 9))))
    (point,) = results.resonance_profile
    assert [block.verdict for block in results.blocks] == ["not driven", "not assessable"]
    assert (point.driven, point.smallest_uv, point.response_interval_uv) == (None, None, None)
    assert results.joins_s == ((30, 50),)
    recorded = results.updated(session=results.session.updated(status="complete"))
    assert gap_lines(recorded) == ["Joins in the EEG: time of unknown length was lost between 30.0 and 50.0 s."]
    lucky = results.blocks[1].updated(p_value=0.009)
    assert rate_p_value([lucky, results.blocks[1]]) == pytest.approx(0.009 * (1 - np.log(0.009)))


def test_an_evoked_peak_is_not_timed_from_eeg_that_follows_a_join():
    found = analyze_block(study(0, ((17, 17),), (signals.block(2, 15, 9),)), 1)
    assert found.evoked.reasons["latency_ms"] == JOINED.reason


@pytest.mark.parametrize("times_s", [(19.5,), (16.2, 18.1, 19.9, 21.0, 22.5)])
def test_a_response_whose_phase_jumps_unnoticed_is_not_called_not_driven(times_s):
    found = analyze_block(study(reversed_at(*times_s)), 1)
    assert (found.verdict, found.time_in_doubt, found.smallest_uv) == ("not assessable", True, None)


def test_a_wandering_rhythm_that_was_there_before_is_no_lost_time():
    phase = np.cumsum(np.random.default_rng(1).standard_normal(50 * 256)) * 0.1
    alpha = 10 * np.sin(2 * np.pi * 10 * np.arange(50 * 256) / 256 + phase)
    assert analyze_block(study(alpha, blocks=(signals.block(10, 15, 9),)), 1).time_in_doubt is None


def test_a_gap_each_second_keeps_the_verdict_and_the_size():
    gapped = lossy.with_gaps(study(reversed_at()), 0.05)
    found = analyze_block(gapped, 1)
    assert found.missing_share > 0.03 and found.driven and found.response_uv == pytest.approx(5, rel=0.15)
    assert gap_lines(analyze_study(gapped))[0].endswith("% of the recording).")


def test_a_late_join_outdates_what_was_remembered():
    whole, joined, memory = study(0), study(0, ((8, 8),)), EarlierMemory()
    assert block_key(whole, 1) != block_key(joined, 1)
    assert memory.before(whole, BLOCK, ["O1"]) is not memory.before(joined, BLOCK, ["O1"])
