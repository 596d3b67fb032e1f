"""The real window on a virtual screen, and real key presses."""

import ctypes
import json
import subprocess
import sys

from tests.support.environment import ROOT


class Probe:
    """A session in the real window, in a process of its own."""

    def __init__(self, environment: dict[str, str], protocol: object, lamp: str, *, wide: bool = False) -> None:
        """`wide` is 32 channels at 1,000 Hz in a bipolar montage, in place of the window's own first choices."""
        command = [sys.executable, "-m", "benchmarks.probe", str(protocol), lamp, *["wide"] * wide]
        self.process = subprocess.Popen(command, env=environment, cwd=ROOT, stdout=subprocess.PIPE, text=True)

    def figures(self, limit_s: float) -> dict[str, float]:
        """Wait for the session's end."""
        try:
            printed = self.process.communicate(timeout=limit_s)[0]
        finally:
            self.process.kill()
        if self.process.returncode:
            raise RuntimeError(f"the window's session ended with status {self.process.returncode}")
        return json.loads(printed)


class Keyboard:
    def __init__(self, environment: dict[str, str]) -> None:
        self._x, self._test = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self._x.XOpenDisplay.restype = ctypes.c_void_p
        self._display = ctypes.c_void_p(self._x.XOpenDisplay(environment["DISPLAY"].encode()))

    def tap(self, key: str) -> None:
        code = self._x.XKeysymToKeycode(self._display, self._x.XStringToKeysym(key.encode())) & 0xFF
        for pressed in (1, 0):
            self._test.XTestFakeKeyEvent(self._display, code, pressed, 0)
        self._x.XFlush(self._display)

    def close(self) -> None:
        self._x.XCloseDisplay(self._display)
