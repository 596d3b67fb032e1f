"""The Python interface."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..drivers.channels import parse_channel_map
from ..drivers.files.events import read_events
from .analysis.blocks.coupling import ThresholdRule
from .analysis.pipeline import analyze_study
from .analysis.results import Results
from .importing.recordings import Reading, import_file, import_recording
from .importing.rereading import reread
from .store import folder
from .store.folder import Session

if TYPE_CHECKING:
    import mne


def open_session(
    source: "str | os.PathLike[str] | mne.io.BaseRaw",
    *,
    channels: Mapping[str, str] | str | None = None,
    unit: str | None = None,
    rate_hz: float | None = None,
    events: str | os.PathLike[str] | None = None,
    sync: str | None = None,
    stream: str | None = None,
    flashes: str | None = None,
) -> Session:
    """Open a session folder, a recording, or an `mne.io.Raw`. The options are the command line's.

    Bad input raises a ValueError that names the cause and the remedy.
    """
    pairs = channels if isinstance(channels, str) else ",".join(f"{s}={label}" for s, label in (channels or {}).items())
    reading = Reading(
        channels=parse_channel_map(pairs),
        unit=unit,
        rate_hz=rate_hz,
        events=read_events(Path(events)) if events else None,
        sync=sync,
        flashes=flashes,
    )
    if not isinstance(source, str | os.PathLike):
        from ..drivers.files.formats.through_mne import from_raw

        return import_recording(from_raw(source, "the Raw object"), reading)
    path = Path(source)
    if folder.is_session(path) or (path.is_dir() and not path.suffix):
        session = folder.open_session(path)
        return session if reading == Reading() else reread(session, reading)
    return import_file(path, reading, stream)


def analyze(
    source: "str | os.PathLike[str] | mne.io.BaseRaw",
    *,
    channels: Mapping[str, str] | str | None = None,
    unit: str | None = None,
    rate_hz: float | None = None,
    events: str | os.PathLike[str] | None = None,
    sync: str | None = None,
    stream: str | None = None,
    flashes: str | None = None,
    full: bool = False,
    recurrence_threshold: ThresholdRule = "rate",
) -> Results:
    """The results of a session folder, a recording, or an `mne.io.Raw`; `full` adds the slow parts,
    among them the scan for discharges of all of a long recording."""
    session = open_session(
        source, channels=channels, unit=unit, rate_hz=rate_hz, events=events, sync=sync, stream=stream, flashes=flashes
    )
    if full:
        session = session.scanned_whole()
    return analyze_study(session.study, full=full, threshold_rule=recurrence_threshold)
