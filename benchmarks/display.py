"""A virtual screen, the real window on it, and real key presses."""

import contextlib
import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from tests.support.environment import ROOT


@contextlib.contextmanager
def screen(size: str = "1920x1080") -> Iterator[dict[str, str]]:
    """The environment for a process that is to draw on a new Xvfb."""
    # Without -noreset the server restarts as its last client leaves, and turns away one that is just arriving.
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield {**os.environ, "DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


class Probe:
    """A session in the real window, in a process of its own."""

    def __init__(self, environment: dict[str, str], protocol: object, lamp: str) -> None:
        command = [sys.executable, "-m", "benchmarks.probe", str(protocol), lamp]
        self.process = subprocess.Popen(command, env=environment, cwd=ROOT, stdout=subprocess.PIPE, text=True)

    def figures(self) -> dict[str, Any]:
        return json.loads(self.process.communicate()[0])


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
