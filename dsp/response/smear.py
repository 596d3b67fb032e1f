"""A response whose phase jumps: clear in short stretches, and spread over the bins beside its line in the whole."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from ..arrays import Complexes, Floats
from .driving import LineSpectrum, combined_p_value

_NEAR_HZ = 0.4  # a jump each second spreads a line about this far
_FLANK_HZ = 2.5
_ALPHA_HZ = (7.0, 13.5)
_ALPHA_SWING = 4.0  # the factor by which a rhythm's power may grow by itself
_OTHER_SWING = 1.5
_SMEARED_P = 1e-3
_ABOVE_REST_P = 0.01


def is_smeared(
    train: LineSpectrum,
    rest: Callable[[], LineSpectrum | None],
    freqs_hz: Sequence[float],
    flash_hz: float,
    pattern: Floats,
) -> bool:
    """Whether the power close to the harmonics `freqs_hz` exceeds both that further off and that of the unlit `rest`.

    The second is needed because a rhythm, alpha above all, is clear in short stretches too.
    """
    near_hz = min(max(_NEAR_HZ, 1.5 / train.duration_s), flash_hz / 4)
    steps_hz = np.arange(1, int(min(_FLANK_HZ, flash_hz / 2) * train.duration_s) + 1) / train.duration_s
    flanks_hz = np.concatenate([-steps_hz[steps_hz > 1.5 * near_hz], steps_hz[steps_hz > 1.5 * near_hz]])
    if len(flanks_hz) < 2 * len(pattern):
        return False
    peaks = []
    for freq_hz in freqs_hz:
        flanks = _densities(train, freq_hz + flanks_hz)
        weights = np.linalg.pinv(np.real(flanks @ flanks.conj().T), 1e-6, hermitian=True) @ pattern
        near = weights @ _near(train, freq_hz, near_hz)
        # The weights were fitted to the flanks, which costs those a degree of freedom for each further channel.
        freedom = 2 * len(flanks_hz) - len(pattern) + 1
        background = _energy(weights @ flanks) * (2 * len(flanks_hz) - 1) / freedom
        peaks.append((freq_hz, weights, near, _exceeds_p(near, background, freedom)))
    if not peaks or _together([p_value for *_, p_value in peaks]) >= _SMEARED_P:
        return False

    unlit, beside, above = rest(), [], []
    for freq_hz, weights, near, p_value in peaks:
        is_alpha = _ALPHA_HZ[0] <= freq_hz <= _ALPHA_HZ[1]
        if unlit is None:
            above_p = 1.0 if is_alpha else 0.0
        else:
            before = weights @ _near(unlit, freq_hz, near_hz)
            swing = _ALPHA_SWING if is_alpha else _OTHER_SWING
            above_p = _exceeds_p(near, swing * _energy(before), 2 * len(before))
        beside.append(p_value if above_p < 0.25 else max(p_value, 0.5))
        above.append(above_p)
    return _together(beside) < _SMEARED_P and min(_together(above), *above) < _ABOVE_REST_P


def _near(spectrum: LineSpectrum, freq_hz: float, near_hz: float) -> Complexes:
    count = int(near_hz * spectrum.duration_s)
    return _densities(spectrum, freq_hz + np.arange(-count, count + 1) / spectrum.duration_s)


def _densities(spectrum: LineSpectrum, freqs_hz: Floats) -> Complexes:
    """Scaled so that noise has one size in stretches of any length."""
    return spectrum.fine(freqs_hz).astype(complex) * np.sqrt(spectrum.duration_s)


def _energy(coefficients: Complexes) -> float:
    return float(np.sum(np.abs(coefficients) ** 2))


def _exceeds_p(near: Complexes, background: float, freedom: int) -> float:
    """An F test against the summed energy of a background with so many degrees of freedom."""
    return float(special.betainc(freedom / 2, len(near), (background + 1e-300) / (background + _energy(near) + 1e-300)))


def _together(p_values: Sequence[float]) -> float:
    return combined_p_value(p_values, [2.0] * len(p_values))
