"""Copies of a BrainVision header and its markers that name the right files and hold nothing that MNE would refuse."""

import re
from datetime import datetime
from pathlib import Path

from ..companions import data_file, named_file
from ..legacy_text import encoding_of_labels

FULL_MARKERS = "full.vmrk"  # beside the copy of the header, with the texts as typed
_NEEDED = re.compile(r"(?ims)^\[(?:Common|Binary|ASCII|Channel) Infos\].*?(?=^\[|\Z)")
_LABEL = re.compile(r"(?im)^(Ch(\d+)=)([^,\n]*)")
_SEGMENT_DATE = re.compile(r"(?m)(?<=,)\d{20}$")


def write_plain_header(header: Path, folder: Path) -> tuple[Path, dict[str, str], tuple[str, ...]]:
    """The copy in `folder`, the true labels by the unique ones that it has, and warnings."""
    text, plain = _text(header), folder / f"plain{header.suffix.lower()}"
    data, warnings = data_file(header, _value(text, "DataFile"), ".eeg", ".dat")
    named = _value(text, "MarkerFile")
    markers, doubts = named_file(header, named, ".vmrk", ".amrk")
    if markers:
        marks = _SEGMENT_DATE.sub(_real_date, _text(markers))
        (folder / FULL_MARKERS).write_text(marks, "utf-8")
        (folder / "plain.vmrk").write_text(marks, "ascii", "replace")  # MNE seeks the date in the system's encoding
    elif named:
        doubts = (f"The marker file of {header.name} is missing, so the recording has no annotations.",)
    body = re.sub(r"(?im)^(?:Data|Marker)File\s*=.*\n?", "", "".join(_NEEDED.findall(text)))
    files = f"\nDataFile={data.absolute()}\nMarkerFile={'plain.vmrk' if markers else ''}"
    body = re.sub(r"(?i)\[Common Infos\]", lambda heading: heading[0] + files, body, count=1)
    labels = {f"Ch{number}": label.replace(r"\1", ",") for _, number, label in _LABEL.findall(body)}
    plain.write_text(text.partition("\n")[0] + "\n" + _LABEL.sub(r"\1Ch\2", body), "utf-8")
    return plain, labels, (*warnings, *doubts)


def _text(path: Path) -> str:
    """Whatever its code page was, it is written as UTF-8, which is MNE's default."""
    content = path.read_bytes()
    text = re.sub(r"\r\n?", "\n", content.decode(encoding_of_labels(content), "replace").lstrip("\ufeff"))
    return re.sub(r"(?im)^Codepage\s*=.*\n", "", text)


def _value(text: str, key: str) -> str:
    found = re.search(rf"(?im)^{key}[ \t]*=(.*)", text)
    return found[1].strip() if found else ""


def _real_date(digits: re.Match[str]) -> str:
    try:
        datetime.strptime(digits[0], "%Y%m%d%H%M%S%f")
    except ValueError:
        return ""
    return digits[0]
