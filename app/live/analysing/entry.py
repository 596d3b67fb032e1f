"""The analysis process's first steps, which must come before numpy loads."""

import contextlib
import ctypes
import os
import signal
import sys
from multiprocessing.connection import Connection

# A terminal sends these to all of Photic's processes. The parent alone decides what follows.
TERMINAL_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_NICENESS = 5
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


def main(tasks: Connection, line: Connection) -> None:
    for number in TERMINAL_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    _give_way()
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    sys.setswitchinterval(0.001)  # a row shares the interpreter with the full analysis
    from .serving import serve

    serve(tasks, line)
    os._exit(0)  # nobody waits for an analysis that is still under way


def _give_way() -> None:
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)
