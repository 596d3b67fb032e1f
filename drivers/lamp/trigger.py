"""The host's end of a trigger box. A process of its own times the pulses and acts as the lamp.

In there, drawing and analysis cannot make a pulse late, and the keep-alive rule holds as in the firmware.
"""

import contextlib
import queue
import subprocess
import sys
import threading
from dataclasses import replace

from ...protocols.errors import InputError
from ..clocks import Clock
from ..errors import DeviceError
from ..options import number_option
from .boxes import MODELS
from .driver import WireLamp

_START_S = 10.0


def open_trigger_box(model_and_port: str, options: dict[str, str], clock: Clock) -> WireLamp:
    model, _, port = model_and_port.partition(":")
    if (model := model.lower()) not in MODELS:
        raise InputError(f"There is no trigger box {model!r}. Choose one of: {', '.join(MODELS)}.")
    baud, code = number_option(options, "baud", 2400, 4_000_000), number_option(options, "code", 1, 255)
    lamp = WireLamp(_ProcessLink(model, port, int(baud or MODELS[model].baud), int(code or 1)), clock, boot_s=_START_S)
    lamp.info = replace(lamp.info, name=f"Trigger box, {MODELS[model].name}")
    return lamp


class _ProcessLink:
    def __init__(self, model: str, port: str, baud: int, code: int) -> None:
        self.name = port
        command = [sys.executable, "-P", "-m", f"{__package__}.trigger_process", model, port, str(baud), str(code)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe)
        self._inbox: queue.SimpleQueue[bytes | DeviceError] = queue.SimpleQueue()
        self._gone: DeviceError | None = None
        threading.Thread(target=self._keep_reading, name="trigger box", daemon=True).start()

    def read(self) -> bytes:
        data = b""
        while not self._inbox.empty():
            if isinstance(item := self._inbox.get(), DeviceError):
                self._gone = item
            else:
                data += item
        if self._gone and not data:
            raise self._gone
        return data

    def write(self, data: bytes) -> None:
        assert self._process.stdin is not None
        if self._process.poll() is None:
            with contextlib.suppress(OSError, ValueError):  # `read` tells why it has gone
                self._process.stdin.write(data)

    def close(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        try:
            self._process.wait(1)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def _keep_reading(self) -> None:
        output, errors = self._process.stdout, self._process.stderr
        assert output is not None and errors is not None
        with output, errors:
            while data := output.read(4096):
                self._inbox.put(data)
            said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        self._inbox.put(DeviceError(said or "The process that times the trigger box has ended. Reconnect."))
