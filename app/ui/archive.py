"""Finding and opening sessions and outside recordings."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt5 import sip

from ...drivers.channels import Channel
from ...drivers.files.readers import SUFFIXES, read_recording
from ...protocols.errors import InputError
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
from .widgets.jobs import explain

if TYPE_CHECKING:
    from .main_window import MainWindow


class Archive:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def show_sessions(self) -> None:
        def show(entries: list[Entry]) -> None:
            others = [
                button("New session", self._window.new_session),
                button("Open recording…", lambda: self.choose_recording()),
            ]
            self._window.show_page(
                SessionsPage(entries, lambda folder: self.review(lambda: open_session(folder)), others)
            )

        self._window.reading.submit("Listing sessions", lambda _: list_sessions(), show)

    def review(self, session: Callable[[], Session], known: Results | None = None) -> None:
        def analyse(progress: OnProgress) -> tuple[Reviewer, Results]:
            reviewer = Reviewer(session(), known)
            return reviewer, reviewer.analyse(progress, full=False)

        def show(found: tuple[Reviewer, Results]) -> None:
            if not self._window.is_running:  # a dialog may have stayed open into a session
                self._window.show_review(ReviewPage(*found, self._window.jobs, self._window.drawing))

        self._window.reading.submit("Analysing", analyse, show)

    def choose_session(self) -> None:
        ask_for_folder(
            self._window, "Open a session's folder", sessions_folder(), lambda f: self.review(lambda: open_session(f))
        )

    def choose_recording(self, *, ask: bool = False) -> None:
        kinds = f"Recordings ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)})"
        ask_to_open(
            self._window, "Open a recording", Path.home(), kinds, lambda path: _Opening(self._window, path, ask)
        )

    def compare(self, page: ReviewPage) -> None:
        session, results = page.reviewer.session, page.results

        def analyse(folder: Path) -> None:
            self._window.reading.submit(
                "Analysing",
                lambda progress: (other := open_session(folder), analyze_study(other.study, progress=progress)),
                lambda second: ComparisonDialog(self._window, (session, results), second),
            )

        def ask(entries: list[Entry]) -> None:
            others = [entry for entry in entries if entry.folder != session.folder and entry.status != "damaged"]
            own = [entry for entry in others if entry.subject.code.casefold() == session.subject.code.casefold()]
            if not others:
                message(self._window, "There is no other session to compare this one with.")
                return
            names = {
                f"{n}. {e.recorded} · {e.subject.code} · {e.test}"[:90]: e.folder
                for n, e in enumerate(own or others, 1)
            }
            box, intro = choice(names, "Other session"), "" if own else "No other session has this subject's code."
            FormDialog(
                self._window, "Compare with", {"Session": box}, "Compare", lambda: analyse(box.currentData()), intro
            )

        self._window.reading.submit("Listing sessions", lambda _: list_sessions(), ask)


class _Opening:
    """Tries a recording as it is, and asks for what is missing until it opens."""

    def __init__(self, window: "MainWindow", path: Path, ask: bool) -> None:
        self._window, self._path, self._ask = window, path, ask
        self._dialog: RecordingDialog | None = None
        if is_session(path.parent) and not ask:
            self._window.archive.review(lambda: open_session(path.parent))
        else:
            self._attempt(Reading(), None)

    def _attempt(self, reading: Reading, stream: str | None) -> None:
        self._window.reading.submit("Reading", lambda _: self._read(reading, stream), lambda found: self._go_on(*found))

    def _read(self, reading: Reading, stream: str | None) -> tuple[Session | None, str, tuple[Channel, ...]]:
        try:
            session = import_file(self._path, reading, stream)
        except InputError as error:
            with contextlib.suppress(InputError):
                return None, explain(error), read_recording(self._path, rate_hz=reading.rate_hz, stream=stream).channels
            if "--" not in str(error):  # no option can mend it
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
            self._window.archive.review(lambda: session)
            return
        if self._dialog is None:
            self._dialog = RecordingDialog(self._window, self._path, lambda *options: self._attempt(*options))
        self._dialog.ask(problem, channels)
