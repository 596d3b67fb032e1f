"""Opening a recording of any supported format."""

from dataclasses import replace
from pathlib import Path

from ...protocols.errors import InputError
from .bids_channels import with_bids_status
from .companions import beside, with_companions
from .formats.ant import is_ant, read_ant
from .formats.edf import read_edf
from .formats.micromed import read_micromed
from .formats.nihon_kohden import read_nihon_kohden
from .formats.persyst import read_persyst
from .recording import Recording

# The file to choose of each tested format. An EGI .mff is a folder, which its .bin and .xml files also open.
SUFFIXES = (
    *(".edf", ".bdf", ".rec", ".vhdr", ".ahdr", ".fif", ".set", ".gdf", ".eeg", ".lay", ".data", ".trc"),
    *(".cnt", ".cdt", ".dap", ".raw", ".mff", ".bin", ".xdf", ".csv", ".tsv", ".txt"),
)
_MAIN_SUFFIXES = {  # of the file to read, by the suffix of a companion
    ".eeg": (".vhdr", ".ahdr"),
    ".amrk": (".ahdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".ahdr"),
    ".fdt": (".set",),
    ".head": (".data",),
    ".pnt": (".eeg",),
    ".21e": (".eeg",),
    ".log": (".eeg",),
}
_NOT_READ = {
    ".mat": "is a MATLAB file, and this kind of .mat is not read: it has no agreed place for the rate, labels and "
    "unit. Save the recording as EDF, as an EEGLAB .set, or as CSV with a row of labels.",
    ".e": "is in Nicolet's .e format, which is not read. Export it as EDF.",
}


def read_recording(path: Path, *, rate_hz: float | None = None, stream: str | None = None) -> Recording:
    """`rate_hz` serves a text file that shows no rate, and `stream` an XDF file with several."""
    try:
        if not path.exists():
            raise InputError(f"{path}: no such file. Check the path.")
        if path.is_file() and not path.stat().st_size:
            raise InputError(f"{path.name} is empty. Copy or export it again.")
        main = _main_file(path)
        recording = with_bids_status(_read(main, rate_hz, stream), main)
        return replace(recording, files=(*with_companions(path), *recording.files))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path and its permissions.") from error


def _main_file(path: Path) -> Path:
    if path.parent.suffix.lower() == ".mff" and path.suffix.lower() in (".bin", ".xml"):
        return path.parent
    candidates = (beside(path, suffix) for suffix in _MAIN_SUFFIXES.get(path.suffix.lower(), ()))
    return next(filter(None, candidates), path)


def _read(path: Path, rate_hz: float | None, stream: str | None) -> Recording:
    suffix = path.suffix.lower()
    if suffix in _NOT_READ:
        raise InputError(f"{path.name} {_NOT_READ[suffix]}")
    if suffix == ".eeg":
        return read_nihon_kohden(path)
    if suffix == ".cnt" and is_ant(path):
        return read_ant(path)
    if suffix == ".lay":
        return read_persyst(path)
    if suffix == ".trc":
        return read_micromed(path)
    if suffix in (".edf", ".bdf", ".rec"):
        return read_edf(path)
    if suffix in (".xdf", ".xdfz"):
        from .formats.xdf import read_xdf

        return read_xdf(path, stream)
    if suffix in (".csv", ".tsv", ".txt"):
        from .formats.text_recordings import read_text_recording

        return read_text_recording(path, rate_hz)
    from .formats.through_mne import read_with_mne

    return read_with_mne(path)
