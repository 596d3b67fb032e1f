"""Array types and small helpers that the rest of dsp shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]


def runs(mask: Bools) -> list[tuple[int, int]]:
    """(start, stop) of each run of True."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def widen(mask: Bools, by: int) -> Bools:
    """The mask with each run extended by `by` samples on both sides."""
    wider = mask.copy()
    for start, stop in runs(mask):
        wider[max(0, start - by) : stop + by] = True
    return wider


def bridge(samples: Floats) -> Floats:
    """(channels, n) with NaN replaced by straight lines, so that a filter can run across it."""
    missing = ~np.isfinite(samples)
    if not missing.any():
        return samples
    bridged = samples.copy()
    for row, holes in zip(bridged, missing, strict=True):
        known = np.flatnonzero(~holes)
        row[holes] = np.interp(np.flatnonzero(holes), known, row[known]) if known.size else 0.0
    return bridged


def detrend(samples: Floats) -> Floats:
    """The samples less their least-squares line, along the last axis."""
    ramp = np.arange(samples.shape[-1]) - (samples.shape[-1] - 1) / 2
    centred = samples - samples.mean(axis=-1, keepdims=True)
    return centred - (centred @ ramp / (ramp @ ramp or 1.0))[..., None] * ramp
