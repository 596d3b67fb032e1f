"""Keeping a session's report in step with its review."""

from pathlib import Path

from ..analysis.pipeline import OnProgress
from ..store import settings
from ..store.disk import stand_ins
from ..store.results_file import save_results
from ..store.reviewer import Reviewer
from ..store.schema import REPORT_FILE, RESULTS_FILE
from .letterhead import letterhead
from .stamp import bears, stamp_of


def current_report(reviewer: Reviewer, progress: OnProgress) -> Path:
    """The report in the session's folder, written first unless it shows the session as it is."""
    reviewer.tidy()
    path = stand_ins.latest(reviewer.keep(progress) / REPORT_FILE)
    chosen = settings.load()
    is_current = bears(path, stamp_of(reviewer.session, chosen.paper, chosen.appendix, letterhead()))
    return path if is_current and path.with_name(RESULTS_FILE).exists() else save_report(reviewer, progress)


def save_report(reviewer: Reviewer, progress: OnProgress, path: Path | None = None) -> Path:
    """With no path, bring the folder's own results and report up to date. Returns where the report is."""
    from .pdf import write_report  # matplotlib takes a while to load

    if path:
        reviewer.session.require_harmless(path, is_report=True)  # before the slow part
    chosen = settings.load()
    results = reviewer.analyse(progress, full=chosen.appendix or path is None)
    if path is None:
        path = reviewer.keep(progress) / REPORT_FILE
        reviewer.notice = save_results(path.parent, results)
    return write_report(
        reviewer.session, results, path, paper=chosen.paper, appendix=chosen.appendix, progress=progress
    )
