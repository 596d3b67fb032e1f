"""What carries the lamp's bytes: a serial port, or a simulated lamp in memory."""

import contextlib
from typing import Protocol

from ..clocks import Clock
from ..errors import DeviceError
from ..ports import open_port, write_to
from . import wire
from .device import LampDevice


class Link(Protocol):
    """Neither call waits for the other end; both raise DeviceError once it is gone."""

    name: str

    def read(self) -> bytes: ...

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class SerialLink:
    def __init__(self, port: str) -> None:
        self.name = port
        self._port = open_port(port, wire.BAUD)

    def read(self) -> bytes:
        try:
            return self._port.read(4096)
        except OSError as error:
            raise self._unplugged() from error

    def write(self, data: bytes) -> None:
        try:
            write_to(self._port, data)
        except OSError as error:
            raise self._unplugged() from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()

    def _unplugged(self) -> DeviceError:
        return DeviceError(f"The lamp on {self.name} was unplugged or takes no data. Plug it in.")


class SimulatedLink:
    name = "simulation"

    def __init__(self, clock: Clock, device: LampDevice | None = None) -> None:
        self._clock = clock
        self.device = device or LampDevice("Simulated-lamp")

    def read(self) -> bytes:
        self.device.advance(self._clock.now())
        return self.device.take_output()

    def write(self, data: bytes) -> None:
        self.device.receive(data, self._clock.now())

    def close(self) -> None:
        """There is nothing to release."""
