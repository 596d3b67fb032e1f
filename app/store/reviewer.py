"""A session under review: its results follow each decision, and so do the files derived from them."""

from collections.abc import Callable
from pathlib import Path

from ..analysis.pipeline import OnProgress, analyze_study, block_key
from ..analysis.results import Results
from .disk import stand_ins
from .disk.folder_lock import FolderLock
from .disk.locations import new_session_folder
from .folder import Session, open_session
from .results_file import save_results
from .save_as import save_as
from .schema import REPORT_FILE, RESULTS_FILE, REVIEW_FILE, Review

Edit = Callable[[Review], Review]


class Reviewer:
    """Its methods are slow; call them from one thread at a time."""

    def __init__(self, session: Session, results: Results | None = None) -> None:
        self.session = session
        self.notice: str | None = None  # what to tell the user about results.json, since it was last saved
        study = session.study
        self._known = {block_key(study, block.number): block for block in (results.blocks if results else ())}

    def analyse(self, progress: OnProgress, *, full: bool) -> Results:
        """Only the blocks that a change has touched are analysed again."""
        study = self.session.study
        keys = {number: block_key(study, number) for number in range(1, len(study.blocks) + 1)}
        known = {number: self._known[key] for number, key in keys.items() if key in self._known}
        results = analyze_study(study, full=full, progress=progress, known=known)
        self._known |= {keys[block.number]: block for block in results.blocks}
        return results

    def keep(self, progress: OnProgress) -> Path:
        """The session's folder. An outside recording gets one now, so that no decision about it is lost."""
        if self.session.folder is None:
            self.session = save_as(
                self.session, new_session_folder(Path(self.session.info.devices.source_name).stem), progress
            )
        elif self.session.was_running:
            FolderLock(self.session.folder).release()  # it refuses until the session has ended
            self.session, self._known = open_session(self.session.folder), {}
        assert self.session.folder is not None
        return self.session.folder

    def change(self, progress: OnProgress, edit: Edit) -> Results:
        """The decision is saved first. An old report that cannot be deleted is known by its stamp."""
        folder = self.keep(progress)
        self.session = self.session.edited(edit)
        stand_ins.discard(folder / REPORT_FILE)
        results = self.analyse(progress, full=False)
        self.notice = save_results(folder, results)
        return results

    def tidy(self) -> None:
        """Give their proper names to files that were saved while another program held those."""
        if folder := self.session.folder:
            for name in (REVIEW_FILE, RESULTS_FILE, REPORT_FILE):
                stand_ins.tidy(folder / name)
