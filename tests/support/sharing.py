"""Windows' sharing rules, on any system: a file that is held open cannot be replaced, renamed or deleted."""

import contextlib
import errno
import os
from pathlib import Path


def refusal(path, winerror):
    error = PermissionError(errno.EACCES, "Access is denied", str(path))
    error.winerror = winerror
    return error


class OtherProgram:
    """A viewer, a virus scanner or a sync client. Nor can a folder be renamed while it holds a file in it."""

    def __init__(self, monkeypatch):
        self._held, self._locked = set(), set()
        for name in ("replace", "rename", "unlink", "remove"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name)))
        read = Path.read_bytes
        monkeypatch.setattr(Path, "read_bytes", lambda path: self._require_readable(path) or read(path))

    def open(self, path, *, shares_reading=True):
        """A path that does not exist yet is held from the moment that it does."""
        self._held.add(Path(path))
        if not shares_reading:
            self._locked.add(Path(path))

    def close(self, path):
        self._held.discard(Path(path))
        self._locked.discard(Path(path))

    @contextlib.contextmanager
    def holding(self, path, **how):
        self.open(path, **how)
        yield
        self.close(path)

    def _require_readable(self, path):
        if path in self._locked:
            raise refusal(path, 32)

    def _guarded(self, call):
        def guarded(*paths, **options):
            for path, winerror in zip(paths, (32, 5), strict=False):
                if any(held.is_relative_to(path) and held.exists() for held in self._held.copy()):
                    raise refusal(path, winerror)
            return call(*paths, **options)

        return guarded
