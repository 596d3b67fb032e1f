"""What the analysis process does: it runs a `Worker` for its parent."""

import contextlib
import gc
import pickle
import threading
import traceback
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

import numpy as np

from ....drivers.channels import Channel
from ....drivers.files.recording import Recording, from_numbered
from ....dsp.arrays import Floats
from ...analysis.blocks.block import analyze_block
from ...analysis.results import BlockResult
from ...analysis.study import Block, Study, regular_flashes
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
    _warm_up()
    parent = _Parent(line)
    borrower = Borrower(parent.ask)
    with contextlib.suppress(EOFError, OSError):
        worker = Worker(tasks.recv(), on_result=parent.tell, on_error=parent.tell_of)
        with contextlib.closing(worker):
            while True:
                task = tasks.recv()
                worker.submit(replace(task, study=borrower.with_samples(task.study)))


def _warm_up() -> None:
    """Analyse a made-up train, so that the first real one does not pay for what is loaded on first use."""
    rate_hz, flash_hz, numbers = 256.0, 10.0, np.arange(2560)
    eeg = np.random.default_rng(0).normal(0, 5, (1, len(numbers)))
    eeg[0, 1024:2048] += 10 * np.sin(2 * np.pi * flash_hz * numbers[1024:2048] / rate_hz)
    recording = Recording("", rate_hz, len(numbers), (Channel("Oz", "uV"),), from_numbered(eeg, numbers, rate_hz)[0])
    block = Block(flash_hz, 4.0, 4.0, regular_flashes(4.0, 4.0, flash_hz), baseline_s=4.0, relaxation_s=1.0)
    analyze_block(Study(recording, {"Oz": 0}, (block,)), 1)
    gc.freeze()  # or a collection would look through all the libraries in the middle of a row
