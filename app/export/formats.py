"""Exporting a session, for the command and the window alike."""

from pathlib import Path

from ..analysis.pipeline import OnProgress, analyze_study, no_progress
from ..analysis.results import Results
from ..store.folder import Session
from ..store.safe_writing import filling, require_no_recording
from ..store.schema import Subject
from .csv_tables import write_blocks, write_curves


def curves_beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}_curves{path.suffix}")


def export(
    session: Session,
    kind: str,
    path: Path,
    *,
    anonymize: bool = False,
    results: Results | None = None,
    progress: OnProgress = no_progress,
) -> list[str]:
    """`kind` is edf, bdf, bids or csv. A file is replaced; a folder must be new or empty. Returns warnings."""
    require_no_recording(path)
    subject = Subject() if anonymize else session.subject
    if kind == "csv":
        results = results or analyze_study(session.study, progress=progress)
        if path.suffix.lower() == ".csv":
            write_curves(session.study, curves_beside(path), progress)
            write_blocks(results, subject.code, path, anonymize=anonymize)
            return []
        with filling(path) as folder:
            write_blocks(results, subject.code, folder / "blocks.csv", anonymize=anonymize)
            write_curves(session.study, folder / "curves.csv", progress)
        return []
    from .bids import write_bids
    from .edf import write_signals

    recording = session.annotated(anonymize=anonymize)
    if kind != "bids":
        return write_signals(recording, subject, path, progress, bdf=kind == "bdf")
    with filling(path) as folder:
        return write_bids(session, recording, subject, folder, progress)
