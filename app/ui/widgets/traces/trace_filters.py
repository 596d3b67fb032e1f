"""Traces for the screen. These filters touch neither the analysis nor the recording."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from .....drivers.files.recording import Recording
from .....dsp.arrays import Floats
from .....dsp.quality import assess
from .....dsp.stream_filters import StreamingFilter
from ....analysis.views.montages import Trace, channels_needed, derive
from .trace_view import ElectrodeState

_SETTLE_S = 3.0
JUDGED_S = 2.0


@dataclass(frozen=True)
class DisplayFilters:
    """`low_hz` is the high-pass and `high_hz` the low-pass. None or 0 turns the low-pass or the notch off."""

    low_hz: float = 0.5
    high_hz: float | None = 70.0
    notch_hz: float | None = None

    def sections(self, rate_hz: float) -> Floats:
        """(n, 6) second-order sections, without the filters that this rate is too low for."""
        sections = [signal.butter(1, self.low_hz, "highpass", fs=rate_hz, output="sos")]
        if self.high_hz and self.high_hz < 0.49 * rate_hz:
            sections.append(signal.butter(2, self.high_hz, "lowpass", fs=rate_hz, output="sos"))
        if self.notch_hz and self.notch_hz < 0.49 * rate_hz:
            sections.append(signal.tf2sos(*signal.iirnotch(self.notch_hz, 12, fs=rate_hz)))
        return np.concatenate(sections)


class TraceBuffer:
    """A page of filtered traces. Moving it forward filters only the new samples."""

    def __init__(self) -> None:
        self._key: object = None
        self._filter: StreamingFilter | None = None
        self._page = np.empty((0, 0), np.float32)
        self._stop = 0

    def page(
        self, recording: Recording, shown: Sequence[Trace], stop: int, length: int, filters: DisplayFilters
    ) -> Floats:
        """(traces, length) samples that end before number `stop`; NaN where there are none."""
        key = (recording.rate_hz, tuple(shown), length, filters)
        if self._filter is None or key != self._key or not 0 <= stop - self._stop <= length:
            self._key, self._filter = key, StreamingFilter(filters.sections(recording.rate_hz), len(shown))
            self._page = np.full((len(shown), length), np.nan, np.float32)
            self._stop = max(0, stop - length - round(_SETTLE_S * recording.rate_hz))
        if n := stop - self._stop:
            fresh = np.full((len(shown), n), np.nan, np.float32)
            if (samples := recording.read(channels_needed(shown), self._stop, stop)).size:
                fresh[:, : samples.shape[1]] = self._filter.push(derive(shown, samples))
            self._page, self._stop = np.concatenate([self._page[:, n:], fresh[:, -length:]], axis=1), stop
        return self._page


def trace_states(recording: Recording, shown: Sequence[Trace], end_s: float) -> list[ElectrodeState]:
    """The state of each trace's electrode; of a bipolar pair, the worse."""
    picks = channels_needed(shown)
    states = dict(zip(picks, electrode_states(recording, picks, end_s), strict=True))
    pairs = [(trace.channel, *(trace.reference if len(trace.reference) == 1 else ())) for trace in shown]
    return [min((states[pick] for pick in pair), key=lambda state: state.is_good) for pair in pairs]


def electrode_states(recording: Recording, picks: Sequence[int], end_s: float) -> list[ElectrodeState]:
    """A word for each channel's last two seconds: its worst fault, or `good`."""
    samples = recording.read_span(picks, (end_s - JUDGED_S, end_s))[1]
    if samples.shape[1] < recording.rate_hz:
        return [ElectrodeState()] * len(picks)
    faults = {"missing": np.isnan(samples).mean(axis=1) > 0.5}
    faults |= {name: seconds.any(axis=1) for name, seconds in assess(samples, recording.rate_hz).faults.items()}
    states = []
    for row, pick in enumerate(picks):
        channel = recording.channels[pick]
        found = [name for name, has_it in faults.items() if has_it[row]]
        if channel.auxiliary:
            states.append(ElectrodeState())
        elif channel.uv_per_unit is None:
            states.append(ElectrodeState("unit unknown"))
        else:
            states.append(ElectrodeState(found[0]) if found else ElectrodeState("good", is_good=True))
    return states
