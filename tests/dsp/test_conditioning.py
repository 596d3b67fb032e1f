import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from photic.dsp.conditioning import (
    StreamingFilter,
    StreamingResampler,
    analysis_rate_hz,
    band_pass,
    condition,
    resample,
)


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
