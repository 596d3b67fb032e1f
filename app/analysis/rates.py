"""What all the trains of one flash rate show together."""

import math
from collections.abc import Sequence

from ...dsp.response.driving import combined_p_value
from ...dsp.response.verdict import needed_noncentrality, shown_noncentrality
from .measured import Why
from .results import ALPHA, BlockResult, Energy, Evidence

_Z_95 = 1.96


def planned_looks(blocks: Sequence[BlockResult]) -> int:
    """How often the protocol could have asked for the verdict. Repeats count down, so each series counts once."""
    looks, expected = 1, 0
    for block in sorted(blocks, key=lambda block: block.number):
        allowed = block.repeats_allowed or 0
        if allowed != expected:
            looks += allowed
        expected = allowed - 1
    return looks


def rate_p_value(blocks: Sequence[BlockResult]) -> float:
    """Fisher's method over the blocks that were tested, with Bonferroni's correction for the planned looks.

    A train whose time is in doubt has a p-value only if that is small, so beside it those that have none count as 1.
    """
    p_values = [block.p_value for block in blocks if block.p_value is not None]
    doubted = [block for block in blocks if block.time_in_doubt]
    if any(block.p_value is not None for block in doubted):
        p_values += [1.0 for block in doubted if block.p_value is None]
    return min(1.0, combined_p_value(p_values, [2.0] * len(p_values)) * planned_looks(blocks))


def rate_smallest_uv(blocks: Sequence[BlockResult]) -> float | Why:
    """The response that, in each of the trains, would have made the rate driven 9 times in 10."""
    tested = [block for block in blocks if block.p_value is not None]
    sizes_uv = [block.evidence.smallest_uv if block.evidence else block.smallest_uv for block in tested]
    if not (gain := sum(needed_noncentrality(1, ALPHA) / size_uv**2 for size_uv in sizes_uv if size_uv)):
        return Why("the unit is not known")
    return math.sqrt(needed_noncentrality(len(tested), ALPHA / planned_looks(blocks)) / gain)


def rate_size(blocks: Sequence[BlockResult]) -> tuple[float, tuple[float, float]]:
    """The response in µV with its 95 % interval. At least one of the blocks has evidence."""
    return tested_size([block.evidence for block in blocks if block.evidence], rate_p_value(blocks))


def tested_size(trains: Sequence[Evidence], p_value: float) -> tuple[float, tuple[float, float]]:
    """The size of what the test gave `p_value`, and its interval, which holds 0 exactly where that is no driving.

    The occipital energy takes in every harmonic, with all their noise. The test weighs the harmonics and cancels noise
    between channels, so it shows only the part of the response that stands out, but more sharply. The response is at
    least as large as either shows.
    """
    size_uv, (low_uv, high_uv) = pooled_size([train.both for train in trains])
    if p_value >= ALPHA:
        return size_uv, (0.0, high_uv)
    if not (gain := sum(train.test_gain or 0.0 for train in trains)):  # analysed by an older version
        return size_uv, (low_uv, high_uv)
    found_uv, least_uv, most_uv = (math.sqrt(shown / gain) for shown in shown_noncentrality(p_value, len(trains)))
    return max(size_uv, found_uv), (max(low_uv, least_uv), max(high_uv, most_uv))


def pooled_size(energies: Sequence[Energy]) -> tuple[float, tuple[float, float]]:
    """The root of the mean energy in µV, and the sizes from which that mean is within 1.96 standard deviations."""
    n = len(energies)
    mean = sum(energy.value_uv2 for energy in energies) / n
    floor = sum(energy.noise_uv2**2 for energy in energies) / n**2
    gain = sum(energy.gain_uv2 for energy in energies) / n**2
    # The roots in s of (mean - s)² = z² (floor + gain s).
    known = max(mean, 0.0)
    shift = _Z_95**2 * gain / 2
    reach = math.sqrt(shift**2 + _Z_95**2 * (floor + gain * known))
    return math.sqrt(known), (math.sqrt(max(known + shift - reach, 0.0)), math.sqrt(known + shift + reach))
