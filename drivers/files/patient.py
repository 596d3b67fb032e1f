"""Whom a file's header says the recording is of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EDF_PLUS = re.compile(r"(\S+) ([MFX]) (X|\d\d?-[A-Z]{3}-\d{4}) (\S+)(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Patient:
    code: str = ""
    name: str = ""
    born: str = ""  # YYYY-MM-DD where it can be read so
    sex: str = ""
    remarks: str = ""  # whatever else the header says, as typed


def from_edf_field(text: str) -> Patient:
    """EDF+ has four subfields, with X for unknown and _ for a space. Plain EDF has free text."""
    text = " ".join(text.split())
    if (match := _EDF_PLUS.fullmatch(text)) is None:
        return Patient(remarks=text if text.strip("Xx ") else "")
    code, sex, born, name, more = ("" if part.strip().upper() == "X" else part.strip() for part in match.groups())
    if born and born.upper().split("-")[1] in _MONTHS:
        day, month, year = born.upper().split("-")
        born = f"{year}-{_MONTHS.index(month) + 1:02}-{int(day):02}"
    return Patient(code=code, name=name.replace("_", " "), born=born, sex=sex.upper(), remarks=more)


def from_mne(subject_info: Mapping[str, Any] | None) -> Patient:
    known = subject_info or {}

    def text(key: str) -> str:
        return "" if known.get(key) in (None, "X") else str(known[key])

    return Patient(
        code=text("his_id"),
        name=" ".join(filter(None, map(text, ("first_name", "middle_name", "last_name")))),
        born=text("birthday"),
        sex={1: "M", 2: "F"}.get(known.get("sex") or 0, ""),
    )
