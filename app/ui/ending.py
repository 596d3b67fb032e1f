"""What follows a session's last sample: saving what the disk refused, late entries, the report, the next steps."""

from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path

from ..analysis.pipeline import OnProgress
from ..analysis.results import Results
from ..live.engine import Engine
from ..report.filing import save_report
from ..store.folder import Session, open_session
from ..store.recorder import UnsavedError
from ..store.results_file import save_results
from ..store.reviewer import Edit, Reviewer
from ..words.session_title import tally
from .live.page import LivePage
from .review.outputs import report_notice, submit_report
from .widgets.builders import button, message
from .widgets.file_dialogs import ask_for_folder
from .widgets.jobs import Jobs, explain


def _findings(results: Results) -> str:
    """PPRs and flags come first. Where there are none, nothing is said of them."""
    counts = {"PPRs marked": len(results.session.pprs), "Flags": len(results.session.discharges)}
    return " · ".join([*(f"{name}: {n}" for name, n in counts.items() if n), tally(results)])


class Ending:
    """It holds the engine, and with it any EEG that is only in memory."""

    def __init__(
        self,
        engine: Engine,
        page: LivePage,
        jobs: Jobs,
        *,
        new_session: Callable[[], None],
        review: Callable[[Callable[[], Session], Results | None], None],
        settled: Callable[[], None],
    ) -> None:
        """`settled` is called once unsaved EEG has been saved or discarded."""
        assert page.controls is not None
        self._recorder, self._page, self._panel, self._jobs = engine.recorder, page, page.controls.panel, jobs
        self._new_session, self._review, self._settled = new_session, review, settled
        self.is_unsaved = False
        self._is_filed = self._is_amended = False
        self._results: Results | None = None
        self._late_edits: list[Edit] = []
        self._panel.came_late.connect(self._amend)

    def begin(self, outcome: Results | Exception) -> None:
        """Call it with what `Engine.run` returned or raised."""
        self.is_unsaved = isinstance(outcome, UnsavedError) or self._recorder.unsaved_s > 0
        self._results = results = outcome if isinstance(outcome, Results) else None
        headline = "Session complete" if results and results.session.status == "complete" else "Session ended early"
        self._page.show_ending(headline, _findings(results) if results else "")
        if self.is_unsaved:
            self._offer_rescue()
            return
        self._page.header.tell(explain(outcome) if isinstance(outcome, Exception) else None)
        self._offer_next_steps()
        if results:
            self._write_report()

    def save_typed(self) -> None:
        """Call it before the page is left."""
        self._panel.save_typed()

    def _offer_rescue(self, error: Exception | None = None) -> None:
        self._page.header.show_ending("The session is not saved", "Keep Photic open")
        self._page.header.tell(
            f"The disk refused the end of the session, with {self._recorder.unsaved_s:.0f} s of EEG. Free some space "
            f"and try again, or save the session elsewhere. {explain(error) if error else ''}"
        )
        elsewhere = partial(ask_for_folder, self._page, "Save the session in", Path.home(), self._save_in)
        self._page.offer(
            button("Try again", lambda: self._rescue(self._recorder.retry)),
            button("Save elsewhere…", elsewhere),
            button("Discard…", self._ask_discard),
        )

    def _save_in(self, parent: Path) -> None:
        self._rescue(lambda: self._recorder.save_elsewhere(parent / self._recorder.folder.name))

    def _rescue(self, save: Callable[[], object]) -> None:
        def analyse(progress: OnProgress) -> Results:
            results = Reviewer(self._open()).analyse(progress, full=True)
            save_results(self._recorder.folder, results)
            return results

        def saved(_: object) -> None:
            self._settle("Session saved", f"The whole session is in {self._recorder.folder}.")
            self._jobs.submit("Analysing", analyse, self._analysed)

        self._page.offer()
        self._jobs.submit("Saving", lambda _: save(), saved, failed=self._offer_rescue, cancellable=False)

    def _ask_discard(self) -> None:
        def discard() -> None:
            if self.is_unsaved:
                self._settle("Session ended", f"What the disk took is in {self._recorder.folder}.")

        question = f"Discard {self._recorder.unsaved_s:.0f} s of EEG? It cannot be recorded again."
        message(self._page, question, confirm="Discard", decline="Keep", then=discard)

    def _settle(self, headline: str, banner: str) -> None:
        self.is_unsaved = False
        self._page.header.show_ending(headline, "")
        self._page.header.tell(banner)
        self._offer_next_steps()
        self._settled()

    def _offer_next_steps(self) -> None:
        self._page.offer(button("New session", self._new_session), button("Review and report", self._open_review))
        self._is_filed = True
        if self._late_edits:
            self._save_late_edits()

    def _amend(self, edit: Edit) -> None:
        self._late_edits.append(edit)
        if self._is_filed:
            self._save_late_edits()

    def _save_late_edits(self) -> None:
        edits, self._late_edits, self._is_amended = self._late_edits, [], True

        def change(progress: OnProgress) -> Results:
            reviewer = Reviewer(self._open(), self._results)
            return reviewer.change(progress, lambda review: reduce(lambda done, edit: edit(done), edits, review))

        def failed(error: Exception) -> None:
            self._late_edits[:0] = edits
            words = f"What you typed is not saved. {explain(error)}"
            message(self._jobs.window() or self._jobs, words, confirm="Try again", then=self._save_late_edits)

        self._jobs.make_way()
        self._jobs.submit("Saving", change, self._analysed, failed=failed, cancellable=False)

    def _analysed(self, results: Results) -> None:
        self._results = results
        self._jobs.make_way()
        self._write_report()

    def _write_report(self) -> None:
        notices: list[str | None] = []

        def write(progress: OnProgress) -> Path:
            reviewer = Reviewer(self._open(), self._results)
            path = save_report(reviewer, progress)
            notices.append(report_notice(path) or reviewer.notice)
            return path

        submit_report(self._jobs, write, lambda path: self._jobs.told.emit(notices[-1] or f"Saved in {path.parent}"))

    def _open_review(self) -> None:
        self.save_typed()
        if self._is_amended:  # the review waits its turn behind what is being saved
            self._jobs.submit("Opening", lambda _: None, lambda _: self._review(self._open, self._results))
        else:
            self._review(self._open, self._results)

    def _open(self) -> Session:
        return open_session(self._recorder.folder)
