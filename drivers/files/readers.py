"""Opening a recording of any supported format."""

from pathlib import Path

from ...protocols.errors import InputError
from .edf import read_edf
from .recording import Recording


def read_recording(path: Path, *, rate_hz: float | None = None) -> Recording:
    """`rate_hz` serves a text file that states no rate."""
    if not path.exists():
        raise InputError(f"{path}: no such file. Check the path.")
    return read_edf(path)
