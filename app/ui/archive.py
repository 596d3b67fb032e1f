"""Finding and opening sessions and outside recordings."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from PyQt5.QtWidgets import QWidget

from ...drivers.files.readers import SUFFIXES
from ...protocols.errors import InputError, OptionNeededError
from ..analysis.pipeline import OnProgress, analyze_study
from ..analysis.results import Results
from ..importing.inspection import Inspected, is_sure
from ..store.catalogue import Entry, list_sessions
from ..store.disk.locations import sessions_folder
from ..store.folder import Session, is_session, open_session
from ..store.history import is_same
from ..store.reviewer import Reviewer
from ..words.comparison import Compared
from .review.comparison_dialog import ComparisonDialog
from .review.page import ReviewPage
from .review.recording_dialog import RecordingDialog, Request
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


class _OpenedPage(ReviewPage):
    """A review that remembers how its outside recording was read."""

    request: Request | None = None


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

    def review(
        self, session: Callable[[], Session], known: Results | None = None, *, request: Request | None = None
    ) -> None:
        """`session` is called off the window's thread. `known` are its results, where they are at hand.

        `request` is how it was read, if it is an outside recording.
        """

        def analyse(progress: OnProgress) -> tuple[Reviewer, Results]:
            reviewer = Reviewer(session(), known)
            reviewer.tidy()
            return reviewer, reviewer.analyse(progress, full=False)

        def show(found: tuple[Reviewer, Results]) -> None:
            if not self._host.is_running:  # a dialog may have stayed open into a session
                page = _OpenedPage(*found, self._host.jobs, self._host.drawing)
                page.request = request
                self._host.show_review(page)

        self._host.reading.submit("Analysing", analyse, show)

    def choose_session(self) -> None:
        ask_for_folder(
            self._parent, "Open a session's folder", sessions_folder(), lambda f: self.review(lambda: open_session(f))
        )

    def choose_recording(self, *, ask: bool = False) -> None:
        """With `ask`, the reading options are offered even for a file that opens without them."""
        kinds = f"Recordings ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)})"

        def chosen(path: Path) -> None:
            if is_session(path.parent) and not ask:
                self.review(lambda: open_session(path.parent))
            else:
                self._open(Request(path), ask=ask)

        ask_to_open(self._parent, "Open a recording", Path.home(), kinds, chosen)

    def can_read_again(self, page: ReviewPage) -> bool:
        """Whether the page shows an outside recording that was opened from its file."""
        return isinstance(page, _OpenedPage) and page.request is not None

    def read_again(self, page: ReviewPage) -> None:
        """Go back to the channels and trains that the page's recording was opened with."""
        if isinstance(page, _OpenedPage) and page.request:
            self._open(page.request, ask=True)

    def _open(self, request: Request, *, ask: bool) -> None:
        """Go straight to the review only where Photic is sure of the recording."""

        def read(_: OnProgress) -> Session | Inspected | OptionNeededError:
            with contextlib.suppress(InputError):  # the inspection says why
                if not ask and is_sure(session := request.open()):
                    return session
            try:
                return request.inspect()
            except OptionNeededError as error:
                return error

        def show(found: Session | Inspected | OptionNeededError) -> None:
            if isinstance(found, Session):
                self._review_recording(request, found)
            elif not self._host.is_running:  # nothing may cover a session's controls
                dialog = RecordingDialog(self._parent, request, queue=self._host.reading, opened=self._review_recording)
                if isinstance(found, Inspected):
                    dialog.show_found(found)
                else:
                    dialog.show_problem(explain(found))

        self._host.reading.submit("Reading", read, show)

    def _review_recording(self, request: Request, session: Session) -> None:
        self.review(lambda: session, request=request)

    def compare(self, page: ReviewPage) -> None:
        """Offer the subject's other sessions, or everyone's where the subject has no other."""
        session, results = page.reviewer.session, page.results

        def analyse(folder: Path) -> None:
            self._host.reading.submit(
                "Analysing",
                lambda progress: Compared(other := open_session(folder), analyze_study(other.study, progress=progress)),
                lambda second: ComparisonDialog(self._parent, Compared(session, results), second, self._host.jobs),
            )

        def ask(entries: list[Entry]) -> None:
            others = [entry for entry in entries if entry.folder != session.folder and entry.info]
            own = [entry for entry in others if is_same(entry.code, session.subject.code)]
            if not others:
                message(self._parent, "There is no other session to compare this one with.")
                return
            names = {f"{n}. {e.recorded} · {e.code} · {e.test}"[:90]: e.folder for n, e in enumerate(own or others, 1)}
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
