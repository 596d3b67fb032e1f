"""Made-up EEG with known content, as studies and as files."""

import edfio
import numpy as np

from photic.app.analysis.study import Block, Study, regular_flashes
from photic.drivers.channels import Channel
from photic.drivers.files.recording import Recording

SITES = ("O1", "Oz", "O2")


def from_array(samples):
    return lambda picks, start, stop: samples[list(picks), start:stop].astype(float)


def noise(seconds, rate_hz=256, n_channels=3, seed=0, rms_uv=5.0):
    """1/f above 1 Hz, partly common to the channels."""
    n = round(seconds * rate_hz)
    white = np.random.default_rng(seed).standard_normal((n_channels + 1, n))
    pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.maximum(np.fft.rfftfreq(n, 1 / rate_hz), 1)), n)
    mixed = pink[1:] + pink[0]
    return rms_uv * mixed / mixed.std()


def tone(seconds, frequency_hz, from_s, to_s, rate_hz=256):
    times_s = np.arange(round(seconds * rate_hz)) / rate_hz
    return np.sin(2 * np.pi * frequency_hz * (times_s - from_s)) * ((times_s >= from_s) & (times_s < to_s))


def block(frequency_hz, onset_s, duration_s, baseline_s=10.0, relaxation_s=5.0):
    return Block(
        frequency_hz, onset_s, duration_s, regular_flashes(onset_s, duration_s, frequency_hz), baseline_s, relaxation_s
    )


def recording(samples, rate_hz=256, labels=SITES, **options):
    channels = tuple(map(Channel, labels[: len(samples)]))
    return Recording("made up", rate_hz, samples.shape[1], channels, from_array(samples), **options)


def study(samples, blocks, rate_hz=256, labels=SITES, **options):
    sites = {site: number for number, site in enumerate(labels[: len(samples)])}
    return Study(recording(samples, rate_hz, labels), sites, tuple(blocks), **options)


def write_edf(path, signals, annotations=(), rate_hz=256, unit="uV"):
    """`signals` are {label: samples or (samples, rate)}; `annotations` are (onset, text[, duration])."""
    made = []
    for label, entry in signals.items():
        samples, own_hz = entry if isinstance(entry, tuple) else (entry, rate_hz)
        span = (float(samples.min()), float(samples.max()) + (np.ptp(samples) == 0))
        made.append(edfio.EdfSignal(samples, own_hz, label=label, physical_dimension=unit, physical_range=span))
    notes = [edfio.EdfAnnotation(onset_s, rest[0] if rest else None, text) for onset_s, text, *rest in annotations]
    edfio.Edf(made, annotations=notes).write(path)
    return path
