"""Studies that have lost packets, as gaps of known length or with the rest closed up."""

from dataclasses import replace

import numpy as np

from photic.dsp.arrays import runs
from tests.support import signals

PACKET_S = 12 / 256


def _lost(recording, share, seed):
    size = round(PACKET_S * recording.rate_hz)
    packets = np.random.default_rng(seed).random(recording.n_samples // size + 1) < share
    return np.repeat(packets, size)[: recording.n_samples]


def with_gaps(study, share, seed=0):
    rate_hz = study.recording.rate_hz
    gaps = tuple((start / rate_hz, stop / rate_hz) for start, stop in runs(_lost(study.recording, share, seed)))
    return replace(study, recording=replace(study.recording, gaps=gaps))


def closed_up(study, share, seed=0):
    """Nothing marks the losses. Each train keeps its first sample and its stated flashes."""
    recording = study.recording
    lost = _lost(recording, share, seed)
    samples = recording.read(range(len(recording.channels)), 0, recording.n_samples)[:, ~lost]
    blocks = []
    for block in study.blocks:
        early_s = lost[: round(block.onset_s * recording.rate_hz)].sum() / recording.rate_hz
        flashes_s = tuple(flash_s - early_s for flash_s in block.flashes_s)
        blocks.append(replace(block, onset_s=block.onset_s - early_s, flashes_s=flashes_s))
    shorter = replace(recording, fetch=signals.from_array(samples), n_samples=samples.shape[1])
    return replace(study, recording=shorter, blocks=tuple(blocks))
