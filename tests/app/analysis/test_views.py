"""A rate's mean locked curve, and the scalogram of what the numbers leave out."""

from dataclasses import replace

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.pipeline import analyze_study
from photic.app.analysis.views.figure_data import block_view
from photic.app.analysis.views.rate_view import rate_trains, rate_view
from tests.support.signals import block, noise, study, tone


def test_the_mean_of_a_rates_trains_has_their_size_and_times_and_less_noise():
    blocks = [block(12, 10 + 20.3 * n, length_s, 5, 5) for n, length_s in enumerate([10, 10.5, 9.5, 10, 5])]
    made = study(noise(110) + 8 * sum(tone(110, 12, b.onset_s + 1, b.end_s - 2) for b in blocks), blocks)
    view = rate_view(made, *rate_trains(analyze_study(made)))
    curve, timing = view.mean.curve, view.mean.timing
    assert [result.number for result in view.mean.blocks] == [1, 2, 3, 4]
    assert curve.values[(curve.times_s > 2) & (curve.times_s < 7)].mean() == pytest.approx(8, rel=0.1)
    assert np.median(curve.noise) / np.median([one.noise.mean() for _, one in view.locked]) == pytest.approx(
        0.5, abs=0.15
    )
    assert (timing.onset_s, timing.offset_s) == pytest.approx((1, -2), abs=0.15)


def test_a_rate_that_is_not_driven_has_a_flat_mean_and_no_times():
    made = study(noise(50), [block(12, 10, 10, 5, 5), block(12, 30, 10, 5, 5)])
    mean = rate_view(made, *rate_trains(analyze_study(made))).mean
    assert mean.timing is None
    assert np.mean(np.abs(mean.curve.values) > mean.curve.noise) < 0.1


def test_no_response_begins_before_the_first_flash():
    made = [study(noise(25, seed=seed) + 3 * tone(25, 12, 10, 20), [block(12, 10, 10)]) for seed in range(10)]
    assert min(analyze_block(one, 1, brief=True).locked.onset_s for one in made) == 0


@pytest.mark.parametrize("to_s", [14, 19])  # the second leaves too little of the train to measure
def test_the_scalogram_shows_what_a_left_out_stretch_holds_and_nothing_in_a_gap(to_s):
    eeg = noise(30) + 100 * tone(30, 5, 12, to_s)
    eeg[:, 22 * 256 : 23 * 256] = np.nan
    found = block_view(replace(study(eeg, [block(12, 10, 10)]), excluded=((12, to_s),)), 1, "O1").scalogram
    at_5_hz = found.amplitude[found.frequencies_hz == 5][0]
    assert np.interp(13, found.times_s, at_5_hz) == pytest.approx(100, abs=8)
    assert np.ravel(found.left_out_s) == pytest.approx([12, to_s], abs=0.02)
    assert found.times_s[np.isnan(at_5_hz)][[0, -1]] == pytest.approx([22, 23], abs=0.03)
    assert found.level(0.99) < 20


def test_the_wavelet_curve_breaks_at_a_left_out_stretch():
    view = block_view(replace(study(noise(30), [block(12, 10, 10)]), excluded=((12, 14),)), 1, "O1")
    assert view.excerpt.times_s[np.isnan(view.curves.eeg)][[0, -1]] == pytest.approx([12, 14], abs=0.02)
