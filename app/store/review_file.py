"""`review.json`. A damaged one does not stand in the way of its session, and none that is unread is overwritten."""

import os
from pathlib import Path

from pydantic import ValidationError

from ...protocols.errors import InputError
from .disk import stand_ins
from .disk.held_files import HeldOpenError, patiently
from .disk.safe_writing import keep_aside, kept_aside
from .schema import REVIEW_FILE, Review, needs_newer_photic

_NOT_APPLIED = "its exclusions, notes, PPR details, corrected subject and conclusion are not applied"


def read_review(folder: Path) -> Review:
    """Empty if it is damaged: see `review_warnings`. One of a newer format raises InputError."""
    return _read(folder / REVIEW_FILE) or Review()


def review_to_edit(folder: Path) -> Review:
    """Raises HeldOpenError while another program lets nobody read it: its decisions would be dropped."""
    return _read(folder / REVIEW_FILE, must_read=True) or Review()


def review_warnings(folder: Path) -> tuple[str, ...]:
    path = folder / REVIEW_FILE
    warnings = [f"A damaged review is kept as {kept.name}; {_NOT_APPLIED}." for kept in kept_aside(path)]
    if _read(path) is None:
        warnings.append(f"{REVIEW_FILE} is damaged or cannot be read; {_NOT_APPLIED}. Restore it, or review again.")
    return tuple(warnings)


def save_review(folder: Path, review: Review) -> None:
    path = folder / REVIEW_FILE
    stand_ins.tidy(path)
    if _read(path, must_read=True) is None:
        keep_aside(path, now_at=stand_ins.latest(path))
    stand_ins.save_text(path, review.model_dump_json(indent=1))


def _read(path: Path, *, must_read: bool = False) -> Review | None:
    """None if there is a file and it cannot be used."""
    path = stand_ins.latest(path)
    if not os.path.lexists(path):
        return Review()
    try:
        return Review.model_validate_json(patiently(path.read_bytes, path).removeprefix(b"\xef\xbb\xbf"))
    except HeldOpenError:
        if must_read:
            raise
        return None
    except OSError:
        return None
    except ValidationError as error:
        if needs_newer_photic(error):
            raise InputError(f"{path} has a later format, which needs a newer Photic.") from None
        return None
