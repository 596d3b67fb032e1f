"""The application icon, which docs/draw_icon.py draws."""

import ctypes
import sys
from pathlib import Path

PNG = Path(__file__).with_name("icon.png")
ICO = PNG.with_suffix(".ico")


def claim_taskbar_button() -> None:
    """Without an identity of its own, Windows shows Python's icon on the taskbar. Call it before any window opens."""
    if sys.platform == "win32":
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Photic.Window")
