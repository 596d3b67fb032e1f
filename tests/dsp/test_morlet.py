import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from photic.dsp import StreamingCwt, cwt
from photic.dsp.coefficients import light_curve
from photic.dsp.light import light_signal, light_transform

RATE = 256
FREQS = np.array([1.0, 2.5, 4.0, 10.0, 17.25, 30.0, 70.0, 110.0])


def convolved(samples, freqs_hz, rate_hz=RATE):
    """The definition, in double precision, with nothing taken from Photic."""
    omega = 2 * np.pi
    norm = np.pi**-0.25 / np.sqrt(1 - 2 * np.exp(-0.75 * omega**2) + np.exp(-(omega**2)))
    rows = []
    for freq_hz in freqs_hz:
        half = int(8 * rate_hz / freq_hz)
        u = freq_hz * np.arange(half, -half - 1, -1) / rate_hz
        psi = norm * np.exp(-(u**2) / 2) * (np.exp(1j * omega * u) - np.exp(-(omega**2) / 2))
        rows.append([np.convolve(row, psi.conj())[half:-half] * freq_hz / rate_hz for row in samples])
    return np.swapaxes(rows, 0, 1)


@pytest.fixture(scope="module")
def samples():
    return 20 * np.random.default_rng(0).standard_normal((2, 4001))


def test_cwt_agrees_with_a_direct_convolution_to_1e_4_of_each_rows_peak(samples):
    expected = convolved(samples, FREQS)
    error = np.abs(cwt(samples, RATE, FREQS) - expected).max(axis=-1)
    assert np.all(error < 1e-4 * np.abs(expected).max(axis=-1))


@pytest.mark.parametrize("step", [3, 4, 16])
def test_step_keeps_exact_columns(samples, step):
    np.testing.assert_allclose(cwt(samples, RATE, FREQS, step=step), convolved(samples, FREQS)[..., ::step], atol=1e-3)


def test_a_tone_peaks_at_its_frequency_with_0_9414_of_its_amplitude():
    freqs_hz = np.arange(9, 11.01, 0.05)
    middle = np.abs(cwt(7 * np.sin(2 * np.pi * 10 * np.arange(2560) / RATE)[None], RATE, freqs_hz)[0, :, 1280])
    assert freqs_hz[middle.argmax()] == pytest.approx(10)
    assert middle.max() == pytest.approx(0.94140 * 7, rel=1e-5)


@pytest.mark.parametrize("step", [1, 8])
def test_streaming_agrees_with_a_direct_convolution_after_each_rows_delay(samples, step):
    stream = StreamingCwt(RATE, FREQS, 2, step=step)
    columns, expected = stream.push(samples), convolved(samples, FREQS)[..., ::step]
    for row, delay in enumerate(stream.delays // step):
        assert np.abs(columns[:, row, delay:] - expected[:, row, :-delay]).max() < 1e-4 * np.abs(expected[:, row]).max()


def test_high_frequencies_do_not_wait_for_low_ones():
    assert StreamingCwt(RATE, [1, 20], 1).delays[1] / RATE < 5 / 20


@given(st.lists(st.integers(0, 900), max_size=12), st.sampled_from([1, 4]))
def test_streaming_does_not_depend_on_the_chunks(cuts, step):
    samples = np.random.default_rng(1).standard_normal((2, 900))
    whole, stream = (
        StreamingCwt(RATE, [4, 9, 30], 2, step=step).push(samples),
        StreamingCwt(RATE, [4, 9, 30], 2, step=step),
    )
    parts = [stream.push(chunk) for chunk in np.split(samples, sorted(cuts), axis=1)]
    np.testing.assert_allclose(np.concatenate(parts, axis=-1), whole, atol=1e-5)


@pytest.mark.parametrize(
    ("samples", "freqs_hz", "complaint"),
    [
        (np.zeros(9), [1], "shape"),
        (np.full((1, 9), np.nan), [1], "NaN"),
        (np.zeros((1, 9)), [0], "above 0"),
        (np.zeros((1, 9)), [200], "128"),
    ],
)
def test_bad_arguments_are_named(samples, freqs_hz, complaint):
    with pytest.raises(ValueError, match=complaint):
        cwt(samples, RATE, freqs_hz)


@pytest.mark.parametrize("flash_hz", [1, 7.3, 20])
def test_the_lights_closed_form_agrees_with_the_numerical_transform(flash_hz):
    flashes_s, freqs_hz = 6.003 + np.arange(4 * flash_hz) / flash_hz, flash_hz + np.array([-0.5, 0, 0.5])
    expected = convolved(light_signal(flashes_s, 0.01, RATE, 4096)[None], freqs_hz)[0]
    assert (
        np.abs(light_transform(flashes_s, 0.01, RATE, 4096, freqs_hz) - expected).max() < 1e-5 * np.abs(expected).max()
    )


@pytest.mark.parametrize("flash_hz", [1, 10, 30, 40, 60])
def test_the_light_s_curve_stays_high_throughout_a_train_at_any_rate(flash_hz):
    curve = light_curve(2 + np.arange(12 * flash_hz) / flash_hz, RATE, 16 * RATE, flash_hz)
    assert curve[6 * RATE : 10 * RATE].min() > 0.85 * curve.max()
