"""Finding and opening sessions and outside recordings."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from PyQt5 import sip
from PyQt5.QtWidgets import QWidget

from ...drivers.channels import Channel
from ...drivers.files.readers import SUFFIXES, read_recording
from ...protocols.errors import InputError, OptionNeededError
from ..analysis.pipeline import OnProgress, analyze_study
from ..analysis.results import Results
from ..importing.recordings import Reading, import_file
from ..store.catalogue import Entry, list_sessions
from ..store.folder import Session, is_session, open_session
from ..store.locations import sessions_folder
from ..store.reviewer import Reviewer
from .review.comparison_dialog import ComparisonDialog
from .review.page import ReviewPage
from .review.recording_dialog import RecordingDialog
from .review.sessions_page import SessionsPage
from .widgets.builders import button, choice, message
from .widgets.file_dialogs import ask_for_folder, ask_to_open
from .widgets.form_dialog import FormDialog
from .widgets.jobs import Jobs, explain


class ArchiveHost(Protocol):
    """What the archive needs of the window."""

    jobs: Jobs
    reading: Jobs
    drawing: Jobs

    @property
    def is_running(self) -> bool: ...

    def new_session(self) -> None: ...

    def show_page(self, page: QWidget) -> None: ...

    def show_review(self, page: ReviewPage) -> None: ...


class Archive:
    """Every method returns at once: files are read in the host's `reading` queue, and shown when that is done."""

    def __init__(self, host: ArchiveHost, *, parent: QWidget) -> None:
        """`parent` owns the dialogs."""
        self._host, self._parent = host, parent

    def show_sessions(self) -> None:
        def show(entries: list[Entry]) -> None:
            others = [
                button("New session", self._host.new_session),
                button("Open recording…", lambda: self.choose_recording()),
            ]
            self._host.show_page(
                SessionsPage(entries, lambda folder: self.review(lambda: open_session(folder)), others)
            )

        self._host.reading.submit("Listing sessions", lambda _: list_sessions(), show)

    def review(self, session: Callable[[], Session], known: Results | None = None) -> None:
        """`session` is called off the window's thread. `known` are its results, where they are at hand."""

        def analyse(progress: OnProgress) -> tuple[Reviewer, Results]:
            reviewer = Reviewer(session(), known)
            return reviewer, reviewer.analyse(progress, full=False)

        def show(found: tuple[Reviewer, Results]) -> None:
            if not self._host.is_running:  # a dialog may have stayed open into a session
                self._host.show_review(ReviewPage(*found, self._host.jobs, self._host.drawing))

        self._host.reading.submit("Analysing", analyse, show)

    def choose_session(self) -> None:
        ask_for_folder(
            self._parent, "Open a session's folder", sessions_folder(), lambda f: self.review(lambda: open_session(f))
        )

    def choose_recording(self, *, ask: bool = False) -> None:
        """With `ask`, the reading options are offered even for a file that opens without them."""
        kinds = f"Recordings ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)})"

        def chosen(path: Path) -> None:
            _Opening(path, ask=ask, parent=self._parent, queue=self._host.reading, review=self.review)

        ask_to_open(self._parent, "Open a recording", Path.home(), kinds, chosen)

    def compare(self, page: ReviewPage) -> None:
        """Offer the subject's other sessions, or everyone's where the subject has no other."""
        session, results = page.reviewer.session, page.results

        def analyse(folder: Path) -> None:
            self._host.reading.submit(
                "Analysing",
                lambda progress: (other := open_session(folder), analyze_study(other.study, progress=progress)),
                lambda second: ComparisonDialog(self._parent, (session, results), second),
            )

        def ask(entries: list[Entry]) -> None:
            others = [entry for entry in entries if entry.folder != session.folder and not entry.is_damaged]
            own = [entry for entry in others if entry.subject.code.casefold() == session.subject.code.casefold()]
            if not others:
                message(self._parent, "There is no other session to compare this one with.")
                return
            names = {
                f"{n}. {e.recorded} · {e.subject.code} · {e.test}"[:90]: e.folder
                for n, e in enumerate(own or others, 1)
            }
            box, intro = choice(names, "Other session"), "" if own else "No other session has this subject's code."
            FormDialog(
                self._parent,
                "Compare with",
                {"Session": box},
                verb="Compare",
                submit=lambda: analyse(box.currentData()),
                intro=intro,
            )

        self._host.reading.submit("Listing sessions", lambda _: list_sessions(), ask)


class _Opening:
    """Tries a recording as it is, and asks for what is missing until it opens."""

    def __init__(
        self, path: Path, *, ask: bool, parent: QWidget, queue: Jobs, review: Callable[[Callable[[], Session]], None]
    ) -> None:
        self._path, self._ask = path, ask
        self._parent, self._queue, self._review = parent, queue, review
        self._dialog: RecordingDialog | None = None
        if is_session(path.parent) and not ask:
            self._review(lambda: open_session(path.parent))
        else:
            self._attempt(Reading(), None)

    def _attempt(self, reading: Reading, stream: str | None) -> None:
        self._queue.submit("Reading", lambda _: self._read(reading, stream), lambda found: self._go_on(*found))

    def _read(self, reading: Reading, stream: str | None) -> tuple[Session | None, str, tuple[Channel, ...]]:
        try:
            session = import_file(self._path, reading, stream)
        except InputError as error:
            with contextlib.suppress(InputError):
                return None, explain(error), read_recording(self._path, rate_hz=reading.rate_hz, stream=stream).channels
            if not isinstance(error, OptionNeededError):
                raise
            return None, explain(error), ()
        study = session.study
        known = all(map(study.in_microvolts, study.main_sites))
        problem = "" if known else "The file's unit is missing or implausible. Choose it, or open without amplitudes."
        return session, problem, study.recording.channels

    def _go_on(self, session: Session | None, problem: str, channels: tuple[Channel, ...]) -> None:
        if self._dialog is not None and sip.isdeleted(self._dialog):  # cancelled meanwhile
            return
        if session and (self._dialog is not None or not (problem or self._ask)):
            if self._dialog is not None:
                self._dialog.accept()
            self._review(lambda: session)
            return
        if self._dialog is None:
            self._dialog = RecordingDialog(self._parent, self._path, lambda *options: self._attempt(*options))
        self._dialog.ask(problem, channels)
