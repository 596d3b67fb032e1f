"""Writing a session folder for a session that is open, whether imported or recorded."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...drivers.channels import MICROVOLTS, Channel
from ...drivers.errors import DeviceError
from ...drivers.files.recording import Recording
from ...dsp.arrays import Floats
from ..analysis.pipeline import OnProgress, no_progress
from .events import BlockImported, EyesChanged, SamplesLost
from .folder import Session, open_session
from .recorder import Recorder, require_space
from .review_file import save_review
from .safe_writing import kept_aside, replacing, require_unused
from .schema import EEG_FILE, EVENTS_FILE, FLASH_CHANNEL, INFO_FILE, REVIEW_FILE, Exclusion, Review

_STRETCH_VALUES = 1_000_000


def save_as(session: Session, folder: Path, progress: OnProgress = no_progress) -> Session:
    """Write the session into a new or empty folder, and return it as opened from there."""
    require_unused(folder)
    session.require_harmless(folder)
    recording = session.unreviewed.recording
    require_space(folder, len(recording.channels), recording.rate_hz, recording.duration_s)
    review, existed = session.review, folder.exists()
    if session.folder:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        review_file = session.folder / REVIEW_FILE  # a damaged one goes along, and so does its warning
        reviews = [path.name for path in (review_file, *kept_aside(review_file)) if os.access(path, os.R_OK)]
        for name in (EEG_FILE, EVENTS_FILE, *reviews, INFO_FILE):
            with replacing(folder / name) as temporary:
                shutil.copyfile(session.folder / name, temporary)
    else:
        recorder = _recorder(session, folder, progress)
        try:
            _write(session, recorder, progress)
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
    if review != Review():
        save_review(folder, review)
    return open_session(folder)


def stretches(recording: Recording) -> Iterator[Floats]:
    step = max(1, _STRETCH_VALUES // len(recording.channels))
    for start in range(0, recording.n_samples, step):
        yield recording.read(range(len(recording.channels)), start, start + step)


def _recorder(session: Session, folder: Path, progress: OnProgress) -> Recorder:
    """A first pass finds each channel's range, so that the copy loses no resolution."""
    recording = session.unreviewed.recording
    peaks, done = np.zeros(len(recording.channels)), 0
    for samples in stretches(recording):
        peaks = np.fmax(peaks, np.fmax.reduce(np.abs(samples), axis=1))
        progress(done := done + samples.shape[1], 2 * recording.n_samples)
    channels = [_stored(channel, peak) for channel, peak in zip(recording.channels, peaks.tolist(), strict=True)]
    settings = session.info.settings.model_copy(update={"labels": tuple(channel.label for channel in channels)})
    return Recorder(folder, session.info.model_copy(update={"settings": settings}), channels, recording.rate_hz)


def _stored(channel: Channel, peak: float) -> Channel:
    label = f"{channel.label} in file" if channel.label.lower() == FLASH_CHANNEL.lower() else channel.label
    return replace(
        channel, label=label, unit=MICROVOLTS if channel.uv_per_unit else channel.unit, full_scale=1.1 * peak or 1.0
    )


def _write(session: Session, recorder: Recorder, progress: OnProgress) -> None:
    study = session.unreviewed
    recording = study.recording
    for block in study.blocks:
        recorder.log(BlockImported(t=block.onset_s, block=block))
    for time_s, state in study.eyes:
        recorder.log(EyesChanged(t=time_s, text=state))
    for from_s, to_s in recording.gaps:
        recorder.log(SamplesLost(t=from_s, duration_s=to_s - from_s))
    for annotation in session.file_annotations:
        recorder.log(annotation)
    for note in session.file_notes:
        if 0 <= note.onset_s < recording.duration_s:
            recorder.annotate(note)
    for samples in stretches(recording):
        recorder.add_samples(samples)
        recorder.flush()
        if recorder.is_overflowing:
            break
        progress(recording.n_samples + recorder.n_samples, 2 * recording.n_samples)
    recorder.close("complete")
    if recorder.fault:
        raise DeviceError(f"{recorder.folder} could not be written. Free some space and try again.")
