"""What every source of live EEG offers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ...dsp.arrays import Floats, Ints
from ..channels import Channel

MIN_RATE_HZ, MAX_RATE_HZ = 125.0, 16384.0
MAX_CHANNELS = 256
MAX_SAMPLES_PER_S = 128 * 2048


@dataclass(frozen=True)
class StreamInfo:
    """What a source says of itself on opening. `rate_hz` is the nominal rate."""

    name: str
    rate_hz: float
    channels: tuple[Channel, ...]  # voltages are in µV
    simulated: bool = False
    device_id: str = ""  # what tells it from another amplifier of its kind, where it has that
    host: str = ""  # the computer that streams it
    counter_period: int | None = None  # samples until the packet counter repeats
    inverted: tuple[int, ...] = ()  # channels, from 0, whose sign is changed to give electrode less reference
    warnings: tuple[str, ...] = ()
    left_out: Mapping[int, str] = field(default_factory=dict)  # clocks and counters, by position from 1 at the source


@dataclass(frozen=True)
class Chunk:
    """The samples of one read, with voltages in µV."""

    samples: Floats  # (channels, n)
    times_s: Floats  # (n,) on the host's clock; each may be late, and they may bunch
    counter: Ints | None = None  # (n,) counts samples modulo counter_period
    # Where another program made the stamps, so that they may be wrong:
    arrival_s: float | None = None  # when the samples were read, on the host's clock
    own_times_s: Floats | None = None  # (n,) the stamps as they came, on their own clock


class EegSource(Protocol):
    """An open amplifier or stream, polled by one thread at a time."""

    info: StreamInfo

    def read(self) -> Chunk | None:
        """Whatever has arrived, without waiting. May raise DeviceError."""

    def close(self) -> None: ...
