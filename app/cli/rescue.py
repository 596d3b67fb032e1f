"""Finding a place for a session whose disk refused its end, when there is no window to ask in."""

import contextlib
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...drivers.errors import DeviceError
from ...protocols.errors import InputError
from ..store.disk.locations import new_session_folder
from ..store.recorder import Recorder, UnsavedError
from . import common

_GIVE_UP = "discard"


def rescue(recorder: Recorder) -> Path:
    """The folder with the whole session. If there is none, a DeviceError says what is lost."""
    first = recorder.folder
    with contextlib.suppress(KeyboardInterrupt, EOFError):
        _save_anywhere(recorder)
    if unsaved_s := recorder.unsaved_s:
        lost = f"The last {unsaved_s:.0f} s of EEG are" if unsaved_s >= 1 else "The end of the session is"
        raise DeviceError(f"{lost} lost, since no disk took the session. What was written before is in {first}.")
    common.tell(f"The whole session is in {recorder.folder}.")
    if recorder.folder != first:
        common.tell(f"{first} holds only its beginning.")
    return recorder.folder


def _save_anywhere(recorder: Recorder) -> None:
    if _succeeds(recorder.retry) or _succeeds(lambda: _save_in_own(recorder, new_session_folder("rescued"))):
        return
    if _succeeds(lambda: _save_in_own(recorder, Path(tempfile.mkdtemp(prefix="photic-rescued-")))):
        common.warn(["The system may empty its temporary folder. Move the session to a safe place."])
        return
    while recorder.unsaved_s and sys.stdin and sys.stdin.isatty():
        common.tell(f"Type a new folder on another disk, or free some space and press Enter, or type {_GIVE_UP}:")
        answer = input().strip().strip("\"'")
        if answer.lower() == _GIVE_UP:
            return
        _succeeds(lambda place=answer: recorder.save_elsewhere(Path(place).expanduser()) if place else recorder.retry())


def _save_in_own(recorder: Recorder, folder: Path) -> None:
    """A folder that Photic chose is removed again if it stays empty."""
    try:
        recorder.save_elsewhere(folder)
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()


def _succeeds(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except (UnsavedError, InputError, OSError, ValueError, RuntimeError) as error:  # the last two: no possible path
        common.tell(str(error))
        return False
    return True
