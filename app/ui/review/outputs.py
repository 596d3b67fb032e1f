"""The report and the exports of the session under review."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices

from ...analysis.pipeline import OnProgress
from ...report import filing
from ...store.disk import stand_ins
from ...store.disk.locations import safe_name
from ...store.reviewer import Reviewer
from ...store.schema import REPORT_FILE
from ..widgets.builders import message
from ..widgets.file_dialogs import ask_to_save
from ..widgets.jobs import Jobs


def submit_report(
    jobs: Jobs, write: Callable[[OnProgress], Path], done: Callable[[Path], object] = lambda _: None
) -> None:
    """Queue the writing of a session's own report, which gives way to a decision or an export."""
    jobs.submit("Writing the report", write, done, gives_way=True)


def report_notice(report: Path) -> str | None:
    """Why a session's own report has another name than usual, if it has."""
    return None if report.name == REPORT_FILE else stand_ins.notice(report.with_name(REPORT_FILE))


class Outputs:
    def __init__(self, reviewer: Reviewer, jobs: Jobs, flush: Callable[[], None]) -> None:
        """`flush` saves what has been typed and not yet saved."""
        self._reviewer, self._jobs, self._flush = reviewer, jobs, flush
        self._window = jobs.window() or jobs

    def open_report(self) -> None:
        """Bring the session's report up to date, and open it in the system's viewer."""

        def show(path: Path) -> None:
            self._jobs.told.emit(report_notice(path) or f"Report: {path}")
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
                message(self._window, f"No program is set to open PDF files. The report is {path}")

        self._flush()
        submit_report(self._jobs, partial(filing.current_report, self._reviewer), show)

    def tell_of_held_files(self, report: Path) -> None:
        """Call it once the session's own report is written."""
        if notice := report_notice(report) or self._reviewer.notice:
            self._jobs.told.emit(notice)

    def save_report(self) -> None:
        """Ask for a place, and write the report there."""

        def write(progress: OnProgress, path: Path) -> list[str]:
            filing.save_report(self._reviewer, progress, path)
            return []

        self._save("Save the report", f"{self._stem}.pdf", write)

    def export(self, kind: str, *, anonymize: bool) -> None:
        """Ask for a place, and export there. `kind` is edf, bdf, bids or csv."""

        def write(progress: OnProgress, path: Path) -> list[str]:
            from ...export.formats import export

            results = self._reviewer.analyse(progress, full=True) if kind == "csv" else None
            if kind == "csv" and path.suffix.lower() == ".csv":  # the dialog has asked about one of two files only
                path = path.with_suffix("")
            return export(self._reviewer.session, kind, path, anonymize=anonymize, results=results, progress=progress)

        is_file = kind in ("edf", "bdf")
        name = ("photic" if anonymize else self._stem) + (f".{kind}" if is_file else f"_{kind}")
        title = f"Export {kind.upper()}" if is_file else f"Export {kind.upper()} to a new folder"
        self._save(title, name, write)

    @property
    def _stem(self) -> str:
        session = self._reviewer.session
        name = session.folder.name if session.folder else Path(session.info.devices.source_name).stem
        return f"{safe_name(name)}_photic"

    def _save(self, title: str, name: str, write: Callable[[OnProgress, Path], list[str]]) -> None:
        def chosen(path: Path) -> None:
            def done(warnings: list[str]) -> None:
                self._jobs.told.emit(f"Saved: {path}")
                if warnings:
                    message(self._window, " ".join(warnings))

            if (suffix := Path(name).suffix) and path.suffix.lower() != suffix:
                message(self._window, f"Nothing was saved. Choose a name that ends with {suffix}.")
            else:
                report_waits = self._jobs.make_way()  # what was asked for goes first
                self._jobs.submit("Saving", lambda progress: write(progress, path), done)
                if report_waits:
                    submit_report(self._jobs, partial(filing.current_report, self._reviewer))

        self._flush()
        ask_to_save(self._window, title, Path.home() / name, chosen)
