"""What the analysis process does: it runs a `Worker` for its parent."""

import contextlib
import gc
import pickle
import threading
import traceback
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

from ....dsp.arrays import Floats
from ...analysis.results import BlockResult
from .borrowing import Borrower, Request
from .worker import Worker


@dataclass(frozen=True)
class Failure:
    """An exception on its way to the parent. Its traceback can go only as text."""

    error: BaseException
    where: str


class _Parent:
    """Any thread may speak to it."""

    def __init__(self, line: Connection) -> None:
        self._line, self._lock = line, threading.Lock()

    def tell(self, message: BlockResult | Failure) -> None:
        with self._lock:
            self._line.send(message)

    def tell_of(self, error: BaseException) -> None:
        where = "".join(traceback.format_tb(error.__traceback__))
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:
            error, where = RuntimeError(), f"{where}{type(error).__name__}"
        with contextlib.suppress(OSError):  # the parent has gone
            self.tell(Failure(error, where))

    def ask(self, request: Request) -> Floats:
        with self._lock:
            self._line.send(request)
            answer = self._line.recv()
        if isinstance(answer, Exception):
            raise answer
        return answer


def serve(tasks: Connection, line: Connection) -> None:
    """Until the parent closes `tasks` or dies. The first thing to come on it is the results so far."""
    gc.freeze()  # or a collection would look through all the libraries in the middle of a row
    parent = _Parent(line)
    borrower = Borrower(parent.ask)
    with contextlib.suppress(EOFError, OSError):
        worker = Worker(tasks.recv(), on_result=parent.tell, on_error=parent.tell_of)
        with contextlib.closing(worker):
            while True:
                task = tasks.recv()
                worker.submit(replace(task, study=borrower.with_samples(task.study)))
