"""What is written and shaded on the traces of a recording, indexed so that a page costs the same in any length."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from ....drivers.files.recording import Annotation, Span
from ...analysis.course import Course
from ...analysis.study import Block
from ...store import own_annotations
from ...store.folder import Session

_Caption = tuple[float, str]
_MARK_SLACK_S = 0.02  # between a file's mark and the flash that it stands for
_MIN_REPEATS = 3
_SAME_TIME_S = 0.05


class _Spans:
    """Stretches, which may overlap."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans = sorted(spans)
        self._reach_s = list(accumulate((to_s for _, to_s in self._spans), max))

    def within(self, from_s: float, to_s: float) -> list[Span]:
        first, stop = bisect_left(self._reach_s, from_s), bisect_right(self._spans, to_s, key=lambda span: span[0])
        return [span for span in self._spans[first:stop] if span[1] >= from_s]


class TraceMarks:
    def __init__(self, session: Session) -> None:
        study = session.study
        course, blocks = study.course, study.blocks
        captions = [(note.time_s, note.text) for note in course.notes]
        captions += [(block.onset_s, f"{block.frequency_hz:g} Hz") for block in blocks]
        captions += [(stop.time_s, "stop") for stop in course.stops]
        captions += _join_captions(study.recording.joins)
        captions += _ppr_captions(course)
        if session.info.protocol is None:
            # A folder's own recording has the trains' labels written anew; its log, if it has them, as typed.
            typed = [Annotation(note.t, note.duration_s, note.text) for note in session.file_annotations]
            captions += [(note.onset_s, note.text) for note in as_typed(typed or study.recording.annotations, blocks)]
        else:
            captions += [(time_s, f"eyes {state}") for time_s, state in study.eyes]
        self._captions = sorted(captions)
        self._flashes_s = sorted(flash_s for block in blocks for flash_s in block.flashes_s)
        self.excluded = _Spans([*study.excluded, *((b.onset_s, b.end_s) for b in blocks if b.status == "excluded")])
        self.flagged = _Spans((flag.onset_s, flag.end_s) for flag in course.discharges if flag.decision != "dismissed")

    def captions(self, from_s: float, to_s: float) -> list[_Caption]:
        first = bisect_left(self._captions, from_s, key=lambda caption: caption[0])
        return self._captions[first : bisect_right(self._captions, to_s, key=lambda caption: caption[0])]

    def flashes_s(self, from_s: float, to_s: float) -> list[float]:
        return self._flashes_s[bisect_left(self._flashes_s, from_s) : bisect_right(self._flashes_s, to_s)]


def _join_captions(joins: Iterable[Span]) -> Iterator[_Caption]:
    for from_s, to_s in joins:
        if from_s == to_s:
            yield from_s, "join"
        else:
            yield from ((from_s, "time lost from here"), (to_s, "time lost until here"))


def _ppr_captions(course: Course) -> Iterator[_Caption]:
    for ppr in (*course.pprs, *course.withdrawn_pprs):
        yield ppr.onset_s, f"PPR {ppr.number}" if ppr.withdrawn is None else f"PPR {ppr.number} withdrawn"
        if abs(ppr.marked_s - ppr.onset_s) > _SAME_TIME_S:
            yield ppr.marked_s, f"PPR {ppr.number} first marked"
        if ppr.duration_s and ppr.withdrawn is None:
            yield ppr.onset_s + ppr.duration_s, f"PPR {ppr.number} ends"
    yield from ((flag.onset_s, "flag dismissed") for flag in course.discharges if flag.decision == "dismissed")


def as_typed(annotations: Sequence[Annotation], blocks: Sequence[Block]) -> list[Annotation]:
    """All but Photic's own structure, and a mark that a train repeats for its flashes, whatever its words."""
    notes = sorted(annotations, key=lambda note: note.onset_s)
    onsets_s = [note.onset_s for note in notes]
    ticks: set[int] = set()
    for block in blocks:
        inside = range(
            bisect_left(onsets_s, block.onset_s - _MARK_SLACK_S), bisect_right(onsets_s, block.end_s + _MARK_SLACK_S)
        )
        counts, enough = Counter(notes[n].text for n in inside), max(_MIN_REPEATS, len(block.flashes_s) / 2)
        ticks.update(n for n in inside if counts[notes[n].text] >= enough)
    return [note for n, note in enumerate(notes) if n not in ticks and not own_annotations.is_structure(note.text)]
