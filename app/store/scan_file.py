"""`scan.json`: the flags that were found afterwards. With it a review keeps its flags, and no scan is run twice."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from ...drivers.files.recording import Span
from ..analysis.course import Discharge, Flag
from ..analysis.photosensitivity import Evidence
from .disk import stand_ins
from .schema import RESULTS_FILE, SCAN_FILE, Review


class StoredScan(BaseModel, frozen=True):
    format: Literal[1] = 1
    flags: tuple[Flag, ...] = ()
    spans_s: tuple[Span, ...] = ()  # what need not be scanned again


class _Course(BaseModel):
    discharges: list[Discharge] = []


class _Results(BaseModel):
    session: _Course


def read_scan(folder: Path) -> StoredScan | None:
    """None if there is none that can be used; the EEG can be scanned again."""
    try:
        return StoredScan.model_validate_json(stand_ins.latest(folder / SCAN_FILE).read_bytes())
    except (OSError, ValidationError):
        return None


def save_scan(folder: Path, evidence: Evidence) -> None:
    """Nothing is saved of a live watch, whose flags are in the log. A folder that cannot be written is scanned anew."""
    if evidence.scanned is None:
        return
    scan = StoredScan(flags=evidence.flags, spans_s=evidence.scanned)
    if scan != read_scan(folder):
        with contextlib.suppress(OSError):
            stand_ins.save_text(folder / SCAN_FILE, scan.model_dump_json(indent=1))


def earlier_scan(folder: Path, review: Review) -> StoredScan:
    """Releases that kept no scan left their flags in results.json alone: those that the review decided on stay."""
    if stored := read_scan(folder):
        return stored
    decided_s = [*review.dismissed_flags_s, *review.confirmed_flags_s]
    decided_s += [ppr.time_s for ppr in review.added_pprs if ppr.confirms_flag]
    try:
        text = stand_ins.latest(folder / RESULTS_FILE).read_bytes()
        flags = _Results.model_validate_json(text).session.discharges
    except (OSError, ValidationError):
        return StoredScan()
    return _of(f for f in flags if f.decision != "open" or any(f.onset_s <= at_s <= f.end_s for at_s in decided_s))


def decided_flags(flags: Iterable[Discharge]) -> StoredScan:
    """What stays when the samples are read in another way, and so are scanned again."""
    return _of(flag for flag in flags if flag.decision != "open")


def _of(flags: Iterable[Discharge]) -> StoredScan:
    kept = [
        Flag(onset_s=f.onset_s, detected_s=f.detected_s, end_s=f.end_s, sites=f.sites, is_over=f.end_known)
        for f in flags
    ]
    return StoredScan(flags=tuple(kept))
