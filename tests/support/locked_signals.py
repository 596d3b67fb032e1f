"""Made-up signals that keep time with the flashes: the lamp's, the eye's and the brain's."""

from dataclasses import replace

import numpy as np
from scipy import signal

from tests.support import signals

_FINER = 16  # the signals are made on a finer axis, and then sampled
_FIELD = {"O1": 1.0, "Oz": 1.0, "O2": 0.9, "Pz": 0.6, "P3": 0.5, "P4": 0.5, "T5": 0.45, "T6": 0.45}
_FIELD |= {"C3": 0.2, "C4": 0.2, "Cz": 0.25, "T3": 0.1, "T4": 0.1}


def _pulse(width_s):
    return lambda t, period_s: (t < width_s) * 1.0


def _bump(t, at_s, width_s):
    return np.exp(-0.5 * ((t - at_s) / width_s) ** 2)


# Of the time since a flash and the flashes' period, with a peak of 1.
PICKUPS = {
    "1 ms spike": _pulse(0.001),
    "5 ms spike": _pulse(0.005),
    "20 ms pulse": _pulse(0.02),
    "45 ms pulse": _pulse(0.045),
    "50 % duty": lambda t, period_s: (t < period_s / 2) * 1.0,
    "biphasic": lambda t, period_s: (t < 0.004) * 2.0 - (t < 0.008),
    "RC tail": lambda t, period_s: np.exp(-t / 0.02),
    "two RC edges": lambda t, period_s: np.exp(-t / 0.005) - (t >= 0.01) * np.exp(-(t - 0.01) / 0.005),
}


def retinal(t, period_s):
    return -5 * _bump(t, 0.015, 0.005) + 12 * _bump(t, 0.036, 0.008)


def evoked(latency_s):
    """A peak at the latency, between two smaller troughs."""
    return lambda t, period_s: (
        _bump(t, latency_s, 0.012) - 0.4 * _bump(t, latency_s - 0.028, 0.008) - 0.4 * _bump(t, latency_s + 0.03, 0.014)
    )


def steady(latency_s):
    """Three harmonics, delayed."""

    def cycle(t, period_s):
        phase = (t - latency_s) / period_s
        waves = sum(size * np.sin(2 * np.pi * order * phase) for order, size in enumerate((1, 0.7, 0.3), 1))
        return waves * ((phase >= 0) & (phase < 1))

    return cycle


def train_wave(shape, block, rate_hz, delay_s=0.0, corner=0.4, size_uv=None):
    """(first sample, samples), through a causal low-pass at `corner` times the sampling rate, or None.

    `size_uv` scales it to the amplitude of a tone of its power.
    """
    first, fine_hz, period_s = int(block.onset_s * rate_hz), _FINER * rate_hz, 1 / block.frequency_hz
    wave = np.zeros(round((block.duration_s + 1) * rate_hz) * _FINER)
    one = shape(np.arange(round(0.5 * fine_hz)) / fine_hz, period_s)
    for flash_s in block.flashes_s:
        start = round((flash_s + delay_s - first / rate_hz) * fine_hz)
        wave[start : start + len(one)] += one
    if corner:
        wave = signal.sosfilt(signal.butter(4, corner * rate_hz, fs=fine_hz, output="sos"), wave)
    wave = wave[::_FINER]
    if size_uv:
        wave = wave * size_uv / (np.sqrt(2) * wave[round(0.5 * rate_hz) : -round(rate_hz)].std())
    return first, wave


def brain_field(study):
    return {site: _FIELD.get(site, 0.05) for site in study.sites}


def with_signal(study, shape, gains, *, blocks=None, **options):
    """`gains` are by site, or one for all; `options` are those of `train_wave`."""
    recording = study.recording
    samples = recording.read(range(len(recording.channels)), 0, recording.n_samples).copy()
    for block in study.blocks if blocks is None else blocks:
        first, wave = train_wave(shape, block, recording.rate_hz, **options)
        for site, row in study.sites.items():
            samples[row, first : first + len(wave)] += (gains[site] if isinstance(gains, dict) else gains) * wave
    return replace(study, recording=replace(recording, fetch=signals.from_array(samples)))
