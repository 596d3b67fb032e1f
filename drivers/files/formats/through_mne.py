"""Recordings that MNE reads."""

import contextlib
import io
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ....dsp.arrays import Floats
from ....protocols.errors import InputError
from ...channels import Channel, ChannelKind, uv_per_unit
from ..companions import with_companions
from ..patient import from_mne
from ..pauses import marked_joins, with_joins
from ..recording import Annotation, Recording
from .mne_formats import StoredUnit, open_raw
from .optional import unreadable

_STORED_IN_MICROVOLTS = ("RawEEGLAB", "RawNihon", "RawPersyst", "RawNicolet", "RawCNT", "RawANT", "RawMff")
_ONE_AT_A_TIME = threading.Lock()  # MNE's readers and its logging level are not made for threads
_ELECTRODES = ("eeg", "ecog", "seeg", "dbs", "eog", "ecg", "emg", "bio", "csd")
# MNE calls a channel "eeg" or "misc" when the file says nothing, so those two state nothing.
_STATED_KINDS = {
    "ecg": ChannelKind.ECG,
    "eog": ChannelKind.EOG,
    "emg": ChannelKind.EMG,
    "stim": ChannelKind.TRIGGER,
    **dict.fromkeys(("resp", "gsr", "temperature", "mag", "grad", "ref_meg"), ChannelKind.OTHER),
}
_JOIN_CODES = {"RawEEGLAB": ("-99", "-99.0"), "RawGDF": ("32766",)}
_MARKER_TYPE = re.compile(r"^(?:Stimulus|Response|Comment)/(?=.)")  # which MNE puts before a BrainVision marker


def read_with_mne(path: Path) -> Recording:
    try:
        with (
            _ONE_AT_A_TIME,
            mne.use_log_level("error"),
            warnings.catch_warnings(action="ignore"),
            contextlib.redirect_stdout(io.StringIO()),  # some readers print
        ):
            opened = open_raw(path)
    except InputError:
        raise
    except Exception as error:  # MNE's readers raise whatever their parsing meets
        raise unreadable(path.name, error) from error
    recording = from_raw(opened.raw, path.name, opened.units)
    labels = opened.labels or opened.raw.ch_names
    return replace(
        recording,
        channels=tuple(replace(c, label=label) for c, label in zip(recording.channels, labels, strict=True)),
        warnings=(*opened.warnings, *recording.warnings),
        files=(*with_companions(path), *(() if opened.is_linked else recording.files)),
    )


def _stored_units(raw: Any) -> list[StoredUnit]:
    stated = getattr(raw, "_orig_units", None) or {}
    usual_unit = "uV" if type(raw).__name__ in _STORED_IN_MICROVOLTS else "V"
    units = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        unit = "" if kind == "stim" else stated.get(label, usual_unit if kind in _ELECTRODES else "")
        units.append(StoredUnit(unit, (uv_per_unit(unit) or 1e6) / 1e6))
    return units


def from_raw(raw: Any, name: str, units: Sequence[StoredUnit] | None = None) -> Recording:
    """MNE scales to volts. That is undone, so that `--unit` speaks of the numbers as they were stored."""
    if not isinstance(raw, mne.io.BaseRaw):
        raise InputError(f"A {type(raw).__name__} is no recording. Give a path or an mne.io.Raw.")
    units = units or _stored_units(raw)
    channels = [
        Channel(
            label,
            stored.unit if uv_per_unit(stored.unit) and kind != "stim" else "",
            auxiliary=kind == "stim",
            stated_kind=_STATED_KINDS.get(kind),
            marked_bad=label in raw.info["bads"],
        )
        for label, kind, stored in zip(raw.ch_names, raw.get_channel_types(), units, strict=True)
    ]
    gains = [1 / stored.factor for stored in units]

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        try:
            with _ONE_AT_A_TIME:
                samples: Any = raw.get_data(np.array(picks), start, stop, verbose="error")
        except Exception as error:
            raise unreadable(name, error) from error
        return samples * [[gains[pick]] for pick in picks]

    marks: Any = raw.annotations
    first_s, started = raw.first_time, raw.info["meas_date"]
    annotations = [Annotation(float(m["onset"] - first_s), float(m["duration"]), str(m["description"])) for m in marks]
    if type(raw).__name__ == "RawBrainVision":
        annotations = [replace(note, text=_MARKER_TYPE.sub("", note.text)) for note in annotations]
    recording = Recording(
        name=name,
        rate_hz=float(raw.info["sfreq"]),
        n_samples=int(raw.n_times),
        channels=tuple(channels),
        fetch=fetch,
        annotations=tuple(sorted(annotations)),
        started=started.replace(tzinfo=None) if started else None,
        patient=from_mne(raw.info["subject_info"]),
        files=tuple(file for stored in raw.filenames if stored for file in with_companions(Path(stored))),
    )
    return with_joins(recording, marked_joins(annotations, _JOIN_CODES.get(type(raw).__name__, ())))
