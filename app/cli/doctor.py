"""Check the installation, the ports and the data folder, and say how to mend what is wrong."""

import argparse
import platform
from importlib import metadata

from ..version import software_version
from .streams import show

_PACKAGES = ("numpy", "scipy", "pylsl", "brainflow", "pyserial", "PyQt5", "pyqtgraph", "mne", "edfio", "typst")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def execute(options: argparse.Namespace) -> int:
    from ..health import findings

    show(f"Photic {software_version()}, Python {platform.python_version()}, {platform.platform()}")
    show(", ".join(f"{name} {_version(name)}" for name in _PACKAGES))
    found = findings()
    for finding in found:
        show(f"{'ok     ' if finding.ok else 'PROBLEM'} {finding.subject}: {finding.text}")
    return int(not all(finding.ok for finding in found))


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "missing"
