"""Joint recurrence of two signals (Marwan and others 2007; Dick 2017), a strip of rows at a time."""

from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats

DIMENSION, DELAY = 3, 5
SPAN = (DIMENSION - 1) * DELAY
THEILER = SPAN + 1  # nearer vectors share samples, so their closeness is no recurrence
RECURRENCE_RATE = 0.05
_STRIP_CELLS = 400_000
_SAMPLED_PAIRS = 100_000
_TIED = 1e-3  # of the standard deviation


@dataclass(frozen=True)
class JointRecurrence:
    """Lines have two points or more. A measure is None where there is nothing to take it of."""

    x_rate: float
    y_rate: float
    joint_rate: float
    determinism: float | None
    laminarity: float | None
    mean_line_length: float | None


def paper_threshold(series: Floats) -> float:
    """1 % of the standard deviation (Dick 2017)."""
    return 0.01 * float(series.std())


def rate_threshold(series: Floats, rate: float = RECURRENCE_RATE) -> float:
    """The distance below which this share of a seeded sample of pairs lies.

    Distances that tie, as the light's do between flashes, all recur, so the rate reached can be higher.
    """
    first, second = np.random.default_rng(0).integers(0, len(series) - SPAN, (2, _SAMPLED_PAIRS))
    apart = np.abs(first - second) >= THEILER
    first, second = first[apart], second[apart]
    distances = np.max(
        [np.abs(series[first + lag] - series[second + lag]) for lag in range(0, SPAN + 1, DELAY)], axis=0
    )
    return float(np.quantile(distances, rate)) + _TIED * float(series.std())


def recurrence_rows(series: Floats, threshold: float, start: int, stop: int, theiler: int = THEILER) -> Bools:
    """Rows of R[i, j] = Θ(ε − ‖x_i − x_j‖) in the maximum norm, less the pairs with |i − j| < theiler."""
    size, rows = len(series) - SPAN, stop - start
    distances = series[start : stop + SPAN, None] - series
    close = np.abs(distances, out=distances) < threshold
    recurrent = close[:rows, :size].copy()
    for lag in range(DELAY, SPAN + 1, DELAY):
        recurrent &= close[lag : lag + rows, lag : lag + size]
    if theiler:
        own = np.arange(start, stop)[:, None]
        recurrent[own - start, np.clip(own + np.arange(1 - theiler, theiler), 0, size - 1)] = False
    return recurrent


def joint_recurrence(x: Floats, y: Floats, thresholds: tuple[float, float], theiler: int = THEILER) -> JointRecurrence:
    """The measures of JR = R_x · R_y, in memory that does not grow with the square of the length."""
    x, y = x.astype(np.float32), y.astype(np.float32)
    size = len(x) - SPAN
    strip = max(32, _STRIP_CELLS // size)
    counts = np.zeros(6, int)
    for start in range(0, size, strip):
        stop = min(size, start + strip)
        above, below = max(0, start - 1), min(size, stop + 1)  # lines run on into the rows around
        first, second = (recurrence_rows(s, t, above, below, theiler) for s, t in zip((x, y), thresholds, strict=True))
        framed = np.zeros((stop - start + 2, size + 2), bool)
        np.logical_and(first, second, out=framed[above - start + 1 : below - start + 1, 1:-1])
        joint, own = framed[1:-1, 1:-1], slice(start - above, stop - above)
        continues, continued = joint & framed[:-2, :-2], joint & framed[2:, 2:]
        upright = joint & (framed[:-2, 1:-1] | framed[2:, 1:-1])
        cells = (first[own], second[own], joint, continues | continued, continued > continues, upright)
        counts += [np.count_nonzero(cell) for cell in cells]
    in_x, in_y, points, on_diagonals, diagonals, on_uprights = counts.tolist()
    pairs = (size - theiler) * (size - theiler + 1) if theiler else size**2
    return JointRecurrence(
        x_rate=in_x / pairs,
        y_rate=in_y / pairs,
        joint_rate=points / pairs,
        determinism=on_diagonals / points if points else None,
        laminarity=on_uprights / points if points else None,
        mean_line_length=on_diagonals / diagonals if diagonals else None,
    )
