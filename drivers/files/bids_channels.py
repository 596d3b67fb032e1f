"""The channels that a BIDS recording's channels.tsv marks as bad."""

from dataclasses import replace
from pathlib import Path

from ...protocols.errors import InputError
from ...protocols.text import read_text
from ..electrodes import derivation_of
from .recording import Recording
from .tables import LIMIT_BYTES, parse_table

_LEVELS = 4  # eeg, session, subject and dataset


def with_bids_status(recording: Recording, path: Path) -> Recording:
    if (table := _table_of(path)) is None:
        return recording
    try:
        text = read_text(table, limit_bytes=LIMIT_BYTES)
        rows = parse_table(text, table.name, {}, ["name", "status"]) if "status" in text.lower() else []
    except InputError as error:
        return replace(recording, warnings=(*recording.warnings, f"Channels marked as bad go unnoticed: {error}"))
    channels, warnings = list(recording.channels), list(recording.warnings)
    labels = [channel.label.strip() for channel in channels]
    for name in (row.text("name") for row in rows if row.text("status").lower() == "bad"):
        numbers = [n for n, label in enumerate(labels) if label.casefold() == name.casefold()]
        if not numbers and (named := derivation_of(name)):  # as O2 for EEG O2-Ref
            found = [derivation_of(label) for label in labels]
            same = (named.first, named.reference)
            numbers = [n for n, pair in enumerate(found) if pair and (pair.first, pair.reference) == same]
        if not numbers:
            warnings.append(f"{table.name} marks {name[:40]!r} as bad, but no channel has that label.")
        for number in numbers:
            channels[number] = replace(channels[number], marked_bad=True)
    return replace(recording, channels=tuple(channels), warnings=tuple(warnings), files=(*recording.files, table))


def _table_of(path: Path) -> Path | None:
    """By BIDS's inheritance: the nearest table whose name says nothing that the recording's does not."""
    *entities, kind = path.stem.split("_")
    if kind.lower() not in ("eeg", "ieeg", "meg") or not entities:
        return None
    folders = path.absolute().parents
    for folder in folders[: _LEVELS if folders[0].name == kind else 1]:
        fitting = [table for table in folder.glob("*_channels.tsv") if {*table.stem.split("_")[:-1]} <= {*entities}]
        if fitting:
            return max(fitting, key=lambda table: len(table.name))
    return None
