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
)
_NAMED_FILE = re.compile(rb"(?im)^(?:Data|Marker)File=(.+?)\s*$")


def with_companions(path: Path) -> tuple[Path, ...]:
    """The file, its namesakes of the same format, and the files that a BrainVision header among them names."""
    suffixes = {suffix for family in _FAMILIES if path.suffix.lower() in family for suffix in family}
    spellings = (path.with_suffix(spelling) for suffix in sorted(suffixes) for spelling in (suffix, suffix.upper()))
    files = [path, *filter(os.path.isfile, spellings)]
    for header in [file for file in files if file.suffix.lower() in (".vhdr", ".ahdr")]:
        for name in _NAMED_FILE.findall(header.read_bytes()):
            for encoding in ("utf-8", "cp1252"):
                with contextlib.suppress(UnicodeDecodeError):
                    files.append(header.parent / name.decode(encoding))
    return tuple(dict.fromkeys(filter(os.path.exists, files)))
