import numpy as np
import pycwt
import pytest
from scipy import signal

from photic.dsp.coherence import ar1_thresholds, coherence, significance
from tests.support import peers, signals

FREQS_HZ = 32 * 2 ** (-np.arange(49) / peers.PER_OCTAVE)


@pytest.mark.parametrize("octaves", [0.5, 14 / 12])
@pytest.mark.parametrize("against", ["light", "noise"])
def test_coherence_and_phase_agree_with_pycwt(octaves, against):
    eeg, light = peers.eeg_and_light(13)
    other = light if against == "light" else signals.noise(13)[1]
    theirs, phase, *_ = pycwt.wct(eeg, other, sig=False, normalize=False, **peers.pycwt_settings(FREQS_HZ, octaves))
    columns = np.arange(4 * 256, 9 * 256, 8)
    ours = coherence(eeg, other, 256, FREQS_HZ, columns / 256, octaves=octaves)
    rows = (FREQS_HZ > 6) & (FREQS_HZ < 21)
    assert np.abs(ours.coherence[rows] - theirs[rows][:, columns]).max() < 0.002
    if against == "light":  # pycwt's phase is of the unsmoothed cross spectrum, so only a steady one compares
        at = np.argmin(np.abs(FREQS_HZ - 10))
        assert abs(np.angle(ours.cross[at].sum() / np.exp(1j * phase[at, columns]).sum())) < 0.15


@pytest.mark.parametrize("lag1", [0.0, 0.9])
def test_about_five_percent_of_independent_noise_is_significant(lag1):
    pairs = signal.lfilter([1], [1, -lag1], np.random.default_rng(1).standard_normal((40, 2, 13 * 256)))
    threshold, shares = significance(*pairs[0], 256, FREQS_HZ), []
    for x, y in pairs:
        found = coherence(x, y, 256, FREQS_HZ, np.linspace(0, 13, 100))
        shares.append(np.mean((found.coherence > threshold[:, None])[found.trusted]))
    assert np.mean(shares) == pytest.approx(0.05, abs=0.012)


def test_the_surrogates_are_seeded():
    first = significance(*peers.eeg_and_light(), 256, FREQS_HZ[:20])
    ar1_thresholds.cache_clear()
    np.testing.assert_array_equal(significance(*peers.eeg_and_light(), 256, FREQS_HZ[:20]), first)
