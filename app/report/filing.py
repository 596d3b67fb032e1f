"""Keeping a session's report in step with its review."""

from pathlib import Path

from ..analysis.pipeline import OnProgress
from ..store import settings
from ..store.results_file import save_results
from ..store.reviewer import Reviewer
from ..store.schema import REPORT_FILE


def current_report(reviewer: Reviewer, progress: OnProgress) -> Path:
    """The report in the session's folder, written first if it is not there."""
    path = reviewer.keep(progress) / REPORT_FILE
    return path if path.exists() else save_report(reviewer, progress)


def save_report(reviewer: Reviewer, progress: OnProgress, path: Path | None = None) -> Path:
    """With no path, bring the folder's own results and report up to date."""
    from .pdf import write_report  # matplotlib takes a while to load

    if path:
        reviewer.session.require_harmless(path, is_report=True)  # before the slow part
    results = reviewer.analyse(progress, full=True)
    if path is None:
        path = reviewer.keep(progress) / REPORT_FILE
        save_results(path.parent, results)
    write_report(reviewer.session, results, path, paper=settings.load().paper, progress=progress)
    return path
