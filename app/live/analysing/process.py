"""A `Worker` in a process of its own, so that the analysis shares no interpreter with a stop."""

import contextlib
import multiprocessing
import queue
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import cast

from ....drivers.files.recording import Fetch
from ....dsp.arrays import Floats
from ...analysis.results import BlockResult
from . import entry
from .borrowing import Request, without_samples
from .serving import Failure
from .worker import Task

_EXIT_S = 2.0  # it has at most a file to finish


class AnalysisEndedError(Exception):
    """The analysis process went away without being asked to."""


class WorkerProcess:
    """Only `close` waits. One thread starts the process and sends it tasks; another listens and lends it samples.

    The process ends when the pipe of its tasks closes, which the system sees to however its parent dies.
    """

    def __init__(self, results: dict[int, BlockResult], *, on_error: Callable[[BaseException], None]) -> None:
        self.has_failed = False
        self._results, self._on_error = results, on_error
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._fetch: Fetch | None = None
        self._process: BaseProcess | None = None
        self._is_closed = False
        self._started = threading.Event()
        self._thread = threading.Thread(target=self._run, name="analysis-listener", daemon=True)
        self._thread.start()

    def submit(self, task: Task) -> None:
        self._fetch = task.study.recording.fetch
        self._tasks.put(task)

    def close(self) -> None:
        """Drop what is not done. Once this returns, the process is gone."""
        self._is_closed = True
        self._tasks.put(None)
        self._started.wait()
        if self._fetch:  # or it has had no task, and may still be loading
            self._thread.join(_EXIT_S)
        if self._process:
            self._process.kill()
        self._thread.join()

    def _run(self) -> None:
        try:
            with self._start() as line:
                self._listen(line)
        except Exception as error:
            self.has_failed = True
            if not self._is_closed:
                # An OSError here is no fault of the disk's, which is what it would be taken for.
                self._on_error(AnalysisEndedError() if isinstance(error, EOFError | OSError) else error)
        finally:
            self._started.set()
            self._tasks.put(None)
            if self._process:
                self._process.kill()
                self._process.join()

    def _start(self) -> Connection:
        context = multiprocessing.get_context("spawn")
        their_tasks, tasks = context.Pipe(duplex=False)
        their_line, line = context.Pipe()
        process = context.Process(target=entry.main, args=(their_tasks, their_line), name="analysis", daemon=True)
        if sys.platform != "win32":  # it inherits this thread's mask, which covers it until it can ignore them
            resource_tracker.ensure_running()  # first, since its start clears the mask
            signal.pthread_sigmask(signal.SIG_BLOCK, entry.TERMINAL_SIGNALS)
        with their_tasks, their_line:
            process.start()
        self._process = process
        self._started.set()
        threading.Thread(target=self._send, args=(tasks,), name="analysis-sender", daemon=True).start()
        return cast(Connection, line)  # Windows has a class of its own

    def _send(self, tasks: Connection) -> None:
        """However this ends, the pipe closes and the process with it, which the listener reports."""
        with tasks, contextlib.suppress(OSError):
            tasks.send(self._results.copy())
            while task := self._tasks.get():
                tasks.send(replace(task, study=without_samples(task.study)))

    def _listen(self, line: Connection) -> None:
        while True:
            match line.recv():
                case Request() as request:
                    line.send(self._lend(request))
                case BlockResult() as result:
                    self._results[result.number] = result
                case Failure(error, where) if not self._is_closed:
                    error.add_note(where)
                    self._on_error(error)

    def _lend(self, request: Request) -> Floats | Exception:
        assert self._fetch is not None  # only a task asks
        try:
            return self._fetch(request.picks, request.start, request.stop)
        except Exception as error:
            return error
