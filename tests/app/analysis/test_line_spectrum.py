"""The fine spectrum of train against baseline."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from photic.app.analysis.views.figure_data import response_view
from photic.dsp.response.density import power_density
from tests.support import signals


def test_the_density_is_scipys():
    eeg = signals.noise(24)
    freqs_hz, expected = signal.welch(eeg, 256, ("tukey", 0.25), 8 * 256, detrend="linear")
    assert power_density(eeg, 256, freqs_hz)[8:800] == pytest.approx(expected.mean(axis=0)[8:800], rel=0.02)


def test_lines_stand_at_the_harmonics_over_a_background_like_a_shorter_baselines():
    eeg = np.random.default_rng(0).normal(0, 5, (3, 30 * 256)) + 2 * signals.tone(30, 18, 12, 22)
    eeg[:, 15 * 256 : 17 * 256] = np.nan
    found = response_view(signals.study(eeg, [signals.block(9, 12, 10, baseline_s=3)]), [1]).spectrum
    assert found.harmonics_hz == pytest.approx((9, 18, 27))
    assert found.frequencies_hz[found.train.argmax()] == pytest.approx(18, abs=0.04)
    quiet = found.frequencies_hz > 21
    levels = [np.sqrt(np.mean(density[quiet] ** 2)) for density in (found.train, found.baseline)]
    assert levels == pytest.approx([5 / np.sqrt(128)] * 2, rel=0.1)


def test_what_is_absent_says_so():
    block = signals.block(9, 12, 10, baseline_s=0)
    study = signals.study(signals.noise(30), [block, replace(block, status="excluded")])
    assert response_view(study, [1]).spectrum.baseline is None
    assert response_view(study, [2]).spectrum.reason == "the train was excluded"
    flat = response_view(signals.study(np.zeros((3, 30 * 256)), [block]), [1])
    assert "flat" in flat.spectrum.reason and "flat" in flat.average.reason
