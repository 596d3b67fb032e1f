"""A session as a BIDS-EEG dataset."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from ...drivers.channel_kinds import ChannelKind
from ...drivers.channels import MICROVOLTS, Channel, kind_of
from ...drivers.files.appender import annotation_text
from ...drivers.files.formats.edf_header import read_header
from ...drivers.files.recording import Recording
from ...protocols.errors import InputError
from ..analysis.pipeline import OnProgress
from ..analysis.results import NOTICE
from ..analysis.study import Block
from ..store import own_annotations
from ..store.folder import Session
from ..store.long_gaps import kept_samples
from ..store.schema import Subject
from ..version import software_version
from .edf import file_labels, write_signals
from .spreadsheet import FORMULA_STARTS

_NONE = "n/a"
_README = (
    "One photic-stimulation EEG test, exported by Photic.\n\nThe EEG is unfiltered. The channel Photic is 1 at "
    "each flash, and the events file lists the trains that were delivered, with their rates.\n\n"
)


def write_bids(session: Session, recording: Recording, subject: Subject, root: Path, progress: OnProgress) -> list[str]:
    """`recording` and `subject` are as they are to be exported. Returns warnings."""
    if len(kept_samples(recording)) > 1:
        raise InputError("Most of the recording's time is gaps, which BIDS readers cannot skip. Export EDF or BDF.")
    kinds = [_kind(channel) for channel in recording.channels]
    # The table and the file must agree, so a label that no cell can hold is changed in both.
    labels = file_labels(recording, lambda label: _cell(label) == label != _NONE)
    renamed = (replace(channel, label=label) for channel, label in zip(recording.channels, labels, strict=True))
    recording = replace(recording, channels=tuple(renamed))
    person = "sub-" + (re.sub("[^A-Za-z0-9]", "", subject.code)[:40] or "01")
    stem, folder = f"{person}_task-photic", root / person / "eeg"
    folder.mkdir(parents=True)
    warnings = write_signals(recording, Subject(code=person), folder / f"{stem}_eeg.bdf", progress, bdf=True)
    simulated = "This session is SIMULATED: it is not a measurement of a person.\n\n" if session.info.simulated else ""
    (root / "README").write_text(f"{_README}{simulated}{NOTICE}\n", encoding="utf-8")
    generator = {"Name": "Photic", "Version": software_version()}
    description = {"Name": "Photic stimulation", "BIDSVersion": "1.9.0", "DatasetType": "raw"}
    _write_json(root / "dataset_description.json", description | {"GeneratedBy": [generator]})
    _write_tsv(root / "participants.tsv", ["participant_id"], [[person]])
    started = _acq_time(recording.started) if recording.started else _NONE
    _write_tsv(root / person / f"{person}_scans.tsv", ["filename", "acq_time"], [[f"eeg/{stem}_eeg.bdf", started]])
    sidecar = {
        "TaskName": "photic",
        "TaskDescription": "Intermittent photic stimulation: trains of flashes at stated rates.",
        "SamplingFrequency": recording.rate_hz,
        "RecordingType": "continuous",
        **{f"{kind}ChannelCount": kinds.count(kind) for kind in ("EEG", "ECG", "EOG", "EMG")},
        "MiscChannelCount": kinds.count("MISC"),
        "TriggerChannelCount": kinds.count("TRIG"),
        **dict.fromkeys(("EEGReference", "PowerLineFrequency", "SoftwareFilters"), _NONE),
    }
    _write_json(folder / f"{stem}_eeg.json", sidecar)
    signals = read_header(folder / f"{stem}_eeg.bdf").signals[: len(kinds)]
    units = ["µV" if signal.unit == MICROVOLTS else signal.unit for signal in signals]
    channels = zip(labels, kinds, units, strict=True)
    _write_tsv(folder / f"{stem}_channels.tsv", ["name", "type", "units"], channels)
    _write_events(session, recording, folder / f"{stem}_events.tsv")
    return warnings


def _kind(channel: Channel) -> str:
    """A reader takes EEG and its like for voltages, so a channel of unknown unit is MISC."""
    kind = kind_of(channel)
    if kind is ChannelKind.TRIGGER:
        return "TRIG"
    return kind.name if channel.uv_per_unit and kind is not ChannelKind.OTHER else "MISC"


def _write_events(session: Session, recording: Recording, path: Path) -> None:
    events = [(block.onset_s, block.duration_s, *_train_cells(block)) for block in session.study.blocks]
    events += [
        (note.onset_s, note.duration_s, note.text, _NONE)
        for note in recording.annotations
        if not note.text.startswith(
            (own_annotations.ON, own_annotations.OFF, own_annotations.ANALYSIS, own_annotations.RECORD)
        )
    ]
    rows = [(f"{onset_s:.6f}", f"{duration_s:.6f}", *rest) for onset_s, duration_s, *rest in sorted(events)]
    _write_tsv(path, ["onset", "duration", "trial_type", "frequency_hz"], rows)
    columns = {
        "trial_type": {"Description": "A train, its baseline or relaxation, the eyes, a stop, a gap or a note"},
        "frequency_hz": {"Description": "The flash rate of a train", "Units": "Hz"},
    }
    _write_json(path.with_suffix(".json"), columns)


def _train_cells(block: Block) -> tuple[str, str]:
    """A control has no `frequency_hz`, so that no reader takes it for a rate tested."""
    rate = f"{block.frequency_hz:g}"
    return (f"covered-lamp control at {rate} a second", _NONE) if block.is_covered else (f"photic {rate} Hz", rate)


def _write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def _write_tsv(path: Path, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = ("\t".join(map(_cell, row)) + "\n" for row in (head, *rows))
    path.write_text("".join(lines), encoding="utf-8", newline="")


def _cell(text: str) -> str:
    """BIDS tables have no quoting, and a spreadsheet must find no formula in them."""
    text = annotation_text(text).replace('"', "'")
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text or _NONE


def _acq_time(moment: datetime) -> str:
    """BIDS allows local time or UTC, but no offset."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z" if moment.tzinfo else moment.isoformat(timespec="seconds")
