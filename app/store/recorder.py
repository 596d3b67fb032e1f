"""Writing a session folder as the session goes."""

import contextlib
import os
import shutil
import tempfile
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...drivers.channels import Channel
from ...drivers.errors import DeviceError
from ...drivers.files.appender import BdfAppender, bdf_header, open_private
from ...drivers.files.recording import Annotation, Recording
from ...dsp.arrays import Floats
from ...protocols.errors import InputError
from . import events, own_annotations
from .disk import stand_ins
from .disk.folder_lock import FolderLock
from .disk.locations import remember_session
from .disk.safe_writing import filling, rename, replace_text, replacing, require_unused, sync_folder
from .event_log import Ledger
from .event_marks import annotations_of, flashes_of
from .events import Event, Outcome
from .schema import EEG_FILE, EVENTS_FILE, FLASH_CHANNEL, INFO_FILE, REVIEW_FILE, SessionInfo
from .writer import Order, Writer

SPARE_BYTES = 50_000_000
MAX_WAITING_BYTES = 256_000_000
_FLASH_REPORT_S = 0.1  # a record waits this long for reports of the flashes within it


class UnsavedError(DeviceError):
    """The end of a session is only in its Recorder's memory: see `retry` and `save_elsewhere`."""

    def __init__(self, folder: Path, unsaved_s: float, cause: str | None = None) -> None:
        what = f"The last {unsaved_s:.0f} s of EEG are" if unsaved_s >= 1 else "The end of the session is"
        why = f" ({cause})" if cause else ""
        super().__init__(f"{what} not saved: writing to {folder} failed{why}. Free some space or choose another place.")


def require_space(folder: Path, n_channels: int, rate_hz: float, duration_s: float) -> None:
    needed = SPARE_BYTES + duration_s * (3 * (n_channels + 1) * rate_hz + 2000)
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if (free := shutil.disk_usage(existing).free) < needed:
        raise InputError(
            f"{existing} has {free / 1e6:.0f} MB free and the session needs {needed / 1e6:.0f} MB. "
            "Free some space or choose another folder."
        )


class Recorder:
    """A failed write sets `fault` and loses nothing: the data waits in memory and is tried again.

    Adding samples and events touches no file.
    """

    def __init__(self, folder: Path, info: SessionInfo, channels: Sequence[Channel], rate_hz: float) -> None:
        self.folder, self.info, self.ledger = folder, info, Ledger()
        self._channels = (*channels, Channel(FLASH_CHANNEL, "", auxiliary=True, full_scale=16))
        try:
            self._eeg = self._create(rate_hz)
        except FileExistsError:
            raise InputError(f"Another run is writing {folder}. Choose another folder.") from None
        except OSError as error:
            raise InputError(f"{folder} cannot be written ({error.strerror}). Choose another folder.") from error
        self._lock = FolderLock(folder)
        self._log = open_private(folder / EVENTS_FILE, os.O_WRONLY | os.O_APPEND)
        self.rate_hz = self._eeg.rate_hz
        self._lines = bytearray()  # the whole log
        self._n_logged = 0  # how many of its bytes the file has
        self._outcome: Outcome | None = None
        self._flash_samples: deque[int] = deque()
        self._last = np.zeros((len(channels), 1))
        self._writer = Writer(self._write, self._sync)
        if info.simulated:
            self.annotate(Annotation(0.0, 0.0, own_annotations.SIMULATED))
        for annotation in own_annotations.analysis(info.settings.analysis):
            self.annotate(annotation)

    def _create(self, rate_hz: float) -> BdfAppender:
        """A new folder is filled under another name, so that it never exists half made."""
        require_unused(self.folder)
        self.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        staging = self.folder
        if not self.folder.exists():
            staging = Path(tempfile.mkdtemp(prefix=".partial-", dir=self.folder.parent))
        try:
            open_private(staging / EVENTS_FILE, os.O_WRONLY | os.O_CREAT | os.O_EXCL).close()  # the claim
            with contextlib.suppress(OSError):  # not every file system has permissions
                staging.chmod(0o700)
            eeg = BdfAppender(staging / EEG_FILE, bdf_header(self._channels, rate_hz, self.info.started))
            eeg.close()
            replace_text(staging / INFO_FILE, self.info.model_dump_json(indent=1))
            if staging != self.folder:
                rename(staging, self.folder)  # no file in it is open, or Windows would refuse
        except OSError:
            if staging != self.folder:
                shutil.rmtree(staging, ignore_errors=True)
                require_unused(self.folder)
            raise
        sync_folder(self.folder.parent)
        eeg.reopen(self.folder / EEG_FILE)
        return eeg

    @property
    def n_samples(self) -> int:
        return self._eeg.n_samples

    @property
    def fault(self) -> str | None:
        if error := self._writer.write_error or self._writer.sync_error:
            return f"Writing to disk failed ({error.strerror}). Free some space; until then the EEG is only in memory."
        if self._writer.is_stalled:
            return "The disk has stopped answering."
        return None

    @property
    def unsaved_s(self) -> float:
        """The EEG that is only in memory. It is 0 when all is on disk, and one sample's time if only the log waits."""
        is_behind = self._n_logged < len(self._lines) or self._writer.write_error is not None
        return max(self._eeg.n_unwritten, is_behind) / self.rate_hz

    @property
    def is_overflowing(self) -> bool:
        return self._eeg.waiting_bytes > MAX_WAITING_BYTES

    def recording(self) -> Recording:
        """Everything so far. Any thread may read it."""
        n_samples = self.n_samples  # first: a gap is logged before its samples are added
        gaps, joins = tuple(self.ledger.gaps), tuple(self.ledger.joins)
        return Recording(EEG_FILE, self.rate_hz, n_samples, self._channels, self._eeg.fetch, gaps=gaps, joins=joins)

    def add_samples(self, samples: Floats) -> None:
        """(channels, n) in the channels' units, without the flash channel."""
        start, stop = self.n_samples, self.n_samples + samples.shape[1]
        flashes = np.zeros((1, stop - start))
        while self._flash_samples and self._flash_samples[0] < stop:
            if (sample := self._flash_samples.popleft()) >= start:
                flashes[0, sample - start] = 1
        self._eeg.append(np.concatenate([samples, flashes]))
        self._last = samples[:, -1:]

    def add_gap(self, n: int) -> None:
        """Keep the time axis true. The last values are held, which other programs' filters bear best."""
        self.log(events.SamplesLost(t=self.n_samples / self.rate_hz, duration_s=n / self.rate_hz))
        start = self.n_samples
        self._eeg.hold(np.concatenate([self._last, [[0]]]), n)
        while self._flash_samples and self._flash_samples[0] < start + n:
            if (sample := self._flash_samples.popleft()) >= start:
                self._eeg.set_last_channel(sample, 1)

    @property
    def per_record(self) -> int:
        return self._eeg.per_record

    def skip_to(self, sample: int) -> None:
        """For a copy: leave a gap's records out of the file. Both ends are multiples of `per_record`."""
        self._writer.give(Order(n_log_bytes=len(self._lines), n_samples=self.n_samples), wait=True)
        if self._writer.write_error:
            raise self._writer.write_error
        self._eeg.skip((sample - self.n_samples) // self.per_record)

    def add_join(self, from_s: float, to_s: float) -> None:
        """Time of unknown length was lost between these times, which are equal where its place is known."""
        self.log(events.TimeJoined(t=from_s, duration_s=to_s - from_s))

    def log(self, event: Event) -> None:
        """Add it to the log, the ledger, and the annotations and flash channel of the EEG file."""
        n_blocks = len(self.ledger.blocks)
        self.ledger.apply(event)
        self._lines += event.line()
        for annotation in annotations_of(event, self.ledger):
            self.annotate(annotation)
        for block in self.ledger.blocks[n_blocks:]:
            self.annotate(own_annotations.relaxation(block))
        for flash_s in flashes_of(event):
            for sample in own_annotations.flash_samples(flash_s, self.rate_hz):
                if sample < self.n_samples:
                    self._eeg.set_last_channel(sample, 1)
                else:
                    self._flash_samples.append(sample)

    def annotate(self, annotation: Annotation) -> None:
        self._eeg.annotate(annotation)

    def flush(self, *, wait: bool = True) -> None:
        """Write what is ready; without `wait`, leave that to another thread. It never raises: see `fault`."""
        ready = max(0, self.n_samples - round(_FLASH_REPORT_S * self.rate_hz))
        order = Order(n_log_bytes=len(self._lines), n_samples=ready - ready % self._eeg.per_record)
        self._writer.give(order, wait=wait)

    def close(self, outcome: Outcome) -> None:
        """Write all that is left. If the disk refuses, `unsaved_s` says so and the folder reads as interrupted."""
        if self._outcome is not None:
            return
        end_s = self.n_samples / self.rate_hz
        self.log(events.BlockEnded(t=end_s))
        if clipped := self._eeg.n_clipped:
            where = ", ".join(self._eeg.clipped_labels)
            text = f"{clipped} values in {where} lay beyond the file's range and were clipped."
            self.log(events.Warned(t=end_s, text=text))
        self._outcome = outcome
        with self._lock:
            self._writer.stop()
            self.flush()
            self._finish()

    def retry(self) -> None:
        """Write what waits into the session's folder. Raises UnsavedError if the disk still refuses."""
        if self._outcome is None:
            self.flush()
        elif self.unsaved_s:
            self._finish()
        if error := self._writer.write_error:
            raise UnsavedError(self.folder, self.unsaved_s, error.strerror) from error

    def save_elsewhere(self, folder: Path) -> Path:
        """After `close`: write the whole session into a new or empty folder, which becomes `folder`.

        The first folder is left as it is. After an InputError or UnsavedError nothing has changed; try again.
        """
        ending = self._ending()
        if warning := remember_session(folder, self.info.subject.code, simulated=self.info.simulated):
            ending.insert(0, events.Warned(t=self.n_samples / self.rate_hz, text=warning))
        lines = bytes(self._lines) + b"".join(event.line() for event in ending)
        try:
            with filling(folder) as staging:
                eeg = self._eeg.finished_copy(staging / EEG_FILE)
                with replacing(staging / EVENTS_FILE) as temporary:
                    temporary.write_bytes(lines)
                replace_text(staging / INFO_FILE, self.info.model_dump_json(indent=1))
                if (review := stand_ins.latest(self.folder / REVIEW_FILE)).is_file():
                    shutil.copyfile(review, staging / REVIEW_FILE)
        except OSError as error:
            raise UnsavedError(folder, self.unsaved_s, error.strerror) from error
        eeg.path = folder / EEG_FILE
        self.folder, self._eeg = folder, eeg
        for event in ending:
            self.log(event)
        self._n_logged, self._writer.write_error, self._writer.sync_error = len(lines), None, None
        return folder

    def _ending(self) -> list[Event]:
        """The log's last line, unless it has it. It may be written only once the EEG is whole."""
        if self._outcome is None:
            raise RuntimeError("The recorder is still open.")
        return [] if self.ledger.end else [events.SessionEnded(t=self.n_samples / self.rate_hz, text=self._outcome)]

    def _finish(self) -> None:
        try:
            if self._log.closed:
                self._eeg.reopen(self.folder / EEG_FILE)
                self._log = open_private(self.folder / EVENTS_FILE, os.O_WRONLY | os.O_APPEND)
            self._eeg.finish()
            self._eeg.sync()
            for event in self._ending():
                self.log(event)
            self._write_log(len(self._lines))
            os.fsync(self._log.fileno())
            self._writer.write_error = self._writer.sync_error = None
        except OSError as error:
            self._writer.write_error = error
        for file in (self._eeg, self._log):
            try:
                file.close()
            except OSError as error:  # a network share may report a full disk only now
                self._writer.write_error = error

    def _write(self, order: Order) -> None:
        self._write_log(order.n_log_bytes)
        self._eeg.flush(order.n_samples)

    def _write_log(self, n_bytes: int) -> None:
        while self._n_logged < n_bytes:
            self._n_logged += self._log.write(self._lines[self._n_logged : n_bytes])

    def _sync(self) -> None:
        os.fsync(self._log.fileno())
        self._eeg.sync()
