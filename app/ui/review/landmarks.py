"""The places in a recording that a reader goes to: trains, flags, PPRs, notes and hyperventilation."""

from dataclasses import dataclass
from enum import Enum

from ....drivers.files.recording import Annotation
from ...analysis.course import Discharge, Moment
from ...analysis.results import BlockResult, Results
from ...store.folder import Session
from . import findings
from .findings import Finding
from .trace_marks import as_typed


class Kind(Enum):
    HYPERVENTILATION = "hyperventilation"
    TRAIN = "train"
    FLAG = "flag"
    PPR = "PPR"
    NOTE = "note"


@dataclass(frozen=True)
class Landmark:
    kind: Kind
    from_s: float
    to_s: float
    text: str
    is_faint: bool = False  # dismissed, withdrawn or excluded, or a note that names no seizure or discharge
    finding: Finding | None = None

    @property
    def words(self) -> str:
        return f"{self.from_s:.1f} s: {self.text}"

    @property
    def place(self) -> tuple[Kind, float, str]:
        """It stays the same through a decision."""
        return self.kind, self.from_s, findings.name(self.finding) if self.finding else self.text


def landmarks(session: Session, results: Results) -> list[Landmark]:
    """In order of time."""
    course = results.session
    found = [*map(_of_train, results.blocks), *map(_of_finding, findings.findings(course))]
    for span in course.hyperventilation:
        text = "hyperventilation" if span.end_known else "hyperventilation, end not marked"
        found.append(Landmark(Kind.HYPERVENTILATION, span.from_s, span.to_s, text))
    typed = map(_annotation, (*course.notes, *course.annotations, *course.further_annotations))
    chief = set(map(_annotation, course.seizure_notes))
    for note in dict.fromkeys(as_typed(list(typed), session.study.blocks)):
        found.append(Landmark(Kind.NOTE, note.onset_s, note.onset_s, note.text, is_faint=note not in chief))
    return sorted((mark for mark in found if 0 <= mark.from_s <= results.duration_s), key=lambda mark: mark.from_s)


def _of_train(block: BlockResult) -> Landmark:
    text, end_s = f"train {block.number}, {block.frequency_hz:g} Hz", block.onset_s + block.duration_s
    return Landmark(Kind.TRAIN, block.onset_s, end_s, text, is_faint=block.status == "excluded")


def _annotation(note: Moment) -> Annotation:
    return Annotation(note.time_s, 0.0, " ".join(note.text.split()))


def _of_finding(found: Finding) -> Landmark:
    if isinstance(found, Discharge):
        kind, text, is_faint = Kind.FLAG, "flag", found.decision == "dismissed"
    else:
        kind, text, is_faint = Kind.PPR, findings.name(found), found.withdrawn is not None
    to_s = findings.end_s(found) or found.onset_s
    return Landmark(kind, found.onset_s, to_s, f"{text}, {findings.state(found)}", is_faint=is_faint, finding=found)
