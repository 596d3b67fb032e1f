"""EEG from a Lab Streaming Layer outlet."""

import contextlib
import functools
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...protocols.errors import InputError
from ..channel_kinds import kind_named
from ..channels import MICROVOLTS, Channel, with_unit
from ..clocks import Clock
from ..errors import DeviceError
from .source import Chunk, StreamInfo

_POWERS_OF_TEN = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}
_AUXILIARY = re.compile(r"stim|trig|mark|acc|gyr|count|batt|valid|status", re.IGNORECASE)
_CLOCK_OR_COUNTER = re.compile(
    r"(?:(?:lsl|unix|device|hardware)_?)?time(?:_?stamps?)?(?:_?(?:s|ms|us))?"
    r"|(?:(?:eeg|sample|packet|package|frame)_?)?(?:count(?:er)?|seq(?:uence)?(?:_?(?:num|number))?)"
    r"|(?:sample|packet|package|frame)_?(?:index|id|num|number)"
)
_LISTEN_S = 1.2  # the first answer comes sooner, but a second stream of the same name may not
_FIND_S = 5.0
_BUFFER_S = 60  # stamps up to this old may be true, and then the EEG is late


def load_pylsl() -> Any:
    """The `pylsl` module. Raises DeviceError where liblsl does not load."""
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise DeviceError(
            f"liblsl does not load ({str(error).strip().splitlines()[0]}). Install liblsl for this system and "
            "set PYLSL_LIB to its path, or use another source."
        ) from error
    return pylsl


def stream_names() -> list[str]:
    """The streams that have a regular rate."""
    return sorted({info.name() for info in load_pylsl().resolve_streams(_LISTEN_S) if info.nominal_srate()})


def lsl_channel(label: str, unit: str, kind: str) -> Channel:
    """A channel from the fields of a stream's description."""
    auxiliary = bool(_AUXILIARY.search(kind) or _AUXILIARY.match(label))
    if auxiliary and unit.strip() in _POWERS_OF_TEN:
        return Channel(label, "", auxiliary=auxiliary, stated_kind=kind_named(kind))
    unit = _POWERS_OF_TEN.get(unit.strip(), unit.strip())
    return Channel(label, unit, auxiliary=auxiliary, stated_kind=kind_named(kind))


class LslSource:
    def __init__(self, name: str, clock: Clock, *, unit: str | None, rate_hz: float | None) -> None:
        self._lsl, self._clock = load_pylsl(), clock
        # Neither dejittering nor recovery: the first hides gaps, the second hides a dead outlet.
        self._inlet = self._lsl.StreamInlet(self._resolve(name), max_buflen=_BUFFER_S, recover=False)
        try:
            described = self._inlet.info(_FIND_S)
            self._correction_s = self._inlet.time_correction(_FIND_S)
            self._inlet.open_stream(_FIND_S)
        except RuntimeError as error:
            raise DeviceError(f"The LSL stream {name!r} does not answer. Restart its program.") from error
        if described.channel_format() == self._lsl.cf_string or not (rate_hz or described.nominal_srate()):
            raise InputError(
                f"The LSL stream {name!r} has text or no regular rate. Choose an EEG stream, or give --rate."
            )
        offered = _channels(described)
        left_out = {number: c.label for number, c in enumerate(offered, 1) if _is_clock_or_counter(c.label)}
        self._kept = [index for index in range(len(offered)) if index + 1 not in left_out]
        if not self._kept:
            raise InputError(f"The LSL stream {name!r} has only clocks and counters. Choose an EEG stream.")
        channels = with_unit([offered[index] for index in self._kept], unit)
        self._gains = np.array([channel.uv_per_unit or 1.0 for channel in channels])[:, None]
        self._host_lead_s = _host_lead_s(self._lsl, clock)
        self._rebase_s, self._latest_s = 0.0, None
        self.info = StreamInfo(
            name=f"LSL stream {name}",
            rate_hz=rate_hz or described.nominal_srate(),
            channels=tuple(replace(c, unit=MICROVOLTS) if c.uv_per_unit else c for c in channels),
            left_out=left_out,
            device_id=_device_id(described),
            host=described.hostname(),
        )
        native = {self._lsl.cf_float32: "f4", self._lsl.cf_double64: "f8", self._lsl.cf_int8: "i1"}
        native |= {self._lsl.cf_int16: "i2", self._lsl.cf_int32: "i4", self._lsl.cf_int64: "i8"}
        self._buffer = np.empty((4096, len(offered)), native[described.channel_format()])

    def _resolve(self, name: str) -> Any:
        seen = []
        for wait_s in (_LISTEN_S, _FIND_S):
            seen = self._lsl.resolve_streams(wait_s)
            matches = [info for info in seen if name in (info.name(), info.source_id())]
            if len(matches) == 1:
                return matches[0]
            if matches:
                listed = ", ".join(f"{info.source_id()!r} on {info.hostname()}" for info in matches)
                raise InputError(f"Several LSL streams are named {name!r}. Give a source id instead: {listed}.")
        names = ", ".join(sorted(info.name() for info in seen)) or "none"
        raise DeviceError(f"No LSL stream is named {name!r}. Start its program. Streams found: {names}.")

    def read(self) -> Chunk | None:
        try:
            _, stamps = self._inlet.pull_chunk(0.0, len(self._buffer), self._buffer)
            if not len(stamps):
                return None
        except RuntimeError as error:
            raise DeviceError("The LSL stream has gone. Restart its program.") from error
        with contextlib.suppress(RuntimeError):  # the last correction serves until the next arrives
            self._correction_s = self._inlet.time_correction(0.0)
        now_s = self._clock.now()
        own_times_s = np.array(stamps)
        times_s = own_times_s + (self._correction_s + self._host_lead_s + self._rebase_s)
        # Some outlets stamp with another clock, or one that gets set: tie such stamps to their arrival.
        oldest_s = now_s - _BUFFER_S if self._latest_s is None else self._latest_s - 1
        if not oldest_s < times_s[-1] < now_s + _BUFFER_S:
            self._rebase_s += now_s - times_s[-1]
            times_s = np.minimum(now_s, times_s + (now_s - times_s[-1]))
        self._latest_s = float(times_s[-1])
        samples = self._buffer[: len(stamps), self._kept].T * self._gains
        return Chunk(samples, times_s, arrival_s=now_s, own_times_s=own_times_s)

    def close(self) -> None:
        self._inlet.close_stream()


def _host_lead_s(lsl: Any, clock: Clock) -> float:
    """Our clock less liblsl's. Both are monotonic; a pause between the two readings only lowers it."""
    return max(clock.now() - lsl.local_clock() for _ in range(20))


def _device_id(described: Any) -> str:
    serial_number = described.desc().child("acquisition").child_value("serial_number")
    return " ".join(filter(None, [described.source_id(), serial_number]))


def _is_clock_or_counter(label: str) -> bool:
    """Such numbers outgrow a 24-bit sample."""
    return bool(_CLOCK_OR_COUNTER.fullmatch(re.sub(r"[\W_]+", "_", label.lower()).strip("_")))


def _channels(described: Any) -> list[Channel]:
    element = described.desc().child("channels").child("channel")
    channels = []
    for number in range(1, described.channel_count() + 1):
        label, unit, kind = (element.child_value(field) for field in ("label", "unit", "type"))
        channels.append(lsl_channel(label or str(number), unit, kind))
        element = element.next_sibling("channel")
    return channels


class MarkerOutlet:
    """Flashes and phases as an LSL marker stream, for other recorders."""

    NAME = "Photic markers"

    def __init__(self, clock: Clock) -> None:
        self._host_lead_s = _host_lead_s(load_pylsl(), clock)
        self._outlet = _lasting_outlet(self.NAME)

    def push(self, text: str, host_s: float) -> None:
        """Publish a marker, stamped with this time on the host's clock."""
        self._outlet.push_sample([text], host_s - self._host_lead_s)


@functools.cache
def _lasting_outlet(name: str) -> Any:
    """It is never destroyed: liblsl can crash the process in destroying an outlet that a recorder is reading."""
    lsl = load_pylsl()

    class LastingOutlet(lsl.StreamOutlet):
        def __del__(self) -> None:
            """The system closes its sockets when Photic exits."""

    return LastingOutlet(lsl.StreamInfo(name, "Markers", 1, 0.0, "string", "photic-markers"))
