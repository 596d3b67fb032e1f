"""Whether the libraries that Photic stands on load here."""

import ctypes
import importlib.util
import os
import sys
from pathlib import Path


def qt_problem() -> str | None:
    """Qt aborts the process if its X11 plugin lacks a library, so that is tried beforehand."""
    spec = importlib.util.find_spec("PyQt5")
    if spec is None or spec.origin is None:
        return "PyQt5 is not installed. Install it with pip, or on ARM Linux with `apt-get install python3-pyqt5`."
    plugin = Path(spec.origin).parent / "Qt5" / "plugins" / "platforms" / "libqxcb.so"
    if sys.platform.startswith("linux") and plugin.exists() and os.environ.get("QT_QPA_PLATFORM", "xcb") == "xcb":
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            return f"Qt cannot load ({error}). Run `python3 run.py`, which installs or names the missing packages."
    return None
