"""A session under review: its results follow each decision, and so do the files derived from them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..analysis.block import analyze_block
from ..analysis.excerpt import needed_span
from ..analysis.full import with_full_analysis
from ..analysis.pipeline import OnProgress
from ..analysis.results import NEEDS_FULL, BlockResult, Results
from ..analysis.study import Study
from ..analysis.summary import summarize
from . import settings
from .folder import Session, read_review, save_results
from .locations import new_session_folder
from .save_as import save_as
from .schema import REPORT_FILE, Review

Edit = Callable[[Review], dict[str, object]]  # the review as it stands -> its changed fields


class Reviewer:
    """Its methods are slow; call them from one thread at a time."""

    def __init__(self, session: Session, results: Results | None = None) -> None:
        self.session = session
        study = session.study
        self._known = {_key(study, block.number): block for block in (results.blocks if results else ())}

    def analyse(self, progress: OnProgress, *, full: bool) -> Results:
        """Only the blocks that a change has touched are analysed again."""
        study, blocks = self.session.study, list[BlockResult]()
        for number in range(1, len(study.blocks) + 1):
            progress(number - 1, len(study.blocks))
            block = self._known.get(key := _key(study, number)) or analyze_block(study, number)
            if full and block.reasons.get("band_energy") == NEEDS_FULL.reason:
                block = with_full_analysis(study, block)
            self._known[key] = block
            blocks.append(block)
        return summarize(study, blocks)

    def keep(self, progress: OnProgress) -> Path:
        """The session's folder. An outside recording gets one now, so that no decision about it is lost."""
        if self.session.folder is None:
            self.session = save_as(
                self.session, new_session_folder(Path(self.session.info.devices.source_name).stem), progress
            )
        assert self.session.folder is not None
        return self.session.folder

    def change(self, progress: OnProgress, edit: Edit) -> Results:
        """The old report goes first: none is better than one that contradicts the review."""
        folder = self.keep(progress)
        (folder / REPORT_FILE).unlink(missing_ok=True)
        review = read_review(folder)
        self.session = replace(self.session, review=review).reviewed(**edit(review))
        results = self.analyse(progress, full=False)
        save_results(folder, results)
        return results

    def current_report(self, progress: OnProgress) -> Path:
        path = self.keep(progress) / REPORT_FILE
        return path if path.exists() else self.save_report(progress)

    def save_report(self, progress: OnProgress, path: Path | None = None) -> Path:
        """With no path, bring the folder's own results and report up to date."""
        from ..report.pdf import write_report

        results = self.analyse(progress, full=True)
        if path is None:
            path = self.keep(progress) / REPORT_FILE
            save_results(path.parent, results)
        write_report(self.session, results, path, paper=settings.load().paper, progress=progress)
        return path


def _key(study: Study, number: int) -> object:
    block = study.blocks[number - 1]
    from_s, to_s = needed_span(block)
    return (
        number,
        block.status,
        block.status_reason,
        frozenset(s for s in study.excluded if s[0] < to_s and s[1] > from_s),
    )
