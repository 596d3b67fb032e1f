"""The files that together make one recording."""

import contextlib
import os
import re
from pathlib import Path, PureWindowsPath

from ...protocols.errors import InputError

_FAMILIES = (
    (".vhdr", ".ahdr", ".vmrk", ".amrk", ".eeg", ".dat"),  # BrainVision
    (".eeg", ".pnt", ".21e", ".log", ".evt"),  # Nihon Kohden
    (".set", ".fdt"),  # EEGLAB
    (".lay", ".dat"),  # Persyst
    (".data", ".head"),  # Nicolet
    (".dat", ".dap", ".rs3", ".cef", ".ceo"),  # Curry 7
    (".cdt", ".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),  # Curry 8
    (".cnt", ".evt", ".seg", ".trg"),  # ANT Neuro
)
_NAMED_FILE = re.compile(rb"(?im)^(?:Data|Marker)File=(.+?)\s*$")


def beside(path: Path, suffix: str) -> Path | None:
    """The file's namesake with this suffix, in any letter case."""
    usual = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    if found := next(filter(os.path.isfile, usual), None):
        return found
    wanted = (path.stem + suffix).casefold()
    with contextlib.suppress(OSError):
        return next((file for file in path.parent.iterdir() if file.name.casefold() == wanted), None)
    return None


def named_file(header: Path, name: str, *suffixes: str) -> tuple[Path | None, tuple[str, ...]]:
    """The file that a header means by `name`, and warnings. `suffixes` are those usual for such a file.

    Headers keep old names and folders when a set is renamed or moved, and another recording may have taken the old
    name. So the header's namesake goes first, and a file of another name is never opened in silence.
    """
    stated = PureWindowsPath(name.replace("$b", header.stem))
    places = (header.parent / stated.name, header.parent / stated.as_posix())
    named = next(filter(os.path.isfile, places), None)
    tried = [stated.suffix] if named else [stated.suffix, *suffixes]
    namesake = next(filter(None, (beside(header, suffix.lower()) for suffix in tried if suffix)), None)
    if named is None or (namesake and namesake.samefile(named)):
        return namesake, ()
    if namesake:
        return namesake, (f"{header.name} names {stated.name}, but its namesake {namesake.name} was read instead.",)
    return named, (f"{header.name} names {stated}, which was read. Check that it is not another recording's.",)


def data_file(header: Path, name: str, *suffixes: str) -> tuple[Path, tuple[str, ...]]:
    """As `named_file`, for the samples, without which there is no recording."""
    found, warnings = named_file(header, name, *suffixes)
    if found is None:
        wanted = PureWindowsPath(name).name or header.stem + suffixes[0]
        raise InputError(f"The samples of {header.name} are missing. Copy {wanted} into the same folder.")
    return found, warnings


def with_companions(path: Path) -> tuple[Path, ...]:
    """The file, its namesakes of the same format, and the files that a BrainVision header among them names."""
    suffixes = {suffix for family in _FAMILIES if path.suffix.lower() in family for suffix in family}
    files = [path, *filter(None, (beside(path, suffix) for suffix in sorted(suffixes)))]
    if path.suffix.lower() == ".mff" and path.is_dir():
        files += sorted(path.iterdir())
    for header in [file for file in files if file.suffix.lower() in (".vhdr", ".ahdr")]:
        for name in _NAMED_FILE.findall(header.read_bytes()):
            for encoding in ("utf-8", "cp1252"):
                with contextlib.suppress(UnicodeDecodeError):
                    files += filter(None, [named_file(header, name.decode(encoding))[0]])
    return tuple(dict.fromkeys(filter(os.path.exists, files)))
