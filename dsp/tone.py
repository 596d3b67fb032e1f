"""The size of a test tone of known frequency."""

import numpy as np

from .arrays import Floats

_NEIGHBOURS_HZ = (-6.0, -4.0, 4.0, 6.0)
_MAINS_HZ = (50.0, 60.0)
_MIN_CONTRAST = 5.0


def tone_amplitude(samples: Floats, times_s: Floats, frequency_hz: float) -> float | None:
    """From about a second of samples, which may have gaps. None unless it stands clear of the frequencies beside it."""
    amplitude = _amplitude(samples, times_s, frequency_hz)
    noise = np.mean([_amplitude(samples, times_s, frequency_hz + offset_hz) for offset_hz in _NEIGHBOURS_HZ])
    return amplitude if amplitude > _MIN_CONTRAST * noise else None


def _amplitude(samples: Floats, times_s: Floats, frequency_hz: float) -> float:
    share = (times_s - times_s[0]) / (times_s[-1] - times_s[0])
    # Mains is fitted too, or a lost packet would spread it over the tone.
    waves = [wave(2 * np.pi * hz * times_s) for hz in (frequency_hz, *_MAINS_HZ) for wave in (np.sin, np.cos)]
    terms, taper = np.stack([*waves, np.ones_like(share), share]), np.sin(np.pi * share)
    sine, cosine, *_ = np.linalg.lstsq((terms * taper).T, samples * taper, rcond=None)[0]
    return float(np.hypot(sine, cosine))
