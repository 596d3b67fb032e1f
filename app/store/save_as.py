"""Writing a session folder for a session that is open, whether imported or recorded."""

import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...drivers.channels import MICROVOLTS, Channel
from ...drivers.errors import DeviceError
from ...drivers.files.recording import Recording
from ...dsp.arrays import Floats
from ..analysis.derivations import set_aside
from ..analysis.pipeline import OnProgress, no_progress
from ..analysis.study import Study
from .disk import stand_ins
from .disk.locations import remember_session
from .disk.safe_writing import kept_aside, replacing, require_unused
from .events import (
    BlockImported,
    Event,
    EvidenceImported,
    EyesChanged,
    Noted,
    PprMarked,
    SamplesLost,
    Stopped,
    TimeJoined,
)
from .folder import Session, open_session
from .long_gaps import kept_samples
from .recorder import Recorder, require_space
from .review_file import save_review
from .scan_file import save_scan
from .schema import EEG_FILE, EVENTS_FILE, FLASH_CHANNEL, INFO_FILE, REVIEW_FILE, Exclusion, Review, SessionInfo

_STRETCH_VALUES = 1_000_000
_LARGEST_STORED = 2**23 - 1  # in a channel's own unit
_UV_PER_UNIT = {MICROVOLTS: 1.0, "mV": 1e3, "V": 1e6}


def save_as(session: Session, folder: Path, progress: OnProgress = no_progress) -> Session:
    """Write the session into a new or empty folder, and return it as opened from there."""
    require_unused(folder)
    session.require_harmless(folder)
    if session.read_from:
        session = _without_flash_channel(session)
    recording = session.unreviewed.recording
    kept_s = sum(map(len, kept_samples(recording))) / recording.rate_hz
    require_space(folder, len(recording.channels), recording.rate_hz, kept_s)
    review, existed = session.review, folder.exists()
    if session.folder:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        review_file = session.folder / REVIEW_FILE  # a damaged one goes along, and so does its warning
        reviews = [review_file, *kept_aside(review_file)]
        names = [path.name for path in reviews if os.access(stand_ins.latest(path), os.R_OK)]
        for name in (EEG_FILE, EVENTS_FILE, *names, INFO_FILE):
            with replacing(folder / name) as temporary:
                shutil.copyfile(stand_ins.latest(session.folder / name), temporary)
    else:
        peaks = _peaks(recording, progress)
        channels = _stored_channels(session.unreviewed, peaks)
        recorder = Recorder(folder, _stored_info(session.info, channels, peaks), channels, recording.rate_hz)
        try:
            _write(session, recorder, channels, progress)
            if session.log:  # whole, and with its own end or none
                with replacing(folder / EVENTS_FILE) as temporary:
                    temporary.write_bytes(b"".join(event.line() for event in session.log))
        except BaseException:  # half a copy is of no use, and the original is untouched
            recorder.close("aborted")
            shutil.rmtree(folder, ignore_errors=True)
            if existed:
                folder.mkdir(exist_ok=True)
            raise
        marked = [
            Exclusion(from_s=a, to_s=b, reason="Marked as bad in the file.") for a, b in session.unreviewed.excluded
        ]
        review = review.model_copy(update={"excluded_stretches": (*marked, *review.excluded_stretches)})
    save_scan(folder, session.evidence)
    if review != Review():
        save_review(folder, review)
    saved = open_session(folder)
    if warning := remember_session(folder, saved.subject.code, simulated=saved.info.simulated):
        return replace(saved, review_warnings=(*saved.review_warnings, warning))
    return saved


def _without_flash_channel(session: Session) -> Session:
    """A session's last channel shows its flashes, and the recorder writes that anew."""
    study = session.unreviewed
    *channels, last = study.recording.channels
    if last.label != FLASH_CHANNEL or len(channels) in (study.sync_channel, *study.sites.values()):
        return session
    settings = session.info.settings.model_copy(update={"kinds": session.info.settings.kinds[:-1]})
    return replace(
        session,
        info=session.info.model_copy(update={"settings": settings}),
        unreviewed=replace(study, recording=replace(study.recording, channels=tuple(channels))),
    )


def _stretches(recording: Recording, per_record: int = 1) -> Iterator[tuple[int, Floats]]:
    """The samples to keep, each stretch with the number of its first."""
    step = max(1, _STRETCH_VALUES // len(recording.channels))
    for kept in kept_samples(recording, per_record):
        for start in kept[::step]:
            yield start, recording.read(range(len(recording.channels)), start, min(start + step, kept.stop))


def _peaks(recording: Recording, progress: OnProgress) -> list[float]:
    """A first pass finds each channel's range, so that the copy loses no resolution."""
    peaks = np.zeros(len(recording.channels))
    for start, samples in _stretches(recording):
        peaks = np.fmax(peaks, np.fmax.reduce(np.abs(samples), axis=1))
        progress(start + samples.shape[1], 2 * recording.n_samples)
    return peaks.tolist()


def _stored_channels(study: Study, peaks: Sequence[float]) -> list[Channel]:
    """Voltages are in µV, or in the first larger unit in which the file can hold them."""
    used = {study.recording.channels[number].label for number in study.sites.values()}
    channels = []
    for number, (channel, peak) in enumerate(zip(study.recording.channels, peaks, strict=True)):
        label, unit = channel.label, channel.unit
        if label.lower() == FLASH_CHANNEL.lower():
            label = f"{label} in file"
        elif label in used and number not in study.sites.values():
            label = set_aside(label, number)
        if channel.uv_per_unit:
            unit = next((unit for unit, size in _UV_PER_UNIT.items() if peak / size <= _LARGEST_STORED), "V")
        full_scale = 1.1 * peak / _UV_PER_UNIT.get(unit, 1.0) or 1.0
        channels.append(replace(channel, label=label, unit=unit, full_scale=full_scale))
    return channels


def _stored_info(info: SessionInfo, channels: Sequence[Channel], peaks: Sequence[float]) -> SessionInfo:
    clipped = [
        f"{channel.label} goes beyond ±{_LARGEST_STORED:,}, and is clipped in this session. Keep the original file."
        for channel, peak in zip(channels, peaks, strict=True)
        if peak / (channel.uv_per_unit or 1.0) > _LARGEST_STORED
    ]
    settings = info.settings.model_copy(update={"labels": tuple(channel.label for channel in channels)})
    return info.model_copy(update={"settings": settings, "warnings": (*info.warnings, *clipped)})


def _events(session: Session) -> Iterator[Event]:
    """Those that give the EEG file its annotations and flashes. Of an outside recording they are the whole log."""
    study, evidence = session.unreviewed, session.evidence
    yield from (BlockImported(t=block.onset_s, block=block) for block in study.blocks)
    yield from (EyesChanged(t=time_s, text=state) for time_s, state in study.eyes)
    yield from (SamplesLost(t=from_s, duration_s=to_s - from_s) for from_s, to_s in study.recording.gaps)
    yield from (TimeJoined(t=from_s, duration_s=to_s - from_s) for from_s, to_s in study.recording.joins)
    yield from session.file_annotations
    yield from (event for event in session.log if isinstance(event, Noted | Stopped | PprMarked))
    if evidence.marks or evidence.plans or evidence.dismissed_s or evidence.confirmed_s or study.course.watch:
        yield EvidenceImported(t=0, evidence=evidence, watch=study.course.watch)


def _write(session: Session, recorder: Recorder, channels: Sequence[Channel], progress: OnProgress) -> None:
    uv_per_unit = np.array([channel.uv_per_unit or 1.0 for channel in channels])[:, None]
    recording = session.unreviewed.recording
    for event in _events(session):
        recorder.log(event)
    for note in session.file_notes:
        if 0 <= note.onset_s < recording.duration_s:
            recorder.annotate(note)
    for start, samples in _stretches(recording, recorder.per_record):
        if start > recorder.n_samples:
            recorder.skip_to(start)
        recorder.add_samples(samples / uv_per_unit)
        recorder.flush()
        if recorder.is_overflowing:
            break
        progress(recording.n_samples + recorder.n_samples, 2 * recording.n_samples)
    recorder.close("complete")
    if recorder.fault:
        raise DeviceError(f"{recorder.folder} could not be written. Free some space and try again.")
