"""Serial ports: listing them, and opening one with a message for each way that fails."""

import errno
import os
import select

import serial
from serial.tools import list_ports

from .errors import DeviceError

_WRITE_S = 0.25
_ON_WINDOWS = os.name == "nt"
_DEVICES = "\\\\.\\"  # where Windows keeps its ports


def serial_ports() -> dict[str, str]:
    """{device: description}. Nothing is opened: any byte may fire a lamp."""
    return {port.device: port.description for port in sorted(list_ports.comports())}


def open_port(port: str, baud: int) -> serial.Serial:
    """For this process alone, with reads that never wait. Raises DeviceError."""
    try:
        return serial.Serial(port, baud, timeout=0, write_timeout=_WRITE_S, exclusive=True)
    except (OSError, ValueError) as error:
        raise DeviceError(explain_open_failure(port, error)) from error


def write_to(port: serial.Serial, data: bytes) -> None:
    """Raises OSError if the port has gone or takes no data. It never flushes, which hangs on an unplugged port."""
    if os.name != "posix":
        port.write(data)
        return
    # Here pyserial's own write goes by the clock, and so also times out when it was this process that was held up.
    while data:
        if not select.select([], [port], [], _WRITE_S)[1]:
            raise TimeoutError("the port takes no data")
        data = data[os.write(port.fileno(), data) :]


def explain_open_failure(port: str, error: Exception) -> str:
    code = _windows_errno(port) if _ON_WINDOWS else getattr(error, "errno", None)
    if code in (errno.EBUSY, errno.EAGAIN):
        return f"{port} is in use. Close the other program that has it open, and try again."
    if code in (errno.EACCES, errno.EPERM):
        return f"No permission to open {port}. On Linux run `sudo usermod -aG dialout $USER`, then log out and in."
    known = ", ".join(serial_ports()) or "none"
    if code == errno.ENOENT:
        return f"There is no port {port}. Plug the device in and check the name. Ports found: {known}."
    return f"{port} cannot be opened as a serial port ({error}). Choose one of the ports found: {known}."


def _windows_errno(port: str) -> int | None:
    """pyserial keeps only the text of Windows' refusal, so Windows is asked once more. No byte is sent."""
    try:
        os.close(os.open(_DEVICES + port.removeprefix(_DEVICES), os.O_RDWR))
    except PermissionError:  # Windows calls a port that another program holds "access denied"
        return errno.EBUSY
    except (OSError, ValueError) as error:
        return getattr(error, "errno", None)
    return None
