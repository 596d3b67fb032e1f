"""Windows lets nobody replace, rename or delete a file that another program has open."""

import errno
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ....protocols.errors import InputError

_HELD_WINERRORS = (5, 32, 33)  # access denied, sharing violation, lock violation
_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.3)  # a virus scanner soon lets go; a viewer does not
_Result = TypeVar("_Result")


class HeldOpenError(PermissionError, InputError):
    """Windows gives the same error for a file that is marked read-only."""

    def __init__(self, path: Path) -> None:
        super().__init__(errno.EACCES, "open in another program, or read-only", str(path))

    def __str__(self) -> str:
        return f"{self.filename} is {self.strerror}. Close it there and try again."


def patiently(action: Callable[[], _Result], path: Path) -> _Result:
    """Try for most of a second while `path` is held, then raise HeldOpenError."""
    pauses_s = list(_PAUSES_S)
    while True:
        try:
            return action()
        except PermissionError as error:
            # `open` goes through the C runtime, which drops Windows' own code.
            if os.name != "nt" and getattr(error, "winerror", None) not in _HELD_WINERRORS:
                raise
            if not pauses_s:
                raise HeldOpenError(path) from error
        time.sleep(pauses_s.pop(0))
