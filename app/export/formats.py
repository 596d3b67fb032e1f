"""Exporting a session, for the command and the window alike."""

from pathlib import Path

from ..analysis.pipeline import OnProgress, analyze_study, no_progress
from ..analysis.results import Results
from ..store.disk.safe_writing import filling
from ..store.folder import Session
from ..store.schema import Subject
from .csv_tables import write_blocks, write_curves, write_events, write_rates


def _beside(path: Path, table: str) -> Path:
    return path.with_name(f"{path.stem}_{table}{path.suffix}")


def files_of(kind: str, path: Path) -> list[Path]:
    """The files that an export to `path` writes; none if it fills a folder."""
    if kind in ("edf", "bdf"):
        return [path]
    return (
        [path, _beside(path, "curves"), _beside(path, "events")]
        if kind == "csv" and path.suffix.lower() == ".csv"
        else []
    )


def export(
    session: Session,
    kind: str,
    path: Path,
    *,
    anonymize: bool = False,
    results: Results | None = None,
    progress: OnProgress = no_progress,
) -> list[str]:
    """`kind` is edf, bdf, bids or csv. Returns warnings.

    A file is replaced, unless it is a source or a session's own; a folder must be new or empty.
    """
    for output in files_of(kind, path) or [path]:
        session.require_harmless(output)
    subject = Subject() if anonymize else session.subject
    if kind == "csv":
        results = results or analyze_study(session.study, progress=progress)
        if files_of(kind, path):
            write_curves(session.study, results, _beside(path, "curves"), progress)
            write_events(results, subject.code, _beside(path, "events"), anonymize=anonymize)
            write_blocks(results, subject.code, path, anonymize=anonymize)
            return []
        with filling(path) as folder:
            write_blocks(results, subject.code, folder / "blocks.csv", anonymize=anonymize)
            write_rates(results, subject.code, folder / "rates.csv")
            write_events(results, subject.code, folder / "events.csv", anonymize=anonymize)
            write_curves(session.study, results, folder / "curves.csv", progress)
        return []
    from .bids import write_bids
    from .edf import write_signals

    recording = session.annotated(anonymize=anonymize)
    if kind != "bids":
        return write_signals(recording, subject, path, progress, bdf=kind == "bdf")
    with filling(path) as folder:
        return write_bids(session, recording, subject, folder, progress)
