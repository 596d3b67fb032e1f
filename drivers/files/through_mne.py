"""Recordings that MNE reads."""

import contextlib
import io
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...dsp.arrays import Floats
from ...protocols.errors import InputError
from ..channels import Channel, uv_per_unit
from .companions import with_companions
from .patient import from_mne
from .recording import Annotation, Recording

_STORED_IN_MICROVOLTS = ("RawEEGLAB", "RawNihon", "RawPersyst")
_ONE_AT_A_TIME = threading.Lock()  # MNE's readers and its logging level are not made for threads
_ELECTRODES = ("eeg", "ecog", "seeg", "dbs", "eog", "ecg", "emg", "bio", "csd")


def read_with_mne(path: Path) -> Recording:
    reader = _reader_for(path)
    try:
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):  # some readers print
            warnings.simplefilter("ignore")
            raw = reader(path, verbose="error")
    except Exception as error:  # MNE's readers raise whatever their parsing meets
        raise _unreadable(path.name, error) from error
    return from_raw(raw, path.name)


def _reader_for(path: Path) -> Any:
    if path.suffix.lower() == ".eeg":  # Nihon Kohden's, or the data half of a BrainVision pair
        if header := _beside(path, ".vhdr"):
            return lambda _, **options: mne.io.read_raw_brainvision(header, **options)
        return mne.io.read_raw_nihon
    partners = {".vmrk": ".vhdr", ".dat": ".lay", ".fdt": ".set", ".pnt": ".eeg", ".21e": ".eeg", ".log": ".eeg"}
    if main := _beside(path, partners.get(path.suffix.lower(), "")):
        return lambda _, **options: _reader_for(main)(main, **options)
    return mne.io.read_raw


def _beside(path: Path, suffix: str) -> Path | None:
    candidates = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()) if suffix)
    return next((candidate for candidate in candidates if candidate.exists()), None)


def _unreadable(name: str, error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:200] or type(error).__name__
    return InputError(
        f"{name} cannot be read: {cause}. Check that it and its companion files are whole, or export it as EDF."
    )


def from_raw(raw: Any, name: str) -> Recording:
    """MNE scales to volts. That is undone, so that `--unit` speaks of the numbers as they were stored."""
    if not isinstance(raw, mne.io.BaseRaw):
        raise InputError(f"A {type(raw).__name__} is no recording. Give a path or an mne.io.Raw.")
    stored_units = getattr(raw, "_orig_units", None) or {}
    usual_unit = "uV" if type(raw).__name__ in _STORED_IN_MICROVOLTS else "V"
    channels, gains = [], []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        unit = stored_units.get(label, usual_unit if kind in _ELECTRODES else "")
        unit = unit if uv_per_unit(unit) and kind != "stim" else ""
        channels.append(Channel(label, unit, auxiliary=kind == "stim"))
        gains.append(1e6 / (uv_per_unit(unit) or 1e6))

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        try:
            with _ONE_AT_A_TIME:
                samples: Any = raw.get_data(np.array(picks), start, stop, verbose="error")
        except Exception as error:
            raise _unreadable(name, error) from error
        return samples * [[gains[pick]] for pick in picks]

    marks: Any = raw.annotations
    first_s, started = raw.first_time, raw.info["meas_date"]
    annotations = [Annotation(float(m["onset"] - first_s), float(m["duration"]), str(m["description"])) for m in marks]
    joins = [
        note
        for note in annotations
        if note.onset_s > 0.05 and note.text.lower().startswith(("new segment", "boundary", "edge boundary"))
    ]
    warning = f"{name} is joined from {len(joins) + 1} segments; times count its samples, not the pauses between them."
    return Recording(
        name=name,
        rate_hz=float(raw.info["sfreq"]),
        n_samples=int(raw.n_times),
        channels=tuple(channels),
        fetch=fetch,
        annotations=tuple(sorted(annotations)),
        gaps=tuple((note.onset_s - 0.05, note.onset_s + 0.05) for note in joins),  # the signal jumps there
        started=started.replace(tzinfo=None) if started else None,
        warnings=(warning,) if joins else (),
        patient=from_mne(raw.info["subject_info"]),
        files=tuple(file for stored in raw.filenames if stored for file in with_companions(Path(stored))),
    )
