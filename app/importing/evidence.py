"""Trains from a flash channel or a mark at each flash."""

import re

import numpy as np

from ...drivers.files.recording import Recording, Span
from ...dsp.arrays import Floats
from ...dsp.pulses import fit_flashes, pulse_edges, pulse_levels
from ...protocols.model import MAX_RATE_HZ, MIN_RATE_HZ
from ..analysis.study import Block

_PHOTIC = re.compile(r"photic|photo(?!pl)|foto|фото|flash|strob|\b(?:sli|ips|фс)\b", re.IGNORECASE)
_TRIGGER = re.compile(r"trig|^sti(?:m|\s*\d|$)|^status$|^marker|^sync", re.IGNORECASE)
_SCAN_SAMPLES = 500_000
_GATE_S = 1.5  # a pulse this long marks a whole train
_LONGEST_LABELLED_S = 125.0


def flash_channels(recording: Recording) -> list[int]:
    """The channels that may show flashes, those named for the lamp first."""
    labels = [channel.label.strip() for channel in recording.channels]
    found = [number for pattern in (_PHOTIC, _TRIGGER) for number, label in enumerate(labels) if pattern.search(label)]
    return list(dict.fromkeys(found))


def channel_pulses(recording: Recording, number: int) -> tuple[Floats, list[Span], float]:
    """The times of a channel's short pulses, the spans of its long ones, and its resolution in seconds."""
    if (own_hz := recording.channels[number].rate_hz) and recording.at_rate:
        recording = recording.at_rate(own_hz)
    label, overlap = recording.channels[number].label, round(_LONGEST_LABELLED_S * recording.rate_hz)
    stretches = []
    for start in range(0, recording.n_samples, _SCAN_SAMPLES):
        first = max(0, start - 1)
        samples = recording.read([number], first, start + _SCAN_SAMPLES + overlap)[0]
        if label.lower() == "status":  # BioSemi keeps its own state in the upper bits
            samples = np.nan_to_num(samples) % 65536
        if (levels := pulse_levels(samples)) is None:
            continue
        if _TRIGGER.search(label) and np.all(np.nan_to_num(samples) % 1 == 0) and np.mean(samples == levels[0]) > 0.5:
            samples, levels = ((np.isfinite(samples) & (samples != levels[0])).astype(float), (0.0, 1.0))  # any code
        rises, falls = (edges + first for edges in pulse_edges(samples, levels))
        own = (rises >= start) & (rises < start + _SCAN_SAMPLES)
        stretches.append((abs(levels[1] - levels[0]), np.stack([rises[own], falls[own]]) / recording.rate_hz))
    # Where the lamp is off, a stretch's largest excursions are only noise.
    height = max((height for height, _ in stretches), default=0.0)
    rises_s, falls_s = np.concatenate(
        [np.empty((2, 0)), *(edges for h, edges in stretches if h > 0.2 * height)], axis=1
    )
    long = falls_s - rises_s >= _GATE_S
    return (
        rises_s[~long],
        list(zip(rises_s[long].tolist(), falls_s[long].tolist(), strict=True)),
        1 / recording.rate_hz,
    )


def trains_of_flashes(flashes_s: Floats, resolution_s: float) -> list[Block]:
    """Runs of evenly spaced flashes. Strays are left out, and a missing flash does not end a run."""
    times_s = np.unique(flashes_s).tolist()
    trains, first = [], 0
    while first < len(times_s) - 2:
        last, cycles = first + 1, 1
        while last + 1 < len(times_s):
            period_s = (times_s[last] - times_s[first]) / cycles
            interval_s = times_s[last + 1] - times_s[last]
            steps = max(1, round(interval_s / period_s))
            slack_s = 0.06 * period_s + 1.6 * resolution_s
            if abs(interval_s - period_s) <= slack_s:
                steps = 1
            elif not (
                cycles > 1
                and 1 < steps <= max(2, 0.3 / period_s)
                and abs(interval_s - steps * period_s) <= slack_s
                and last + 2 < len(times_s)
                and abs(times_s[last + 2] - times_s[last + 1] - period_s) <= slack_s
            ):
                break
            last, cycles = last + 1, cycles + steps
        rate_hz = cycles / (times_s[last] - times_s[first])
        if last - first >= 2 and 0.98 * MIN_RATE_HZ <= rate_hz <= 1.05 * MAX_RATE_HZ:
            trains.append(_train(np.array(times_s[first : last + 1]), resolution_s))
            first = last + 1
        else:
            first = last if last - first >= 2 else first + 1
    return trains


def _train(flashes_s: Floats, resolution_s: float) -> Block:
    rate_hz, even_s = fit_flashes(flashes_s)
    if np.abs(even_s - flashes_s).max() <= resolution_s:  # the unevenness is only rounding
        flashes_s = even_s + max(0.0, -even_s[0])
    nearest_hz = round(2 * rate_hz) / 2
    stated_hz = nearest_hz if abs(rate_hz - nearest_hz) <= 0.0015 * rate_hz else round(rate_hz, 2)
    return Block(
        stated_hz, float(flashes_s[0]), float(flashes_s[-1] - flashes_s[0]) + 1 / rate_hz, tuple(flashes_s.tolist())
    )
