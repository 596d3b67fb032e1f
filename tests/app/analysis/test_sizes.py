"""A rhythm is no amplifier's line, and a size agrees with its verdict."""

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.summary import resonance_profile
from tests.support import signals


def analysed(eeg, block):
    result = analyze_block(signals.study(eeg, [block]), 1)
    return result, resonance_profile([result])[0]


def rhythm(seconds, centre_hz, width_hz, rms_uv, seed):
    n = seconds * 256
    gain = np.exp(-0.25 * ((np.fft.rfftfreq(n, 1 / 256) - centre_hz) / width_hz) ** 2)
    wave = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).standard_normal(n)) * gain, n)
    return rms_uv * wave / wave.std()


@pytest.mark.parametrize("seed", range(3))
def test_alpha_is_no_line_and_a_response_under_it_keeps_its_size(seed):
    eeg = signals.noise(170, seed=seed) + rhythm(170, 10, 0.25, 12, seed)
    eeg += 6 * signals.tone(170, 10, 150, 159) + 4 * signals.tone(170, 20, 150, 159)
    result, point = analysed(eeg, signals.block(10, 150, 9))
    assert (result.driven, result.tested_harmonics, result.foreign_lines_hz) == (True, (1, 2, 3), ())
    assert 0 < point.response_interval_uv[0] < np.hypot(6, 4) < point.response_interval_uv[1]


def test_a_line_among_the_alpha_frequencies_is_still_named():
    eeg = signals.noise(80) + 4 * signals.tone(80, 10, 0, 80)
    result = analyze_block(signals.study(eeg, [signals.block(10, 60, 9)]), 1)
    assert not result.driven and result.foreign_lines_hz == (10,)


def test_one_window_of_plain_eeg_before_a_train_costs_it_little():
    costs = []
    for seed in range(12):
        eeg = signals.noise(20, seed=seed) + 2.5 * signals.tone(20, 12, 4.5, 13.5)
        after = analyze_block(signals.study(eeg, [signals.block(12, 4.5, 9, 0, 0)]), 1, brief=True)
        alone = analyze_block(signals.study(eeg[:, 1152:], [signals.block(12, 0, 9, 0, 0)]), 1, brief=True)
        costs.append(after.p_value / alone.p_value)
    assert np.median(costs) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_a_response_that_only_a_high_harmonic_shows_has_a_size(seed):
    eeg = signals.noise(40, seed=seed) + rhythm(40, 2, 1.5, 30, seed) + 4 * signals.tone(40, 16, 20, 29)
    result, point = analysed(eeg + 4 * signals.tone(40, 12, 20, 29), signals.block(4, 20, 9))
    low_uv, high_uv = point.response_interval_uv
    assert point.driven and 1 < low_uv < np.hypot(4, 4) < high_uv
    assert low_uv < point.response_uv == pytest.approx(result.response_uv)


def test_an_interval_holds_0_exactly_where_there_is_no_driving():
    sizes_uv = np.linspace(0.5, 3, 8)
    block, wave = signals.block(12, 20, 9), signals.tone(40, 12, 20, 29)
    points = [analysed(signals.noise(40) + size_uv * wave, block)[1] for size_uv in sizes_uv]
    assert {point.driven for point in points} == {False, True}
    assert [point.response_interval_uv[0] > 0 for point in points] == [point.driven for point in points]
