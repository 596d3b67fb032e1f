"""Gaps, artefact and wrong clocks: a number is right, or absent with its reason."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.drivers.files.formats.edf import read_edf
from photic.dsp.quality import assess
from tests.support import signals

BLOCK = signals.block(12, 15, 9)


def driven_eeg():
    return signals.noise(35) + 10 * signals.tone(35, 12, 15, 24) + 20_000


def analysed(samples, **options):
    return analyze_block(signals.study(samples, [BLOCK], **options), 1)


@cache
def clean_result():
    return analysed(driven_eeg())


def between(from_s, to_s):
    return slice(round(256 * from_s), round(256 * to_s))


@pytest.mark.parametrize("value", [np.nan, 187_500.0])
@pytest.mark.parametrize("span", [(8, 8.02), (8, 9.5), (19, 19.3), (26, 27)])
def test_nan_or_a_railed_stretch_does_not_poison_the_filters(value, span):
    samples = driven_eeg()
    samples[:, between(*span)] = value
    found, clean = analysed(samples), clean_result()
    assert found.driven
    assert found.channels["Oz"].k_drive == pytest.approx(clean.channels["Oz"].k_drive, rel=0.2)
    assert found.channels["Oz"].harmonics[0].amplitude_uv == pytest.approx(10, rel=0.1)
    assert (found.channels["Oz"].t_rise_s is None) == (span[0] == 19)
    assert (found.missing_share + found.artefact_share > 0) == (span[0] == 19)


SPOILERS = {
    "missing samples": lambda eeg: eeg * np.nan,
    "flat": lambda eeg: eeg * 0,
    "railed": lambda eeg: eeg * 0 - 187_500,
    "excessive amplitude": lambda eeg: eeg + 600 * np.sin(np.arange(eeg.shape[1]) / 20),
    "muscle": lambda eeg: eeg + 45 * np.random.default_rng(0).standard_normal(eeg.shape),
}


@pytest.mark.parametrize("fault", SPOILERS)
def test_a_train_too_dirty_to_trust_is_not_assessable_and_says_why(fault):
    samples = driven_eeg()
    samples[:, between(16, 23)] = SPOILERS[fault](samples[:, between(16, 23)])
    found = analysed(samples)
    assert (found.verdict, found.p_value, found.channels["Oz"].k_drive) == ("not assessable", None, None)
    assert fault in found.reasons["driven"] and fault in found.channels["Oz"].reasons["k_drive"]


def test_one_dead_electrode_leaves_the_others():
    samples = driven_eeg()
    samples[0] = 0
    found = analysed(samples)
    assert (found.driven, found.tested_channels, found.asymmetry) == (True, ("Oz", "O2"), None)


def test_mains_is_shown_and_spoils_nothing():
    found = analysed(driven_eeg() + 300 * signals.tone(35, 50, 0, 35))
    assert (found.artefacts, found.artefact_share, found.driven) == (("mains",), 0, True)


def test_large_healthy_alpha_is_no_artefact(data):
    for path in sorted((data / "rest").glob("*.edf")):
        recording = read_edf(path)
        picks = [n for n, channel in enumerate(recording.channels) if channel.label.strip(".")[-2:] in ("O1", "O2")]
        picks = [n for n in picks if "Po" not in recording.channels[n].label]
        faults = assess(
            recording.read(picks, 0, recording.n_samples - round(3 * recording.rate_hz)), recording.rate_hz
        ).faults
        assert np.any(list(faults.values()), axis=0).mean() <= 0.02, path.name


@pytest.mark.parametrize("error", [-0.001, 0.001])
def test_a_rate_that_is_a_thousandth_off_costs_no_detection_and_shifts_no_peak(error):
    axis_hz = 28 * (1 + error)
    block = replace(signals.block(axis_hz, 15, 60), frequency_hz=28)
    weak = analyze_block(signals.study(signals.noise(85) + 0.5 * signals.tone(85, axis_hz, 15, 75), [block]), 1)
    wide = signals.study(signals.noise(85, rms_uv=0.3) + 30 * signals.tone(85, axis_hz, 15, 75), [block])
    wide = replace(wide, settings=wide.settings.model_copy(update={"band_hz": (0.5, 70)}))
    assert weak.driven and weak.off_rate_line_hz is None
    assert analyze_block(wide, 1).channels["Oz"].peak_hz == 28


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_sync_channel_gives_the_flash_times_and_the_latency(polarity):
    sync = signals.noise(35, n_channels=1, seed=5)
    for flash_s in BLOCK.flashes_s:
        first = int(np.ceil((flash_s + 0.0375) * 256))
        sync[0, first : first + 2] += polarity * 5000
    found = analysed(np.concatenate([driven_eeg(), sync]), labels=(*signals.SITES, "Sync"), sync_channel=3)
    assert found.lamp_latency_ms == pytest.approx(37.5, abs=1)
    assert found.onset_s == pytest.approx(15.0375, abs=0.001)


def test_a_dead_sync_channel_is_said_to_be():
    found = analysed(
        np.concatenate([driven_eeg(), signals.noise(35, n_channels=1)]), labels=(*signals.SITES, "Sync"), sync_channel=3
    )
    assert (found.lamp_latency_ms, found.onset_s) == (None, 15)
    assert "shows 0 of 108 flashes" in found.notes[0]


@pytest.mark.parametrize(
    ("eyes", "has_k_drive"),
    [
        (((0, "closed"),), True),
        (((0, "open"), (8, "closed")), True),
        (((0, "open"), (14.9, "closed")), False),
        (((0, "open"), (20, "closed")), False),
    ],
)
def test_a_baseline_counts_only_if_it_shares_the_trains_eye_condition(eyes, has_k_drive):
    samples = driven_eeg() + 60 * signals.tone(35, 12, 0, 7) * (len(eyes) > 1)
    found = analysed(samples, eyes=eyes).channels["Oz"]
    assert found.k_drive > 10 if has_k_drive else "eye condition" in found.reasons["k_drive"]
