"""Lines that are not the lamp's, lamps that were on already, and the verdict of a rate."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.pipeline import analyze_study, block_key
from photic.app.analysis.rates import planned_looks, pooled_size
from photic.app.analysis.remarks import block_remarks
from photic.app.analysis.results import Energy
from photic.app.analysis.study import PARIETAL, parietal_sites
from photic.app.analysis.summary import resonance_profile
from tests.support import signals

BLOCK = signals.block(8, 60, 9)


def line(hz, from_s=0, to_s=80):
    return signals.tone(80, hz, from_s, to_s)


def analysed(added, blocks=(BLOCK,), **options):
    return analyze_block(signals.study(signals.noise(80) + added, blocks, **options), len(blocks))


def test_an_amplifiers_line_is_named_and_is_no_driving():
    found = analysed(1.5 * line(16))
    assert found.driven is not True and found.foreign_lines_hz == (16,)
    assert "16 Hz" in " ".join(block_remarks(found))


def test_a_response_counts_beside_a_foreign_line_or_far_above_it():
    beside, above = analysed(2 * line(16) + 5 * line(8, 60, 69)), analysed(1.5 * line(16) + 12 * line(16, 60, 69))
    assert (beside.driven, beside.tested_harmonics) == (True, (1, 3))
    assert "Left out of the test: 16 Hz" in " ".join(beside.notes)
    assert (above.driven, above.tested_harmonics, above.foreign_lines_hz) == (True, (1, 2, 3), (16,))


def test_a_late_label_is_driven_and_noted():
    found = analysed(6 * line(8, 48, 69) + 6 * line(16, 48, 69))
    assert found.driven and "began before" in " ".join(found.notes)


def test_a_clear_line_that_was_always_there_is_not_called_not_driven():
    found = analysed(8 * line(8) + 8 * line(16))
    assert found.verdict == "not assessable" and "before the train" in found.reasons["driven"]


def test_an_earlier_train_that_shares_the_harmonic_is_no_foreign_line():
    found = analysed(5 * line(16, 0, 69), (signals.block(16, 0, 60, 0, 0), BLOCK))
    assert found.driven and not found.foreign_lines_hz


def test_a_blocks_key_covers_the_earlier_eeg():
    study = signals.study(signals.noise(80), [signals.block(16, 5, 9), BLOCK])
    excluded = replace(study, blocks=(replace(study.blocks[0], status="excluded"), BLOCK))
    assert len({block_key(s, 2) for s in (study, excluded, replace(study, excluded=((20.0, 22.0),)))}) == 3


def test_parietal_sites_are_tested_unless_the_user_mapped_posterior_ones():
    labels = ("O1", "O2", *PARIETAL)
    study = signals.study(signals.noise(80, n_channels=7), [BLOCK], labels=labels, parietal=parietal_sites({}))
    assert analyze_block(study, 1).tested_channels == labels
    assert (parietal_sites({"O1": "7"}), parietal_sites({"O1": "7", "P3": "2"})) == ((), ("P3",))


def test_not_driven_says_what_could_have_been_missed():
    sham = analysed(0)
    assert f"under {sham.smallest_uv:.1f} µV" in " ".join(block_remarks(sham))
    response = (line(8, 60, 69) + line(16, 60, 69)) / np.sqrt(2)
    assert analysed(1.2 * sham.smallest_uv * response).driven and not analysed(0.2 * sham.smallest_uv * response).driven


def test_a_rate_joins_its_trains_keeps_eye_conditions_apart_and_pays_for_its_looks():
    blocks = [analysed(0).updated(number=n + 1, p_value=p) for n, p in enumerate((0.02, 0.03, 0.6))]
    (point,) = resonance_profile([b.updated(eyes=e) for b, e in zip(blocks, ("closed", "closed", "open"), strict=True)])
    assert point.p_value == pytest.approx(stats.combine_pvalues([0.02, 0.03, 0.6]).pvalue)
    assert [(part.eyes, part.driven) for part in point.by_eyes] == [("closed", True), ("open", False)]
    (repeated,) = resonance_profile([blocks[0].updated(repeats_allowed=3), blocks[1].updated(repeats_allowed=2)])
    assert repeated.p_value == pytest.approx(4 * point.by_eyes[0].p_value) and not repeated.driven
    assert planned_looks([b.updated(repeats_allowed=n) for b, n in zip(blocks, (2, 1, 2), strict=True)]) == 5


def test_a_rate_has_each_sides_size_with_an_interval():
    eeg = signals.noise(80) + np.outer([3, 5, 7], line(8, 60, 69))
    (point,) = analyze_study(signals.study(eeg, [BLOCK])).resonance_profile
    assert point.left_interval_uv[0] < 3 < point.left_interval_uv[1] < point.right_interval_uv[0] < 7
    assert pooled_size([Energy(value_uv2=-1, noise_uv2=1, gain_uv2=2)])[1][0] == 0
