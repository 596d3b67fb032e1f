import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from photic.dsp.bands import welch
from photic.dsp.conditioning import analysis_rate_hz, condition
from photic.dsp.stream_filters import StreamingFilter, StreamingResampler, band_pass, resample
from tests.support import signals


@pytest.mark.parametrize("rate_hz", [125, 160, 200, 250, 256, 500, 1000 / 3, 2048, 5000])
def test_any_rate_gives_the_same_signal_at_256_hz_whatever_its_offset_and_drift(rate_hz):
    times_s = np.arange(round(20 * rate_hz)) / rate_hz
    raw = 10 * np.sin(2 * np.pi * 11 * times_s) + 50_000 + 200 * np.sin(2 * np.pi * 0.02 * times_s)
    eeg = condition(raw[None], rate_hz, (1.0, 30.0))[0]
    expected = 10 * np.sin(2 * np.pi * 11 * np.arange(len(eeg)) / 256)
    assert analysis_rate_hz(rate_hz) == pytest.approx(256)
    assert np.abs(eeg - expected)[1024:-1024].max() < 0.02


@given(st.sampled_from([125, 250, 256, 1000]), st.lists(st.integers(1, 2999), max_size=20, unique=True))
def test_streaming_resampling_does_not_depend_on_the_chunks(rate_hz, cuts):
    samples, stream = np.random.default_rng(0).standard_normal((2, 3000)), StreamingResampler(rate_hz, 2)
    streamed = np.concatenate([stream.push(chunk) for chunk in np.split(samples, sorted(cuts), axis=1)], axis=1)
    whole = resample(samples, rate_hz)
    assert streamed.shape[1] > whole.shape[1] - 40
    np.testing.assert_allclose(streamed, whole[:, : streamed.shape[1]], atol=1e-9)


def test_the_live_filter_starts_from_the_level_and_recovers_from_nan():
    stream = StreamingFilter(band_pass((1.0, 30.0), 256), 1)
    assert np.abs(stream.push(np.full((1, 100), 40_000.0))).max() < 1e-3
    assert np.isnan(stream.push(np.full((1, 10), np.nan))).all()
    assert np.abs(stream.push(np.full((1, 100), -9_000.0))).max() < 1e-3


@pytest.mark.parametrize("rate_hz", [160, 250, 256, 500, 2048, 199.7])
@pytest.mark.parametrize("band_hz", [(1, 30), (0.5, 45)])
def test_conditioning_agrees_with_scipys_resampler_and_zero_phase_filter(rate_hz, band_hz):
    eeg, own_hz = signals.noise(30, rate_hz), analysis_rate_hz(rate_hz)
    expected = signal.sosfiltfilt(
        signal.butter(4, band_hz, "bandpass", fs=own_hz, output="sos"), resample(eeg, rate_hz)
    )
    found = condition(eeg, rate_hz, band_hz)
    assert found.shape == expected.shape
    assert np.abs(found - expected)[:, 8 * 256 : -8 * 256].max() < 1e-3 * np.abs(expected).max()


def test_welch_agrees_with_scipy():
    series = signals.noise(19)[0]
    expected = np.array(signal.welch(series, 256, nperseg=512))
    np.testing.assert_allclose(np.array(welch(series, 256, 512))[:, 2:-1], expected[:, 2:-1])
