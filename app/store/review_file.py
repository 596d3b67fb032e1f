"""`review.json`. A damaged one does not stand in the way of its session, and none that is unread is overwritten."""

import os
from pathlib import Path

from pydantic import ValidationError

from ...protocols.errors import InputError
from .safe_writing import keep_aside, kept_aside, replace_text
from .schema import REVIEW_FILE, Review, needs_newer_photic

_NOT_APPLIED = "its exclusions, notes, PPR details, corrected subject and conclusion are not applied"


def read_review(folder: Path) -> Review:
    """Empty if it is damaged: see `review_warnings`. One of a newer format raises InputError."""
    return _read(folder / REVIEW_FILE) or Review()


def review_warnings(folder: Path) -> tuple[str, ...]:
    path = folder / REVIEW_FILE
    warnings = [f"A damaged review is kept as {kept.name}; {_NOT_APPLIED}." for kept in kept_aside(path)]
    if _read(path) is None:
        warnings.append(f"{REVIEW_FILE} is damaged or cannot be read; {_NOT_APPLIED}. Restore it, or review again.")
    return tuple(warnings)


def save_review(folder: Path, review: Review) -> None:
    path = folder / REVIEW_FILE
    if _read(path) is None:
        keep_aside(path)
    replace_text(path, review.model_dump_json(indent=1))


def _read(path: Path) -> Review | None:
    """None if there is a file and it cannot be used."""
    if not os.path.lexists(path):
        return Review()
    try:
        return Review.model_validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except OSError:
        return None
    except ValidationError as error:
        if needs_newer_photic(error):
            raise InputError(f"{path} has a later format, which needs a newer Photic.") from None
        return None
