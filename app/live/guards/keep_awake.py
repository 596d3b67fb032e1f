"""Keeping the computer and its screen awake during a session."""

import contextlib
import threading
from collections.abc import Callable, Iterator

FAILURE = "Photic cannot keep this computer awake. Turn off its sleep and screen lock for the session."


@contextlib.contextmanager
def keeping_awake(on_failure: Callable[[str], None]) -> Iterator[None]:
    """Neither entering nor leaving waits for the system. `on_failure` is called from another thread."""
    is_over = threading.Event()

    def keep_awake() -> None:
        try:
            from wakepy import keep  # loaded here, so that a session's start does not wait for it

            with keep.presenting(on_fail="error"):
                is_over.wait()
        except Exception:  # whatever the desktop's fault, the session matters more
            if not is_over.is_set():
                on_failure(FAILURE)

    threading.Thread(target=keep_awake, name="keep awake", daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
