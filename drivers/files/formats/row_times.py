"""When each row of a text recording was sampled, from its counter and its stamps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....dsp.arrays import Floats, Ints, bridge
from ....dsp.numbering import (
    bunch_period_s,
    estimated_rate_hz,
    fitted_rate_hz,
    followed_numbers,
    outruns,
    past_midnight,
    read_counter,
    timed_numbers,
)
from ....protocols.errors import OptionNeededError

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
    warnings: tuple[str, ...]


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
    numbers, doubt = _numbers(count, times_s, counter, pace_hz)
    if known_hz is None and times_s is not None:
        fitted_hz = fitted_rate_hz(numbers, times_s)
        known_hz = round(fitted_hz) if abs(round(fitted_hz) / fitted_hz - 1) < 3e-4 else round(fitted_hz, 3)
    return RowTimes(numbers, known_hz or pace_hz, (*warnings, *filter(None, [doubt])))


def _numbers(count: int, times_s: Floats | None, counter: Floats | None, rate_hz: float) -> tuple[Ints, str | None]:
    """Each row's true sample number, and a warning if that is in doubt."""
    counted = None if counter is None else read_counter(counter)
    if times_s is None:
        if counted is None:
            return np.arange(count), None
        if counted.restarts:
            at_s = counted.numbers[counted.restarts[0]] / rate_hz
            return counted.numbers, f"The counter starts again at {at_s:.1f} s; time may have been lost there."
        if counted.lap and counted.numbers[-1] >= count:
            return counted.numbers, (
                f"Samples were lost, and the counter wraps every {counted.lap / rate_hz:.3g} s, so a gap may be "
                "longer than it shows, and later times too early."
            )
        return counted.numbers, None
    if counted is not None and outruns(counted.numbers, times_s, rate_hz):
        warning = "The packet counter is garbled, so samples were placed by their times of arrival, which are coarse."
        return followed_numbers(times_s, rate_hz), warning
    if counted is not None and counted.lap and counted.lap <= _LONGEST_LAP and not counted.restarts:
        return timed_numbers(times_s, rate_hz, counted.numbers, counted.lap), None
    known = counted.numbers if counted is not None and counted.numbers[-1] >= count else None
    numbers = timed_numbers(times_s, rate_hz, known)
    if numbers[-1] > (count - 1 if known is None else known[-1]) and (period_s := bunch_period_s(times_s, rate_hz)):
        return numbers, f"The stamps come only every {period_s:.2g} s, so the gaps' places and lengths are approximate."
    return numbers, None
