"""Long work, off the window's thread, with progress and a way to cancel it."""

import re
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QProgressBar, QWidget

from ....drivers.errors import DeviceError
from ....protocols.errors import InputError
from .builders import STRETCH, button, label, message, row

_Result = TypeVar("_Result")
_Progress = Callable[[int, int], None]


class CancelledError(Exception):
    """Raised inside a cancelled job, by its progress callback."""

    pass


@dataclass(eq=False)
class _Job:
    title: str
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    cancellable: bool
    gives_way: bool
    cancelled: threading.Event = field(default_factory=threading.Event)


class Jobs(QWidget):
    """Runs jobs one after another, and shows the current one. Callbacks come on the window's thread."""

    _progressed = pyqtSignal(int, int)
    _ended = pyqtSignal(object, object, object)
    idle = pyqtSignal()
    told = pyqtSignal(str)  # a line for the status bar

    def __init__(self, parent: QWidget, *, shown: bool = True) -> None:
        super().__init__(parent)
        self._pool, self._shown = ThreadPoolExecutor(1, "job"), shown
        self._jobs: list[_Job] = []
        self._title, self._bar = label(), QProgressBar()
        self._bar.setFixedSize(180, 14)
        self._bar.setTextVisible(False)
        self.cancel_button = button("Cancel", self.cancel)
        self.setLayout(row(STRETCH, self._title, self._bar, self.cancel_button))
        self._progressed.connect(self._show_progress)
        self._ended.connect(self._finish)
        self.hide()

    @property
    def busy(self) -> bool:
        """Whether a job runs or waits; a cancelled one counts until it has ended."""
        return bool(self._jobs)

    def submit(
        self,
        title: str,
        work: Callable[[_Progress], _Result],
        done: Callable[[_Result], object] = lambda _: None,
        *,
        failed: Callable[[Exception], object] | None = None,
        cancellable: bool = True,
        gives_way: bool = False,
    ) -> None:
        """`work` runs on the queue's thread and must touch no widget; cancelling makes its progress callback raise.

        `failed` replaces the usual message. A job that `gives_way` is cancelled by `make_way`.
        """
        job = _Job(title, done=done, failed=failed, cancellable=cancellable, gives_way=gives_way)
        self._jobs.append(job)
        self._pool.submit(self._run, job, work)
        self._refresh()

    def cancel(self) -> bool:
        """Cancel every job that allows it, and say whether there was one."""
        return self._cancel(self._jobs)

    def make_way(self) -> bool:
        """Cancel the jobs that give way, and say whether there was one."""
        return self._cancel([job for job in self._jobs if job.gives_way])

    def _cancel(self, jobs: list[_Job]) -> bool:
        chosen = [job for job in jobs if job.cancellable]
        for job in chosen:
            job.cancelled.set()
        return bool(chosen)

    def _run(self, job: _Job, work: Callable[[_Progress], object]) -> None:
        def progress(done: int, total: int) -> None:
            if job.cancelled.is_set():
                raise CancelledError
            self._progressed.emit(int(1000 * done / max(total, 1)), 1000 if total else 0)

        try:
            progress(0, 0)
            self._ended.emit(job, work(progress), None)
        except Exception as error:
            self._ended.emit(job, None, error)

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.setRange(0, total)
        self._bar.setValue(done)

    def _finish(self, job: _Job, result: object, error: Exception | None) -> None:
        self._jobs.remove(job)
        if error is None and not job.cancelled.is_set():
            job.done(result)
        elif error and not isinstance(error, CancelledError):
            if job.failed:
                job.failed(error)
            if not isinstance(error, InputError | DeviceError | OSError):
                sys.excepthook(type(error), error, error.__traceback__)
            elif job.failed is None:
                message(self.window() or self, explain(error))
        self._refresh()
        if not self._jobs:
            self.idle.emit()

    def _refresh(self) -> None:
        self.setVisible(self._shown and self.busy)
        if self._jobs:
            self._title.setText(f"{self._jobs[0].title}…")
            self.cancel_button.setEnabled(self._jobs[0].cancellable)


def explain(error: BaseException) -> str:
    """The error in words for the window. Of an unexpected one only the type is shown."""
    if isinstance(error, OSError) and not isinstance(error, InputError):
        return f"{error.filename or 'A file'}: {error.strerror or error}. Check the place and its free space."
    if isinstance(error, InputError | DeviceError):
        return _without_options(str(error))
    return f"An internal error occurred ({type(error).__name__}). Your recordings are unharmed."


def _without_options(text: str) -> str:
    """A window has fields where the command line has options, so the sentences that name those are left out."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", text)
    return " ".join([sentences[0], *(sentence for sentence in sentences[1:] if " --" not in sentence)])
