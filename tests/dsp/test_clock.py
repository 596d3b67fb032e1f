"""Made-up clocks whose truth is known."""

import numpy as np
import pytest

from photic.dsp.clock import ClockFit


def errors_s(*, greeting_late_s, silence_s, drift):
    """The fit's error at each of 20 messages a second, for the 10 s that follow one greeting and a silence."""
    random, fit, errors = np.random.default_rng(0), ClockFit(), []
    fit.observe(50.0, 50 * (1 + drift) + greeting_late_s)
    for device_s in 50 + silence_s + np.arange(0, 10, 0.05):
        true_s = device_s * (1 + drift)
        fit.observe(device_s, true_s + random.uniform(0, 0.001))
        errors.append(fit.host_s(device_s) - true_s)
    return np.abs(errors)


@pytest.mark.parametrize("silence_s", [0.5, 2.9, 7, 10, 100])
@pytest.mark.parametrize("greeting_late_s", [0.03, 0.25])
def test_one_late_message_before_a_silence_does_not_set_the_slope(greeting_late_s, silence_s):
    assert errors_s(greeting_late_s=greeting_late_s, silence_s=silence_s, drift=1e-4).max() < 0.002


@pytest.mark.parametrize("drift", [-0.005, 0.005])
@pytest.mark.parametrize("greeting_late_s", [0, 0.25])
def test_a_resonator_s_drift_during_a_silence_is_not_carried_over(greeting_late_s, drift):
    errors = errors_s(greeting_late_s=greeting_late_s, silence_s=10, drift=drift)
    assert errors[:10].max() < 0.004
    assert errors[70:].max() < 0.002
