"""Fitting a device's clock to the host's."""

import math
from collections import deque

_BUCKET_S = 0.5
_MEMORY_S = 60.0
_MIN_SPAN_S = 3.0
_MIN_BUCKETS = round(_MIN_SPAN_S / _BUCKET_S) + 1
_MAX_DRIFT = 0.05


class ClockFit:
    """Host time as a straight line in device time.

    Transport only ever delays a message, so the line is fitted under the observations rather than through
    them: it is the edge of their lower convex hull that spans the middle (Moon, Skelly and Towsley 1999).
    Bursts and stalls then have no pull on it. Both the middle and the evidence needed for a slope are counted
    in observations, not in time, so that a lone message before a silence cannot set the slope.
    """

    def __init__(self, drift: float = 0.0) -> None:
        self._lags: deque[tuple[float, float]] = deque(maxlen=round(_MEMORY_S / _BUCKET_S))
        self._lag_s = math.inf  # host time − device time, at device time 0
        self.drift = drift  # host seconds per device second, less 1

    @property
    def has_slope(self) -> bool:
        """Whether `drift` is measured yet."""
        return len(self._lags) > _MIN_BUCKETS

    def observe(self, device_s: float, host_s: float) -> None:
        """Take in that a message stamped `device_s` arrived at `host_s`."""
        lag_s = host_s - device_s
        if not self._lags or device_s // _BUCKET_S != self._lags[-1][0] // _BUCKET_S:
            if len(self._lags) >= _MIN_BUCKETS:
                self._fit()
            else:
                self._follow_recent(device_s)
            self._lags.append((device_s, lag_s))
        elif lag_s - self._lags[-1][1] < self.drift * (device_s - self._lags[-1][0]):
            self._lags[-1] = (device_s, lag_s)
        self._lag_s = min(self._lag_s, lag_s - self.drift * device_s)

    def _follow_recent(self, now_s: float) -> None:
        """Until the slope is known, an old observation says little about the lag at device time `now_s`."""
        recent = [lag_s - self.drift * device_s for device_s, lag_s in self._lags if now_s - device_s <= _MIN_SPAN_S]
        self._lag_s = min(recent, default=math.inf)

    def _fit(self) -> None:
        hull: list[tuple[float, float]] = []
        for point in self._lags:
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-2], point):
                hull.pop()
            hull.append(point)
        middle_s = self._lags[len(self._lags) // 2][0]
        after = next((index for index, point in enumerate(hull) if point[0] > middle_s), len(hull) - 1)
        self.drift = max(-_MAX_DRIFT, min(_MAX_DRIFT, _slope(hull[after - 1], hull[after])))
        self._lag_s = min(lag_s - self.drift * device_s for device_s, lag_s in hull)

    def host_s(self, device_s: float) -> float:
        """The host's time at a device time. It needs one observation at least."""
        return device_s * (1 + self.drift) + self._lag_s

    def device_s(self, host_s: float) -> float:
        """The inverse of `host_s`."""
        return (host_s - self._lag_s) / (1 + self.drift)


def _slope(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])
