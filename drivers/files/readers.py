"""Opening a recording of any supported format."""

from dataclasses import replace
from pathlib import Path

from ...protocols.errors import InputError
from .companions import with_companions
from .edf import read_edf
from .recording import Recording

SUFFIXES = (
    ".edf",
    ".bdf",
    ".rec",
    ".vhdr",
    ".fif",
    ".set",
    ".gdf",
    ".eeg",
    ".lay",
    ".cnt",
    ".xdf",
    ".csv",
    ".tsv",
    ".txt",
)


def read_recording(path: Path, *, rate_hz: float | None = None, stream: str | None = None) -> Recording:
    """`rate_hz` serves a text file that shows no rate, and `stream` an XDF file with several."""
    try:
        if not path.exists():
            raise InputError(f"{path}: no such file. Check the path.")
        if path.is_file() and not path.stat().st_size:
            raise InputError(f"{path.name} is empty. Copy or export it again.")
        recording = _read(path, rate_hz, stream)
        return replace(recording, files=(*with_companions(path), *recording.files))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path and its permissions.") from error


def _read(path: Path, rate_hz: float | None, stream: str | None) -> Recording:
    suffix = path.suffix.lower()
    if suffix in (".edf", ".bdf", ".rec"):
        return read_edf(path)
    if suffix in (".xdf", ".xdfz"):
        from .xdf import read_xdf

        return read_xdf(path, stream)
    if suffix in (".csv", ".tsv", ".txt"):
        from .text_recordings import read_text_recording

        return read_text_recording(path, rate_hz)
    from .through_mne import read_with_mne

    return read_with_mne(path)
