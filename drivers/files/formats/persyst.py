"""Persyst's .lay with its .dat.

MNE passes over the pauses, and refuses a whole file for a date or a comment. So the layout is read here.
"""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.numbering import are_exact, lost_between_stamps, past_midnight
from ....protocols.errors import InputError
from ...channels import Channel
from ..companions import data_file
from ..legacy_text import encoding_of_labels
from ..patient import Patient
from ..pauses import with_pauses
from ..recording import Annotation, Recording

_SECTION = re.compile(r"(?ms)^[ \t]*\[(\w+)\](.*?)(?=^[ \t]*\[\w+\]|\Z)")
_SAMPLE_TIME = re.compile(r"(?m)^\s*(\d{1,15})\s*=\s*(\d+(?:[.,]\d*)?)\s*$")
_CHANNEL = re.compile(r"(?m)^(.*)=[ \t]*(\d{1,9})[ \t]*$")
_COMMENT = re.compile(r"\s*(-?\d+\.?\d*)\s*,\s*(\d+\.?\d*)\s*,[^,]*,[^,]*,(.*)")
_SAMPLE_TYPES = {"0": "<i2", "7": "<i4"}
_DATES = ("%m/%d/%Y", "%d-%m-%Y", "%Y.%m.%d", "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%y", "%d-%m-%y")


def read_persyst(path: Path) -> Recording:
    content = path.read_bytes()
    text = re.sub(r"\r\n?", "\n", content.decode(encoding_of_labels(content), "replace").lstrip("\ufeff"))
    sections = {name.lower(): body for name, body in _SECTION.findall(text)}
    stated, person = _entries(sections.get("fileinfo", "")), _entries(sections.get("patient", ""))
    try:
        rate_hz, step_uv = (float(stated[key].replace(",", ".")) for key in ("samplingrate", "calibration"))
        count, data_at = int(stated["waveformcount"]), int(stated.get("headerlength") or 0)
        stored_as = np.dtype(_SAMPLE_TYPES[stated["datatype"]])
        if not (0 < rate_hz < np.inf and 0 < count < 2**16 and data_at >= 0):
            raise ValueError("out of range")
    except (KeyError, ValueError):
        raise InputError(
            f"{path.name} lacks a usable SamplingRate, Calibration, WaveformCount or DataType. Export it as EDF."
        ) from None
    data, warnings = data_file(path, stated.get("file", ""), ".dat")
    if (n_samples := (data.stat().st_size - data_at) // (count * stored_as.itemsize)) <= 0:
        raise InputError(f"{data.name} holds no samples. Copy it again.")
    labels = {
        int(n): name.strip().upper().split("-REF")[0] for name, n in _CHANNEL.findall(sections.get("channelmap", ""))
    }

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        frames = np.memmap(data, stored_as, "r", data_at, (n_samples, count))
        return np.array(frames[start:stop, list(picks)], float).T * step_uv

    comments = [_COMMENT.fullmatch(line) for line in sections.get("comments", "").split("\n") if line.strip()]
    if damaged := comments.count(None):
        warnings += (f"Comments in {path.name} with no readable time were left out: {damaged}.",)
    notes = (Annotation(float(found[1]), float(found[2]), found[3].strip()) for found in comments if found)
    recording = Recording(
        name=path.name,
        rate_hz=rate_hz,
        n_samples=n_samples,
        channels=tuple(Channel(labels.get(number, str(number))) for number in range(1, count + 1)),
        fetch=fetch,
        annotations=tuple(sorted(note for note in notes if 0 <= note.onset_s <= n_samples / rate_hz)),
        started=_moment(f"{person.get('testdate')} {person.get('testtime', '').partition('.')[0]}", " %H:%M:%S"),
        warnings=warnings,
        files=(data,),
        patient=_patient(person),
    )
    return _with_sample_times(recording, sections.get("sampletimes", ""))


def _entries(section: str) -> dict[str, str]:
    pairs = (line.partition("=") for line in section.split("\n"))
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def _moment(text: str, clock: str = "") -> datetime | None:
    for date in _DATES:
        with contextlib.suppress(ValueError):
            return datetime.strptime(text, date + clock)
    return None


def _patient(person: Mapping[str, str]) -> Patient:
    """A date of birth with no century stays as typed."""
    typed = person.get("birthdate", "").strip("/-. ")
    born = _moment(typed) if re.search(r"\d{4}", typed) else None
    return Patient(
        code=person.get("id", ""),
        name=" ".join(filter(None, map(person.get, ("first", "mi", "middle", "last")))),
        born=born.date().isoformat() if born else typed,
        sex={"m": "M", "male": "M", "f": "F", "female": "F"}.get(person.get("sex", "").lower(), ""),
    )


def _with_sample_times(recording: Recording, section: str) -> Recording:
    """[SampleTimes] gives the time of day, in seconds, of some stored samples."""
    stamps = {int(at): float(time.replace(",", ".")) for at, time in _SAMPLE_TIME.findall(section)}
    if len(stamps) < 2:
        return recording
    samples = sorted(stamps)
    times_s = past_midnight(np.array([stamps[at] for at in samples]))
    lost = lost_between_stamps(times_s, np.array(samples), recording.rate_hz)
    if lost is None:
        warning = f"The sample times in {recording.name} make no sense, so it was read as if it had no pause."
        return replace(recording, warnings=(*recording.warnings, warning))
    exact = are_exact(times_s, np.array(samples) + np.cumsum(lost), recording.rate_hz)
    return with_pauses(recording, dict(zip(samples, lost.tolist(), strict=True)), exact=exact)
