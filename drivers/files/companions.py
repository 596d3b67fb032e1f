"""The files that together make one recording."""

import contextlib
import os
import re
from pathlib import Path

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
                    files.append(header.parent / name.decode(encoding))
    return tuple(dict.fromkeys(filter(os.path.exists, files)))
