"""On Windows pyserial's error has no number, only text. The system is emulated here."""

import errno
import os
from types import SimpleNamespace

import pytest
import serial

from photic.drivers import ports


@pytest.mark.parametrize("port", ["COM12", r"\\.\COM12"])
@pytest.mark.parametrize(
    ("code", "words"), [(errno.EACCES, "is in use"), (errno.ENOENT, "There is no port"), (errno.EINVAL, "as a serial")]
)
def test_the_cause_comes_from_the_system_whatever_the_text(monkeypatch, port, code, words):
    def refuse(path, _):
        assert path == r"\\.\COM12"
        raise OSError(code, "Zugriff verweigert")

    monkeypatch.setattr(ports, "_ON_WINDOWS", True)
    monkeypatch.setattr(ports, "os", SimpleNamespace(open=refuse, close=os.close, O_RDWR=os.O_RDWR))
    assert words in ports.explain_open_failure(port, serial.SerialException("could not open port"))
