"""Is there driving? The harmonics of one train together, with allowance for lines that are not the lamp's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy import special

from ..arrays import Floats
from .driving import LineSpectrum, combined_p_value, harmonic_obstacle, line_gain, line_p_value
from .foreign_lines import ForeignLine

MIN_TRAIN_S = 2.9  # a nominal 3 s train, less the rounding to whole flashes
_TOP_HZ = 45.0
_EVOKED_TOP_HZ = 20.0
_CLEAR_P = 1e-6  # "not driven" is not said over such a line
_FAR_LARGER_P = 1e-3
_POWER = 0.9
_FREEDOM = 6  # of a train's statistic: two for each of three harmonics
_SMALLEST_MARGIN = 1.15  # the background is only an estimate; set on responses added to real rest


@dataclass(frozen=True)
class HarmonicTest:
    order: int
    freq_hz: float
    p_value: float
    plain_p_value: float  # with no allowance for a foreign line
    gain: float  # the non-centrality that 1 µV would give
    allowance: float  # the factor on the background's energy, for a peak in the earlier EEG
    earlier: ForeignLine | None

    @property
    def is_masked(self) -> bool:
        """Whether a foreign line is here, and the train's line is not far larger."""
        return self.earlier is not None and self.earlier.is_certain and self.p_value > _FAR_LARGER_P


@dataclass(frozen=True, kw_only=True)
class DrivingTest:
    p_value: float | None = None
    harmonics: tuple[HarmonicTest, ...] = ()  # those that the p-value is of
    reason: str | None = None  # why there is no p-value
    smallest: float = math.inf  # the response that would be found 9 times in 10, in the samples' unit
    obstacles: tuple[str, ...] = ()  # why other harmonics could not be measured
    foreign_orders: tuple[int, ...] = ()  # with a line in the earlier EEG
    masked_orders: tuple[int, ...] = ()  # those of them at which the train's line is not far larger
    early_orders: tuple[int, ...] = ()  # with a line that began shortly before the train

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(harmonic.order for harmonic in self.harmonics)


def shown_noncentrality(p_value: float, n_trains: int) -> tuple[float, float, float]:
    """What so many trains held together to give a small `p_value`: the estimate, and the ends of its 95 % interval."""
    freedom = _FREEDOM * n_trains
    statistic = float(special.chdtri(freedom, max(p_value, 1e-300)))
    low, high = special.chndtrinc(statistic, freedom, [0.975, 0.025]).tolist()
    return statistic - freedom, low, high


def needed_noncentrality(n_trains: int, alpha: float) -> float:
    """What so many trains must hold together to be found 9 times in 10."""
    freedom = _FREEDOM * n_trains
    return float(special.chndtrinc(special.chdtri(freedom, alpha), freedom, 1 - _POWER))


def driving_test(
    train: LineSpectrum,
    flash_hz: float,
    mains_hz: Sequence[float],
    *,
    alpha: float,
    pattern: Floats,
    earlier_line: Callable[[float], ForeignLine | None] = lambda _: None,
) -> DrivingTest:
    """`pattern` is the response's expected size in each channel; `earlier_line` looks before the train."""
    if train.duration_s < MIN_TRAIN_S:
        return DrivingTest(reason=f"the train lasted {train.duration_s:.1f} s; the test needs 3 s")
    # Slow flashes evoke separate potentials, whose energy lies in the harmonics up to about 20 Hz.
    count = max(1, min(3, int(1.01 * _TOP_HZ / flash_hz)), min(20, int(1.01 * _EVOKED_TOP_HZ / flash_hz)))
    obstacles = {k: harmonic_obstacle(train, k * flash_hz, flash_hz, mains_hz) for k in range(1, count + 1)}
    lines = {order: earlier_line(order * flash_hz) for order, obstacle in obstacles.items() if not obstacle}
    comb = any(line.is_certain for line in lines.values() if line)  # an amplifier's lines come in series
    tests = []
    for order, earlier in lines.items():
        line, background = train.around(order * flash_hz, flash_hz, mains_hz)
        if (plain := line_p_value(line, background, pattern)) is None:
            obstacles[order] = "the channels are flat"
            continue
        allowance = earlier.allowance(train.duration_s, in_series=comb) if earlier else 1.0
        p_value = plain if allowance == 1 else line_p_value(line / math.sqrt(allowance), background, pattern) or 0.0
        tests.append(
            HarmonicTest(
                order=order,
                freq_hz=order * flash_hz,
                p_value=p_value,
                plain_p_value=plain,
                gain=line_gain(background, pattern) / allowance,
                allowance=allowance,
                earlier=earlier,
            )
        )
    reasons = tuple(dict.fromkeys(filter(None, obstacles.values())))
    return _together(tests, reasons, alpha) if tests else DrivingTest(reason=reasons[0])


def _together(tests: Sequence[HarmonicTest], obstacles: tuple[str, ...], alpha: float) -> DrivingTest:
    kept = [test for test in tests if not test.is_masked] or tests
    p_value = _combined(kept, [test.p_value for test in kept])
    foreign = [test.order for test in tests if test.earlier and test.earlier.is_certain]
    clearest = min(tests, key=lambda test: test.plain_p_value)
    if p_value >= alpha:
        plain = min(clearest.plain_p_value, _combined(tests, [test.plain_p_value for test in tests]))
        if plain < alpha:  # the allowance decided, so a likely line is named too
            decisive = [test for test in tests if test.plain_p_value < min(0.05, test.p_value / 2)]
            foreign += [test.order for test in decisive if test.earlier and test.earlier.is_likely]
        if plain < _CLEAR_P and clearest.earlier and clearest.earlier.is_rhythm:
            return DrivingTest(
                reason=f"the peak at {clearest.freq_hz:.3g} Hz cannot be told from a rhythm that the EEG had "
                "before the train too"
            )
        if plain < _CLEAR_P:
            was = "was" if clearest.earlier and clearest.earlier.is_certain else "may have been"
            return DrivingTest(
                reason=f"the line at {clearest.freq_hz:.3g} Hz {was} there before the train too, "
                "from the amplifier or from a lamp that was already on",
                foreign_orders=tuple(sorted({*foreign, clearest.order})),
            )
    gain = sum(test.gain for test in kept[:2]) / len(kept[:2])
    return DrivingTest(
        p_value=p_value,
        harmonics=tuple(kept),
        smallest=_SMALLEST_MARGIN * math.sqrt(needed_noncentrality(1, alpha) / gain) if gain > 0 else math.inf,
        obstacles=obstacles,
        foreign_orders=tuple(sorted(set(foreign))),
        masked_orders=tuple(test.order for test in tests if test.is_masked),
        early_orders=tuple(test.order for test in kept if test.earlier and test.earlier.lit_early),
    )


def _combined(tests: Sequence[HarmonicTest], p_values: Sequence[float]) -> float:
    return combined_p_value(p_values, [2.0 if test.order <= 2 else 1.0 for test in tests])
