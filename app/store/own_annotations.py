"""The annotations that carry a session's structure in an EDF or BDF file."""

from ...drivers.files.appender import PADDING
from ...drivers.files.recording import Annotation
from ...protocols.model import Analysis
from ..analysis.results import Status
from ..analysis.study import Block

GAP, EXCLUDED = "BAD_gap", "BAD_excluded"
JOIN = "Photic join"
BASELINE, RELAXATION, STOP, OFF = "Photic baseline", "Photic relaxation", "Photic stop: ", "Photic Off"
ANALYSIS, EXCLUDED_BLOCK, SIMULATED = "Photic analysis: ", "Photic excluded: ", "Simulated session"
ON, NOTE, PPR, COVERED = "Photic On ", "Note: ", "PPR", "Photic lamp covered"
STATUS_PREFIXES: dict[Status, str] = {"stopped": STOP, "incomplete": "Photic incomplete: ", "excluded": EXCLUDED_BLOCK}
RECORD = "Photic record "  # see carried_record
CHANNEL_GAP = "BAD_missing@@"  # before a label: MNE's way to tie an annotation to one channel
FLASH_MARK_S = 0.004


def is_structure(text: str) -> bool:
    """Whether the annotation is one that is written anew from the blocks and settings."""
    whole_texts = (GAP, JOIN, PADDING, BASELINE, RELAXATION, SIMULATED, COVERED)
    return text in whole_texts or text.startswith((ANALYSIS, CHANNEL_GAP, RECORD))


def is_of_trains_or_eyes(text: str) -> bool:
    """Whether the annotation is one that Photic writes for a train or for the eyes."""
    return text.startswith(ON) or text in (OFF, "Eyes open", "Eyes closed")


def analysis(settings: Analysis) -> list[Annotation]:
    return [] if settings == Analysis() else [Annotation(0.0, 0.0, ANALYSIS + settings.model_dump_json())]


def opening(block: Block) -> list[Annotation]:
    """The baseline and the train's start."""
    found = [
        Annotation(block.span[0], block.baseline_s, BASELINE),
        Annotation(block.onset_s, 0.0, f"{ON}{block.frequency_hz:g} Hz"),
    ]
    if block.is_covered:
        found.append(Annotation(block.onset_s, 0.0, COVERED))
    return found


def train_end(block: Block) -> Annotation:
    return Annotation(block.end_s, 0.0, OFF)


def relaxation(block: Block) -> Annotation:
    return Annotation(block.end_s, block.relaxation_s, RELAXATION)


def eyes(time_s: float, state: str) -> Annotation:
    return Annotation(time_s, 0.0, f"Eyes {state}")


def flash_samples(flash_s: float, rate_hz: float) -> range:
    """The samples at which the flash channel is 1."""
    first = round(flash_s * rate_hz)
    return range(first, first + max(1, round(FLASH_MARK_S * rate_hz)))
