"""Opening a session folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from pydantic import BaseModel, ValidationError

from ...drivers.channels import Channel
from ...drivers.files.appender import PADDING
from ...drivers.files.formats.edf import read_edf
from ...drivers.files.formats.edf_header import read_header
from ...drivers.files.recording import Annotation, Recording
from ...protocols.errors import InputError
from ..analysis.course import Moment
from ..analysis.derivations import derivations, watched_channels
from ..analysis.photosensitivity import Evidence
from ..analysis.pipeline import OnProgress, no_progress
from ..analysis.study import Study
from ..analysis.whole_recording import merged, was_watched_live, with_findings, with_scan
from . import annotated, own_annotations
from .carried_record import record_annotations
from .disk.folder_lock import FolderLock, is_in_use
from .disk.protection import require_no_session_file, require_no_source
from .event_log import Ledger
from .events import Event, FileAnnotated
from .file_annotations import with_annotations
from .review_file import read_review, review_to_edit, review_warnings, save_review
from .reviewed_evidence import reviewed_evidence, with_marks_numbered
from .scan_file import StoredScan, earlier_scan, read_scan, save_scan
from .schema import EEG_FILE, EVENTS_FILE, INFO_FILE, REPORT_FILE, SESSION_FILES, Review, SessionInfo, Settings, Subject

if TYPE_CHECKING:
    import mne

_LOG_AHEAD_S = 2.0  # after a crash the log may go on for a record beyond the EEG
_STILL_RUNNING = "This session was still being recorded when it was opened. It cannot be changed until it has ended."
_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Session:
    """A recorded or imported session; `folder` is None for an outside recording that is only being read."""

    folder: Path | None
    info: SessionInfo
    unreviewed: Study
    review: Review
    file_notes: tuple[Annotation, ...] = ()  # what an outside file says besides its trains and the eyes
    file_annotations: tuple[FileAnnotated, ...] = ()  # all that it says, but for a mark at each flash
    evidence: Evidence = field(default_factory=Evidence)  # before the review
    review_warnings: tuple[str, ...] = ()
    read_from: Path | None = None  # the session that was read with other options, if `folder` is None for that
    log: tuple[Event, ...] = ()  # empty for an outside recording that is only being read
    was_running: bool = False  # when it was opened

    @property
    def subject(self) -> Subject:
        return self.review.subject or self.info.subject

    @property
    def study(self) -> Study:
        """With the review's exclusions, PPRs, flags and notes."""
        study, review = self.unreviewed, self.review
        blocks = tuple(
            replace(block, status="excluded", status_reason=review.excluded_blocks[number])
            if number in review.excluded_blocks
            else block
            for number, block in enumerate(study.blocks, 1)
        )
        stretches = tuple((stretch.from_s, stretch.to_s) for stretch in review.excluded_stretches)
        late = [Moment(time_s=min(max(0.0, n.time_s), study.recording.duration_s), text=n.text) for n in review.notes]
        course = study.course.updated(
            notes=sorted([*study.course.notes, *late], key=lambda note: note.time_s),
            warnings=(*study.course.warnings, *self.review_warnings),
        )
        study = replace(study, blocks=blocks, excluded=study.excluded + stretches, course=course)
        if late:
            study = with_annotations(study, self.file_annotations)
        return with_findings(study, reviewed_evidence(self.evidence, review, blocks))

    def scanned_whole(self, progress: OnProgress = no_progress) -> "Session":
        """With the flags of all that `study.course.scan.unscanned_s` lists, saved if the session has a folder."""
        evidence = with_scan(self.evidence, self.unreviewed, whole=True, progress=progress)
        if evidence is self.evidence:
            return self
        if self.folder:
            save_scan(self.folder, evidence)
        return replace(self, evidence=evidence, unreviewed=with_findings(self.unreviewed, evidence))

    def reviewed(self, review: Review) -> "Session":
        """The session with this review, saved. The recording and its log never change."""
        return self._saved(lambda _: review) if self.folder else replace(self, review=review)

    def edited(self, edit: Callable[[Review], Review]) -> "Session":
        """The same, for an edit of the review that is on disk, to which another window may have added."""
        return self._saved(lambda folder: edit(review_to_edit(folder)))

    def _saved(self, review_in: Callable[[Path], Review]) -> "Session":
        assert self.folder is not None
        with FolderLock(self.folder):
            review = with_marks_numbered(review_in(self.folder), self.evidence)
            if read_scan(self.folder) is None:  # a later release may flag otherwise
                save_scan(self.folder, self.evidence)
            save_review(self.folder, review)
        return replace(self, review=review, review_warnings=review_warnings(self.folder))

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that it is read from or was imported from."""
        home = self.folder or self.read_from
        return (*self.info.imported_files, *(home / name for name in SESSION_FILES if home and name != REPORT_FILE))

    def require_harmless(self, output: Path, *, is_report: bool = False) -> None:
        """Refuse an output that would replace a source or any session's file, but for this one's own report."""
        require_no_source(output, self.sources)
        home = self.folder or self.read_from
        if not (is_report and home and output.name == REPORT_FILE and output.parent.resolve() == home.resolve()):
            require_no_session_file(output)

    def annotated(self, *, anonymize: bool = False) -> Recording:
        """The recording as every export holds it."""
        study = self.study
        record = record_annotations(
            study, reviewed_evidence(self.evidence, self.review, study.blocks), anonymize=anonymize
        )
        return annotated.annotated(study, self.file_notes, self.info.started, record, anonymize=anonymize)

    def to_raw(self) -> "mne.io.BaseRaw":
        """The recording, in memory, with its annotations and flash channel."""
        return annotated.to_raw(self.annotated())


def is_session(path: Path) -> bool:
    return (path / INFO_FILE).is_file()


def open_session(folder: str | Path) -> Session:
    folder = Path(folder)
    if not is_session(folder):
        raise InputError(
            f"{folder} is not a session: it has no {INFO_FILE}. Give a session's folder, or make one from a "
            "recording with `photic analyze FILE --out DIR`."
        )
    info = read_info(folder)
    try:
        ledger, recording = Ledger.read(folder / EVENTS_FILE), read_edf(folder / EEG_FILE)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). Restore it from a backup.") from error
    padding_s = min(
        (note.onset_s for note in recording.annotations if note.text == PADDING), default=recording.duration_s
    )
    recording = replace(
        recording,
        n_samples=round(padding_s * recording.rate_hz),
        channels=_as_described(recording.channels, info.settings),
        gaps=tuple(ledger.gaps),
        joins=tuple(ledger.joins),
    )
    ledger.close_block(recording.duration_s)
    recording = replace(recording, warnings=_cut_warnings(folder / EEG_FILE, recording.duration_s, ledger))
    ledger.warnings += recording.warnings
    was_running = ledger.end is None and is_in_use(folder)
    if was_running:
        ledger.warnings.insert(0, _STILL_RUNNING)
    review = read_review(folder)
    earlier = earlier_scan(folder, review) if info.settings.watch == "off" else None
    session = session_of(info, recording, ledger, review, earlier)
    return replace(session, folder=folder, review_warnings=review_warnings(folder), was_running=was_running)


def session_of(
    info: SessionInfo, recording: Recording, ledger: Ledger, review: Review, earlier: StoredScan | None = None
) -> Session:
    """What a log and its samples add up to, with what an `earlier` scan of them found. It has no folder."""
    file_notes = () if info.protocol else _file_notes(recording)
    # Earlier releases kept an outside file's annotations in the EEG file alone.
    ledger.annotations = ledger.annotations or [
        FileAnnotated(t=note.onset_s, text=note.text, duration_s=note.duration_s) for note in file_notes
    ]
    evidence = ledger.evidence(info.protocol)
    study = study_of(info, recording, ledger, evidence)
    if earlier and not was_watched_live(study.course):
        flags = merged(earlier.flags, evidence.flags)
        evidence = replace(evidence, flags=flags, scanned=earlier.spans_s or evidence.scanned)
    evidence = with_scan(evidence, study)
    return Session(
        folder=None,
        info=info,
        unreviewed=with_findings(study, evidence),
        evidence=evidence,
        review=review,
        log=tuple(ledger.log),
        file_notes=file_notes,
        file_annotations=tuple(ledger.annotations),
    )


def _as_described(channels: Sequence[Channel], settings: Settings) -> tuple[Channel, ...]:
    """With the full labels and the kinds, which the EEG file cannot hold."""
    labels, kinds = dict(enumerate(settings.labels)), dict(enumerate(settings.kinds))
    return tuple(replace(c, label=labels.get(n, c.label), stated_kind=kinds.get(n)) for n, c in enumerate(channels))


def _cut_warnings(path: Path, held_s: float, ledger: Ledger) -> tuple[str, ...]:
    header = read_header(path)
    if ledger.end:
        logged_s, slack_s = ledger.end.t, 0.01
    else:
        times_s = [block.flashes_s[-1] for block in ledger.blocks if block.flashes_s]
        times_s += [moment.time_s for moment in (*ledger.stops, *ledger.notes, *ledger.marks)]
        logged_s, slack_s = max(times_s, default=0.0), _LOG_AHEAD_S
    if logged_s > held_s + slack_s:
        evidence = f"the event log goes on to {logged_s:.1f} s"
    elif path.stat().st_size < header.size + header.stated_records * header.offsets[-1]:
        evidence = f"its header states {header.stated_records * header.record_s:.1f} s"
    else:
        return ()
    return (f"{EEG_FILE} is cut short: it holds {held_s:.1f} s, but {evidence}. Use a whole copy if there is one.",)


def _file_notes(recording: Recording) -> tuple[Annotation, ...]:
    return tuple(
        note
        for note in recording.annotations
        if not own_annotations.is_structure(note.text) and not own_annotations.is_of_trains_or_eyes(note.text)
    )


def study_of(info: SessionInfo, recording: Recording, ledger: Ledger, evidence: Evidence) -> Study:
    course = ledger.course(info).updated(
        watched_sites=tuple(watched_channels(recording.channels, info.settings.sites)),
        derivations=derivations(recording.channels, info.settings.sites),
    )
    study = Study(
        recording=recording,
        sites=info.settings.sites,
        parietal=info.settings.parietal,
        blocks=tuple(ledger.blocks),
        settings=info.settings.analysis,
        eyes=tuple(sorted(ledger.eyes)),
        sync_channel=info.settings.sync_channel,
        rig_delay_ms=delay.delay_ms if (delay := info.settings.rig_delay) else None,
        course=course,
    )
    return with_findings(with_annotations(study, ledger.annotations), evidence)


def read_info(folder: Path) -> SessionInfo:
    return _read_json(folder / INFO_FILE, SessionInfo)


def _read_json(path: Path, model: type[_Model]) -> _Model:
    try:
        return model.model_validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from error
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["loc"] == ("format",):
            raise InputError(f"{path} has format {problem['input']!r}, which needs a newer Photic.") from None
        where = ".".join(map(str, problem["loc"]))
        raise InputError(f"{path} is damaged ({where}: {problem['msg']}). Restore it from a backup.") from None
