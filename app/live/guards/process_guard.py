"""The interlocks that belong to the whole process: signals, and exceptions in any thread or slot."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

_SIGNALS = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "SIGHUP", "SIGBREAK": "Ctrl-Break"}


@contextlib.contextmanager
def guarding(on_signal: Callable[[str], None], on_error: Callable[[BaseException], None]) -> Iterator[None]:
    """Route signals and uncaught exceptions to these. Enter it from the main thread."""
    names = {getattr(signal, name): shown for name, shown in _SIGNALS.items() if hasattr(signal, name)}

    def handle(number: int, _: FrameType | None) -> None:
        on_signal(f"Stopped by {names[number]}.")

    handlers = {number: signal.signal(number, handle) for number in names}
    hooks = sys.excepthook, threading.excepthook
    sys.excepthook = lambda _, error, __: on_error(error)
    threading.excepthook = lambda failed: on_error(failed.exc_value or failed.exc_type())
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = hooks
        for number, handler in handlers.items():
            signal.signal(number, handler)
