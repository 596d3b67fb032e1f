"""Open the window."""

import argparse

from ...drivers.errors import DeviceError


def require_window() -> None:
    from ..health import has_display, qt_problem

    if not has_display():
        raise DeviceError("There is no display. Start Photic from a desktop, or use `photic run` and `photic analyze`.")
    if problem := qt_problem():
        raise DeviceError(problem)


def execute(options: argparse.Namespace) -> int:
    require_window()
    from ..ui.launch import launch

    return launch()
