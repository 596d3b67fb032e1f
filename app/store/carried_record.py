"""What an export carries, as JSON in a run of annotations, so that it reads back with the same PPRs and range."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from pydantic import BaseModel

from ...drivers.files.recording import Annotation
from ..analysis.course import WatchMode
from ..analysis.photosensitivity import Evidence
from ..analysis.spans import length_s
from ..analysis.study import Block, Study
from ..analysis.watching import LONGEST_WHOLE_S
from .own_annotations import RECORD
from .stretching import stretched

_PIECE_CHARACTERS = 400  # other programs cut a longer annotation short
_ESCAPES = {ord(letter): f"\\u{ord(letter):04x}" for letter in " @\x7f"}  # readers trim spaces; MNE splits at @@


class CarriedRecord(BaseModel, frozen=True):
    rate_hz: float
    evidence: Evidence  # as the review left it
    trains: tuple[Block, ...]  # without their flashes, which the flash channel has
    watch: WatchMode | None = None

    def at_rate(self, rate_hz: float) -> Self:
        factor = 1.0 if abs(self.rate_hz / rate_hz - 1) < 1e-6 else self.rate_hz / rate_hz
        evidence, trains = stretched((self.evidence, self.trains), factor)
        return self.model_copy(update={"rate_hz": rate_hz, "evidence": evidence, "trains": trains})


def record_annotations(study: Study, evidence: Evidence, *, anonymize: bool) -> list[Annotation]:
    """Empty where the samples say it all. Spread out, since each record of an EDF is as long as the fullest."""
    has_control = any(block.is_covered for block in study.blocks)
    has_series = any(plan.series for plan, _ in evidence.plans)
    has_long_scan = length_s(evidence.scanned or ()) > LONGEST_WHOLE_S
    if not (evidence.marks or evidence.flags or has_control or has_series or has_long_scan):
        return []
    if anonymize:
        marks = tuple(replace(m, details="", withdrawn=None if m.withdrawn is None else "") for m in evidence.marks)
        evidence = replace(evidence, marks=marks)
    record = CarriedRecord(
        rate_hz=study.recording.rate_hz,
        evidence=evidence,
        trains=tuple(replace(block, flashes_s=(), status_reason=None, notes=()) for block in study.blocks),
        watch=study.course.watch,
    )
    text = json.dumps(record.model_dump(mode="json", exclude_defaults=True), separators=(",", ":")).translate(_ESCAPES)
    pieces = [text[start : start + _PIECE_CHARACTERS] for start in range(0, len(text), _PIECE_CHARACTERS)]
    step_s = min(1.0, study.recording.duration_s / len(pieces))
    return [Annotation(n * step_s, 0.0, f"{RECORD}{n + 1}: {piece}") for n, piece in enumerate(pieces)]


def read_record(annotations: Sequence[Annotation]) -> CarriedRecord | None:
    """None if there is none. Raises ValueError if a part is missing or damaged, or it has been moved in time."""
    notes = [note for note in annotations if note.text.startswith(RECORD)]
    if not notes:
        return None
    parts = [note.text.removeprefix(RECORD).partition(": ") for note in notes]
    pieces = sorted((int(number), piece) for number, _, piece in parts)
    if [number for number, _ in pieces] != list(range(1, len(pieces) + 1)) or min(notes).onset_s > 0.01:
        raise ValueError("The recording was cut or joined.")
    return CarriedRecord.model_validate_json("".join(piece for _, piece in pieces))
