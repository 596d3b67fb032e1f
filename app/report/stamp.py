"""A report bears a digest of what it was made from, so that one that is out of date is known as such."""

import hashlib
from importlib.metadata import version
from pathlib import Path

from ..store.folder import Session
from ..store.schema import EVENTS_FILE
from .letterhead import Letterhead


def stamp_of(session: Session, paper: str, appendix: bool, clinic: Letterhead) -> bytes | None:
    """A PDF comment. None for a session that is not as its folder has it."""
    if session.folder is None:
        return None
    texts = (version("photic"), paper, session.info.model_dump_json(), session.review.model_dump_json())
    look = (appendix, clinic.name, clinic.logo and clinic.logo.read_bytes())
    scan = (session.evidence.scanned, [(flag.onset_s, flag.end_s) for flag in session.evidence.flags])
    state = repr((texts, look, session.review_warnings, session.unreviewed.recording.n_samples, scan))
    digest = hashlib.sha256(state.encode() + (session.folder / EVENTS_FILE).read_bytes())
    return f"% Photic made this from {digest.hexdigest()}\n".encode()


def stamped(pdf: bytes, stamp: bytes | None) -> bytes:
    """The comment goes behind all that the file's table of offsets points to."""
    body, keyword, end = pdf.rpartition(b"startxref")
    return body + (stamp or b"") + keyword + end


def bears(path: Path, stamp: bytes | None) -> bool:
    try:
        return stamp is not None and stamp in path.read_bytes()
    except OSError:
        return False
