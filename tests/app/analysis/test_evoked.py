"""The flash-locked average and its main peak, on waves of known shape."""

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.evoked import evoked_peak, flash_average
from photic.app.analysis.blocks.excerpt import BlockExcerpt
from photic.app.analysis.views.figure_data import response_view
from photic.app.words import single_train
from tests.support import signals
from tests.support.resting import resting_studies, sham_blocks
from tests.support.sessions import short, simulate


def bumps(seconds, block, size_uv, rate_hz=256):
    after_s = np.arange(seconds * rate_hz)[:, None] / rate_hz - np.array(block.flashes_s)
    return size_uv * np.exp(-(((after_s - 0.12) / 0.018) ** 2) / 2).sum(axis=1)


@pytest.mark.parametrize(("flash_hz", "size_uv", "rate_hz"), [(1, 12, 256), (2, -12, 500), (3, 12, 128)])
def test_a_known_peak_is_measured_under_mains_that_keeps_its_phase(flash_hz, size_uv, rate_hz):
    block = signals.block(flash_hz, 12, 20)
    eeg = signals.noise(40, rate_hz, rms_uv=2) + bumps(40, block, size_uv, rate_hz)
    result = analyze_block(signals.study(eeg + 30 * signals.tone(40, 50, 0, 40, rate_hz), [block], rate_hz), 1)
    evoked = result.evoked
    assert evoked.latency_ms == pytest.approx(120, abs=4) and evoked.amplitude_uv == pytest.approx(size_uv, rel=0.1)
    assert (evoked.site, evoked.n_flashes, evoked.delay_known) == ("O1+Oz+O2", 20 * flash_hz, False)
    assert any("The amplifier's delay is unknown" in line for line in single_train.block_in_words(result))


def test_a_sync_channel_takes_the_amplifiers_delay_out():
    block, seen = signals.block(2, 12, 20), signals.block(2, 12.05, 20)
    after_s = np.arange(40 * 256)[:, None] / 256 - np.array(seen.flashes_s)
    sync = 100.0 * ((after_s >= 0) & (after_s < 0.02)).any(axis=1)
    eeg = np.vstack([signals.noise(40, rms_uv=2) + bumps(40, seen, 12), sync])
    labels = (*signals.SITES, "sync")
    plain, synced = (analyze_block(signals.study(eeg, [block], labels=labels, sync_channel=n), 1) for n in (None, 3))
    assert [plain.evoked.latency_ms, synced.evoked.latency_ms] == pytest.approx([170, 120], abs=4)
    assert synced.evoked.delay_known and "delay is unknown" not in " ".join(single_train.block_in_words(synced))


def test_one_large_wave_is_no_evoked_peak():
    eeg = signals.noise(40, rms_uv=2) + bumps(40, signals.block(1, 15, 1), 90)
    evoked = analyze_block(signals.study(eeg, [signals.block(1, 12, 10)]), 1).evoked
    assert evoked.latency_ms is None and "repeats" in evoked.reasons["amplitude_uv"]


def test_too_few_flashes_say_so_and_fast_rates_have_no_peak():
    study = signals.study(signals.noise(60), [signals.block(1, 12, 4), signals.block(4, 35, 10)])
    assert "needs 5 flashes" in analyze_block(study, 1).evoked.reasons["latency_ms"]
    assert analyze_block(study, 2).evoked is None


def test_the_simulated_subjects_first_wave_is_found(tmp_path):
    # 30 µV · exp(−t / 60 ms) · sin(2π · 11 Hz · t), from 75 ms on, peaks at 94 ms with 21 µV once built up.
    (block,) = simulate(short([2], 3, 20, 1), tmp_path / "session").run().blocks
    assert block.evoked.latency_ms == pytest.approx(94, abs=4)
    assert block.evoked.amplitude_uv == pytest.approx(19, abs=3)


def test_sham_trains_over_real_rest_rarely_have_a_peak(data):
    passed = []
    for study in resting_studies():
        for block in (block for hz in (1, 2, 3) for block in sham_blocks(study, hz, 10)[:8]):
            average = flash_average([BlockExcerpt(study, block, list(study.sites.values()))])
            passed.append(evoked_peak(average, site="", in_microvolts=True, delay_known=False).latency_ms is not None)
    assert len(passed) > 400 and np.mean(passed) <= 0.02


def test_pooled_trains_halve_the_noise_and_a_gap_costs_only_its_flashes():
    blocks = [signals.block(10, 12 + 25 * n, 10) for n in range(4)]
    eeg = signals.noise(110) + 3 * sum(signals.tone(110, 10, block.onset_s, block.end_s) for block in blocks)
    eeg[:, 40 * 256 : 41 * 256] = np.nan
    study = signals.study(eeg, blocks)
    one, pooled = (response_view(study, numbers).average for numbers in ([1], [1, 2, 3, 4]))
    assert one.n_flashes == 100 and 380 < pooled.n_flashes < 390
    assert pooled.error / one.error == pytest.approx(0.5, abs=0.06)
    assert pooled.mean == pytest.approx(3 * np.sin(2 * np.pi * 10 * pooled.times_s), abs=0.7)
    assert pooled.noise.std() < 0.3
