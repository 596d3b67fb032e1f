"""Pulses in a voltage, such as a photodiode's, each judged against its own surroundings."""

import numpy as np

from ..arrays import Bools, Floats, bridge, runs, widen
from .digital_pulses import LONGEST_PULSE_S, Pulses

_WINDOW_S = 0.25
_NEIGHBOURS_S = 2.2  # spans the pause between the slowest flashes
_ARTEFACT_S, _FLANK_S = 0.7, 0.15
_MAINS_HZ = (50.0, 60.0)
_KINDS = 6  # of readings, as `_spans` gives them
_FAINT = 0.15  # of the usual thresholds: a brief pulse is as tall as the sample that happens to catch it
_ON, _OFF = 0.4, 0.25  # shares of the neighbours' height; two, so that ringing does not count


def analog_readings(samples: Floats, rate_hz: float) -> list[Pulses]:
    """The ways to read a voltage, always the same in number and order.

    Either way up; from its floor, which follows steps and drift, or from its median, which ignores an undershoot;
    with faint pulses or without; and as it is or less its mains hum.
    """
    if np.isfinite(samples).sum() < 2 * _width(rate_hz):
        return [_pulses([])] * 2 * _KINDS
    known, samples = np.isfinite(samples), bridge(samples[None])[0]
    readings = _readings(samples, known, rate_hz, least_noise=0.0)
    if (quieter := _without_hum(samples, rate_hz)) is None:
        return readings + [_pulses([])] * _KINDS
    hum = float(np.std(samples[: len(quieter)] - quieter))  # some of it is always left
    return readings + _readings(quieter, known, rate_hz, least_noise=0.4 * hum)


def analog_gates(samples: Floats, rate_hz: float) -> Pulses:
    """The long stays at a second level, well clear of the noise."""
    known = samples[np.isfinite(samples)]
    if len(known) < LONGEST_PULSE_S * rate_hz:
        return _pulses([])
    coarse = known[:: _width(rate_hz)]
    rest = float(np.median(coarse))
    deviation = coarse - rest
    height = float(deviation[np.argsort(np.abs(deviation))[-4:][0]])
    if abs(height) <= 15 * np.median(np.abs(deviation)):
        return _pulses([])
    share = np.nan_to_num((samples - rest) / height)
    spans = _switched(share > _ON, share < _OFF)
    return _pulses([spans[spans[:, 1] - spans[:, 0] >= LONGEST_PULSE_S * rate_hz]])


def _width(rate_hz: float) -> int:
    return max(8, round(_WINDOW_S * rate_hz))


def _windows(samples: Floats, width: int) -> Floats:
    return samples[: len(samples) // width * width].reshape(-1, width)


def _noise_range(windows: Floats) -> float:
    """From trough to crest where the channel is quiet, or between the pulses if it never is."""
    some = windows[:: max(1, len(windows) // 400)]
    moving = some[np.median(np.abs(np.diff(some)), axis=1) > 0.1 * np.ptp(some, axis=1)]
    if len(moving) > 0.3 * len(some):  # a stretch in which the input was switched off says nothing of the noise
        some = some[np.ptp(some, axis=1) > 0]
    spread = np.median(np.abs(some - np.median(some, axis=1, keepdims=True)), axis=1)
    return float(min(np.quantile(np.ptp(some, axis=1), 0.1), 8 * np.quantile(spread, 0.5)))


def _readings(samples: Floats, known: Bools, rate_hz: float, least_noise: float) -> list[Pulses]:
    width = _width(rate_hz)
    windows, whole = _windows(samples, width), _windows(known.astype(np.float32), width).all(axis=1)
    noise = max(least_noise, _noise_range(windows[whole] if whole.any() else windows))
    highs, lows = windows.max(axis=1), windows.min(axis=1)
    lively = np.maximum(highs[1:], highs[:-1]) - np.minimum(lows[1:], lows[:-1]) > 2.2 * noise
    found: list[list[Floats]] = [[] for _ in range(_KINDS)]
    for first, last in runs(widen(lively, round(_NEIGHBOURS_S * rate_hz / width))):
        part = samples[first * width : (last + 2) * width]
        for spans, more in zip(found, _spans(part, noise, rate_hz), strict=True):
            spans.append(more[more[:, 1] - more[:, 0] < LONGEST_PULSE_S * rate_hz] + first * width)
    return [_pulses(spans) for spans in found]


def _spans(samples: Floats, noise: float, rate_hz: float) -> list[Floats]:
    from scipy.ndimage import grey_closing, grey_dilation, grey_opening  # slow to import

    def odd(length_s: float) -> tuple[int]:
        return (round(length_s * rate_hz) | 1,)

    def usual(size: Floats) -> Floats:
        # A closing is the lower of the tallest pulse before and after, so one artefact hides no neighbour.
        closed = grey_closing(size, size=odd(_NEIGHBOURS_S))
        # A train's height also reaches a little beyond it, or its first pulse's flank would be judged by itself.
        lasting = grey_opening(closed, size=odd(_ARTEFACT_S))
        return np.maximum(closed, grey_dilation(lasting, size=odd(2 * _FLANK_S)))

    def above(height: Floats, tall: Floats, share: float = 1.0) -> Floats:
        on = (height > np.maximum(share * _ON * tall, noise if share == 1 else 2 * noise)) & (tall > 1.7 * noise)
        return _switched(on, ~on & (height <= np.maximum(share * _OFF * tall, 0.5 * noise)))

    width = min(len(samples), 2 * _width(rate_hz))
    medians = np.median(_windows(samples, width), axis=1)
    centred = samples - np.interp(np.arange(len(samples)), (np.arange(len(medians)) + 0.5) * width, medians)
    either_way, spans = usual(np.abs(centred)), []
    for sign in (1, -1):
        raised = sign * samples - grey_opening(sign * samples, size=odd(LONGEST_PULSE_S), mode="nearest") - noise / 2
        tall = usual(raised)
        spans += [above(raised, tall), _if_narrow(above(sign * centred, either_way)), above(raised, tall, _FAINT)]
    return spans


def _if_narrow(spans: Floats) -> Floats:
    """The median is the dark level only between narrow pulses."""
    duties = (spans[:-1, 1] - spans[:-1, 0]) / np.diff(spans[:, 0])
    return spans[:0] if len(duties) and np.median(duties) > 0.3 else spans


def _without_hum(samples: Floats, rate_hz: float) -> Floats | None:
    """None unless hum is most of the noise."""
    width = round(rate_hz)
    if len(samples) < 2 * width:
        return None
    seconds, times_s = _windows(samples, width), np.arange(width) / rate_hz
    some = seconds[:: max(1, len(seconds) // 100)]
    for mains_hz in (hz for hz in _MAINS_HZ if hz < 0.48 * rate_hz):
        waves = np.stack([wave(2 * np.pi * mains_hz * times_s) for wave in (np.sin, np.cos)])
        fit = np.linalg.pinv(waves)
        centred = some - some.mean(axis=1, keepdims=True)
        if np.mean((centred - centred @ fit @ waves).std(axis=1) < 0.5 * centred.std(axis=1)) > 0.2:
            hum = ((seconds - seconds.mean(axis=1, keepdims=True)) @ fit @ waves).ravel()
            return samples[: len(hum)] - hum
    return None


def _switched(on: Bools, off: Bools) -> Floats:
    """(n, 2): from each sample that is on up to the next that is off."""
    decided = np.flatnonzero(on | off)
    edges = decided[np.diff(on[decided], prepend=False)]
    if len(edges) % 2:
        edges = np.append(edges, len(on))
    return edges.reshape(-1, 2).astype(float)


def _pulses(spans: list[Floats]) -> Pulses:
    starts, stops = np.concatenate([np.empty((0, 2)), *spans]).astype(int).T
    return Pulses(starts=starts, stops=stops)
