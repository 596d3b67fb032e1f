"""When each stored sample was taken, from a counter and stamps, and where that is in doubt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....dsp.arrays import Floats, Ints, bridge
from ....dsp.numbering import (
    are_exact,
    bunch_period_s,
    estimated_rate_hz,
    fitted_rate_hz,
    followed_numbers,
    hides_losses,
    outruns,
    past_midnight,
    read_counter,
    timed_numbers,
)
from ....protocols.errors import OptionNeededError
from ..recording import Span

# A time of day, or minutes and seconds with a fraction, as a spreadsheet leaves of one.
CLOCK = re.compile(
    r"(?i)(?<![\d:+])(?:(?P<hour>\d\d?):|(?=\d\d?:\d\d[.,]\d))(?P<minute>\d\d?):(?P<second>\d\d)"
    r"(?:[.,:](?P<fraction>\d+))?\s*(?P<half>[ap]m)?"
)
_LONGEST_LAP = 1024  # a longer counter is not trusted to rule out a pause that the stamps show


@dataclass(frozen=True)
class RowTimes:
    numbers: Ints  # each row's true sample number
    rate_hz: float
    breaks: tuple[tuple[int, int], ...] = ()  # the joins, in true sample numbers
    warnings: tuple[str, ...] = ()

    @property
    def joins(self) -> list[Span]:
        return [(start / self.rate_hz, stop / self.rate_hz) for start, stop in self.breaks]


def clock_seconds(stamps: Sequence[str]) -> Floats | None:
    """Times of day, with or without a date, as seconds that run on past midnight. None if most are unreadable."""
    times_s, turn_s = np.full(len(stamps), np.nan), 86400
    for row, stamp in enumerate(stamps):
        if match := CLOCK.search(stamp):
            hour = int(match["hour"] or 0)
            if match["half"]:
                hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
            turn_s = turn_s if match["hour"] else 3600
            times_s[row] = (
                3600 * hour + 60 * int(match["minute"]) + float(f"{match['second']}.{match['fraction'] or 0}")
            )
    known = np.isfinite(times_s)
    if known.sum() <= len(stamps) / 2:
        return None
    if turn_s > 3600 and times_s[known].min() >= 3600 and times_s[known].max() < 13 * 3600:
        turn_s = 43200  # may be a 12-hour clock that does not say so
    times_s[known] = past_midnight(times_s[known], turn_s)
    return bridge(times_s[None])[0]


def time_rows(
    name: str,
    count: int,
    *,
    times_s: Floats | None,
    clock_s: Floats | None,
    counter: Floats | None,
    stated_hz: float | None,
    given_hz: float | None,
) -> RowTimes:
    """`times_s` is a column of numbers, and `clock_s` one of times of day, which yields to the user's `given_hz`."""
    warnings = []
    if times_s is not None and not np.isfinite(estimated_rate_hz(times_s)):
        times_s = None
    if times_s is not None and (back_s := -np.diff(times_s).min()) > 1:
        raise OptionNeededError(
            f"The times in {name} go back by {back_s:.3g} s. "
            "Split the recordings, or remove that column and give --rate."
        )
    known_hz = stated_hz or (given_hz if times_s is None else None)
    pace_hz = known_hz
    if times_s is None and clock_s is not None and np.isfinite(clock_hz := estimated_rate_hz(clock_s)):
        if (back_s := -np.diff(clock_s).min()) > 1:
            warnings.append(f"The times of day in {name} go back by {back_s:.4g} s, so they cannot show lost time.")
        else:
            times_s = clock_s
            if known_hz and abs(clock_hz / known_hz - 1) > 0.1:
                pace_hz = clock_hz
                warnings.append(f"The stamps show about {clock_hz:.0f} rows a second, but {known_hz:g} Hz is used.")
    if (pace_hz := pace_hz or (estimated_rate_hz(times_s) if times_s is not None else None)) is None:
        raise OptionNeededError(
            f"{name} has no usable column of times, so its sampling rate is unknown. Give it with --rate HZ."
        )
    rows = number_rows(count, times_s, counter, pace_hz, stated_hz=known_hz)
    if known_hz is None and times_s is not None:
        fitted_hz = fitted_rate_hz(rows.numbers, times_s)
        known_hz = round(fitted_hz) if abs(round(fitted_hz) / fitted_hz - 1) < 3e-4 else round(fitted_hz, 3)
    return replace(rows, rate_hz=known_hz or pace_hz, warnings=(*warnings, *rows.warnings))


def number_rows(
    count: int, times_s: Floats | None, counter: Floats | None, rate_hz: float, *, stated_hz: float | None = None
) -> RowTimes:
    """Each row's true sample number. `stated_hz` is the amplifier's rate, if more than the stamps tell it."""
    counted = None if counter is None else read_counter(counter)
    is_short = counted is not None and counted.lap is not None and counted.lap <= _LONGEST_LAP
    if times_s is None:
        if counted is None:
            return RowTimes(np.arange(count), rate_hz)
        # A short counter cannot tell how often it went round in a gap.
        unsure = np.flatnonzero(np.diff(counted.numbers) > 1) + 1 if is_short else counted.restarts
        return RowTimes(counted.numbers, rate_hz, _before(unsure, counted.numbers))
    if counted is not None and outruns(counted.numbers, times_s, rate_hz):
        warning = "The packet counter is garbled, so samples were placed by their times of arrival, which are coarse."
        numbers = followed_numbers(times_s, rate_hz)
        return RowTimes(numbers, rate_hz, ((0, int(numbers[-1]) + 1),), (warning,))
    if counted is not None and counted.lap and is_short:
        return RowTimes(timed_numbers(times_s, rate_hz, counted.numbers, counted.lap), rate_hz)
    known = counted.numbers if counted is not None and counted.numbers[-1] >= count else None
    numbers = timed_numbers(times_s, rate_hz, known)
    if are_exact(times_s, numbers, rate_hz):
        return RowTimes(numbers, rate_hz)
    if known is None and stated_hz and hides_losses(times_s, numbers, stated_hz):
        return RowTimes(numbers, rate_hz, ((0, int(numbers[-1]) + 1),))
    by_stamps = np.flatnonzero(np.diff(numbers) > (1 if known is None else np.diff(known))) + 1
    unsure = sorted({*by_stamps.tolist(), *(counted.restarts if counted else ())})
    return RowTimes(
        numbers, rate_hz, _before(unsure, numbers, round(rate_hz * (bunch_period_s(times_s, rate_hz) or 0)))
    )


def _before(rows: Sequence[int] | Ints, numbers: Ints, bunch: int = 0) -> tuple[tuple[int, int], ...]:
    """What lies between each of these rows and the one before. A loss may be anywhere in the `bunch` on either side."""
    end = int(numbers[-1]) + 1
    return tuple((max(0, int(numbers[row - 1]) + 1 - bunch), min(end, int(numbers[row]) + bunch)) for row in rows)
