"""Open the window."""

import argparse
import os
import sys

from ...drivers.errors import DeviceError


def require_window() -> None:
    if sys.platform.startswith("linux") and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise DeviceError("There is no display. Start Photic from a desktop, or use `photic run` and `photic analyze`.")
    from ..health import qt_problem

    if problem := qt_problem():
        raise DeviceError(problem)


def execute(options: argparse.Namespace) -> int:
    require_window()
    from ..ui.launch import launch

    return launch()
