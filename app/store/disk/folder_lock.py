"""A session's folder has one writer at a time. The system's lock ends with its process and leaves no file."""

import contextlib
import errno
import os
import sys
import time
from pathlib import Path
from typing import Self

from ....protocols.errors import InputError
from ..schema import EVENTS_FILE

_TRIES, _PAUSE_S = 20, 0.02  # a look at the lock, or a review being saved, is over by then

if sys.platform == "win32":
    import msvcrt

    _FAR_BYTE = 2**31 - 2  # a locked byte cannot be read, so it lies beyond the end of any log

    def _open(folder: Path) -> int:
        handle = os.open(folder / EVENTS_FILE, os.O_RDONLY)
        os.lseek(handle, _FAR_BYTE, os.SEEK_SET)
        return handle

    def _lock(handle: int) -> None:
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)

    def _unlock(handle: int) -> None:
        msvcrt.locking(handle, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _open(folder: Path) -> int:
        """Not the log: on an SMB share a file's lock would bar the recorder's own writing."""
        return os.open(folder, os.O_RDONLY)

    def _lock(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _unlock(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_UN)


class FolderInUseError(InputError):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            f"{folder} is being recorded or saved by another window, so it can be read but not changed. "
            "Try again once that has ended."
        )


class FolderLock:
    """Held until `release`, also against this process. A disk that has no locks is used without one."""

    def __init__(self, folder: Path) -> None:
        self._handle: int | None = None
        with contextlib.suppress(OSError):
            self._handle = _open(folder)
        for _ in range(_TRIES):
            if self._handle is None or _takes(self._handle):
                return
            time.sleep(_PAUSE_S)
        self.release()
        raise FolderInUseError(folder)

    def release(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            with contextlib.suppress(OSError):
                _unlock(handle)
            os.close(handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()


def is_in_use(folder: Path) -> bool:
    try:
        FolderLock(folder).release()
    except FolderInUseError:
        return True
    return False


def _takes(handle: int) -> bool:
    try:
        _lock(handle)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
