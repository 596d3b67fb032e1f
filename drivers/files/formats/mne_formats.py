"""Which of MNE's readers opens a file, and what each needs to be told or leaves out."""

import contextlib
import re
import shutil
import struct
import tempfile
import weakref
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ....protocols.text import decode
from ..companions import beside, data_file, with_companions
from .brainvision import FULL_MARKERS, write_plain_header
from .optional import require

_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_REJECT, _ACCEPT = 0xC0, 0xD0  # in a Neuroscan event
_CURRY_SUFFIXES = (".cdt", ".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")


@dataclass(frozen=True)
class StoredUnit:
    """A channel's unit in its file, and the factor by which MNE multiplies the stored numbers."""

    unit: str
    factor: float


@dataclass(frozen=True)
class Opened:
    raw: Any
    units: tuple[StoredUnit, ...] | None = None  # where the Raw does not tell them
    warnings: tuple[str, ...] = ()
    labels: tuple[str, ...] | None = None  # where the Raw has others
    is_linked: bool = False  # the Raw's files are only stand-ins


def open_raw(path: Path) -> Opened:
    """MNE knows suffixes only in lower case, so others are read through links, which last as long as the Raw."""
    if path.suffix.lower() in (".vhdr", ".ahdr"):
        return _brainvision(path)
    files = with_companions(path)
    if path.is_dir() or all(file.suffix.islower() for file in files):
        return _open(path)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        stem = path.stem[:-4] if path.stem.lower().endswith(".cdt") else path.stem
        links = {folder / (stem + file.name[len(stem) :].lower()): file for file in reversed(files)}
        for link, file in links.items():
            try:
                link.symlink_to(file.absolute())
            except OSError:  # Windows allows it to few
                shutil.copyfile(file, link)
        opened = _open(folder / (stem + path.name[len(stem) :].lower()))
        weakref.finalize(opened.raw, stack.pop_all().close)
    return replace(opened, is_linked=True)


def _open(path: Path) -> Opened:
    """Where formats share a suffix the reader is chosen here: MNE would try each and hide why they failed."""
    suffix = path.suffix.lower()
    if suffix == ".cnt":
        return _neuroscan(path)
    if suffix in _CURRY_SUFFIXES or (suffix == ".dat" and beside(path, ".dap")):
        return _curry(path)
    if suffix == ".mff":
        require("mffpy", path.name, "EGI MFF")
        return Opened(mne.io.read_raw_egi(path))
    if suffix in (".raw", ".egi"):
        return _egi_binary(path)
    if suffix == ".data":
        return Opened(mne.io.read_raw_nicolet(path, ch_type="eeg"))
    if suffix == ".set":
        return _eeglab(path)
    if suffix == ".gdf":
        return _gdf(path)
    if suffix == ".dat":
        with path.open("rb") as file:
            if not file.read(16).startswith((b"BCI2000", b"HeaderLen")):
                raise ValueError("no header (.vhdr, .lay or .dap) stands beside it")
        return Opened(mne.io.read_raw_bci2k(path))
    return Opened(mne.io.read_raw(path))


def _brainvision(path: Path) -> Opened:
    with tempfile.TemporaryDirectory() as folder:
        header, labels, warnings = write_plain_header(path, Path(folder))
        raw: Any = mne.io.read_raw_brainvision(header)
        if (markers := header.with_name(FULL_MARKERS)).exists():
            raw.set_annotations(mne.read_annotations(markers, raw.info["sfreq"]))
    return Opened(raw, warnings=warnings, labels=tuple(labels.get(name, name) for name in map(str, raw.ch_names)))


def _eeglab(path: Path) -> Opened:
    """MNE opens whichever .fdt has the name that the .set was saved with."""
    raw: Any = mne.io.read_raw_eeglab(path)
    if not raw.filenames[0] or (named := Path(raw.filenames[0])).suffix != ".fdt":
        return Opened(raw)
    data, warnings = data_file(path, named.name, ".fdt")
    raw.filenames = [data.absolute()]
    return Opened(raw, warnings=warnings)


def _curry(path: Path) -> Opened:
    """MNE scales µV, and no other voltage. It takes a recording that is listed as one epoch for no recording."""
    require("curryreader", path.name, "Curry")
    from mne.io.curry.curry import RawCurry

    for header in (file for file in with_companions(path) if file.suffix in (".dpa", ".dpo", ".dap")):
        trials = re.search(rb"(?i)Num_?Trials\s*=\s*(\d+)", header.read_bytes())
        if trials and int(trials[1]) > 1:
            raise ValueError("it is cut into epochs, and a continuous recording is needed")
    raw: Any = None
    with contextlib.suppress(ImportError, RuntimeError):  # from making epochs, after the header was checked
        raw = mne.io.read_raw_curry(path)
    if not isinstance(raw, RawCurry):
        raw = RawCurry(path)
    units = zip(raw.ch_names, raw._cals, strict=True)
    return Opened(raw, tuple(StoredUnit(raw._orig_units[label], float(factor)) for label, factor in units))


def _gdf(path: Path) -> Opened:
    """MNE scales the few units that it knows, and calls the rest volts."""
    raw: Any = mne.io.read_raw_gdf(path)
    factors = raw._raw_extras[0]["units"]
    with path.open("rb") as file:
        fixed = file.read(256)
        count = int.from_bytes(fixed[252:254], "little")
        file.seek(256 + 96 * count)
        fields = file.read(8 * count)
    if float(fixed[4:8]) < 1.9:
        units = [decode(fields[at : at + 8].replace(b"\0", b" ")).strip() for at in range(0, 8 * count, 8)]
    else:
        units = [_GDF_UNITS.get(code, "") for code in struct.unpack(f"<{count}H", fields[6 * count :])]
    return Opened(raw, tuple(StoredUnit(unit, float(factor)) for unit, factor in zip(units, factors, strict=True)))


def _egi_binary(path: Path) -> Opened:
    """The header's range is in µV, and MNE takes it for volts."""
    raw: Any = mne.io.read_raw_egi(path)
    with path.open("rb") as file:
        bits, range_uv = struct.unpack(">hh", file.read(30)[26:])
    step_uv = range_uv / 2**bits if bits and range_uv else 1.0
    units = (
        StoredUnit("", 1.0) if kind == "stim" else StoredUnit("uV", channel["cal"] / step_uv)
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    )
    return Opened(raw, tuple(units))


def _neuroscan(path: Path) -> Opened:
    """Only the count of samples tells 16 bits from 32, and many headers have a wrong count."""
    with path.open("rb") as file:
        header = file.read(900)
        if len(header) < 900 or not header.startswith(b"Version"):
            raise ValueError("it begins as neither a Neuroscan nor an ANT Neuro file")
        (count,), (stated,), (events_at,) = (
            struct.unpack_from(layout, header, at) for layout, at in (("<H", 370), ("<i", 864), ("<i", 886))
        )
        data_bytes = events_at - file.seek(900 + 75 * count)
        if not count or data_bytes < 8 * count or events_at > path.stat().st_size:
            raise ValueError("it is cut short, or its header is damaged")
        if data_bytes in (2 * count * stated, 4 * count * stated):
            return Opened(_with_true_onsets(mne.io.read_raw_cnt(path), path, events_at))
        frames = min(5000, data_bytes // (4 * count))
        upper_halves = np.frombuffer(file.read(4 * count * frames), "<i2")[1::2].reshape(frames, count)
    bits = 32 if np.mean(np.abs(np.diff(upper_halves.astype(int), axis=0)) <= 1) > 0.95 else 16
    raw = mne.io.read_raw_cnt(path, data_format="int32" if bits == 32 else "int16", recompute_n_samples=True)
    warning = f"{path.name} does not say how wide its samples are. They look like {bits} bits; check the traces."
    return Opened(_with_true_onsets(raw, path, events_at), warnings=(warning,))


def _with_true_onsets(raw: Any, path: Path, events_at: int) -> Any:
    """A Neuroscan event table of type 3 counts samples from 1, and MNE takes the header's size off them."""
    with path.open("rb") as file:
        file.seek(events_at)
        kind, size = struct.unpack("<Bl4x", file.read(9))
        events = list(struct.iter_unpack("<3xBl11x", file.read(size))) if kind == 3 else []
    if any(flag == _REJECT for flag, _ in events):  # MNE makes one annotation of a rejection and its end
        events = [(flag, sample) for flag, sample in events if flag != _ACCEPT]
    if events:
        samples = sorted(max(0, sample - 1) for _, sample in events)
        raw.annotations.onset[:] = np.array(samples[: len(raw.annotations)]) / raw.info["sfreq"]
    return raw
