"""What an annotation says about the lamp or the eyes, in the spellings of EEG vendors."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ...drivers.files.vocabulary import Kind, Word, fold, vocabulary, words_of
from ..store import own_annotations

Meaning = Literal["start", "stop", "flash", "open", "closed"]

_LONGEST_TEXT = 300
# Photic's own, which may quote anything
_OWN = ("note: ", "photic stop: ", "photic analysis", "photic excluded", "photic incomplete")
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?|(?<![^\s=:])\.\d+)")
_PER_SECOND = re.compile(r"(?<=\d)\s*(?:c|f|fl|flashes)?/s(?:ec)?\b", re.IGNORECASE)
_TELLING = {
    Kind.RANGE, Kind.OTHER, Kind.FINDING, Kind.ASIDE, Kind.AFTER, Kind.HYPERVENTILATION, Kind.SEIZURE, Kind.DISCHARGE,
}  # fmt: skip
_BETWEEN_RATES = re.compile(r"[-‐–—−~〜→>,;/、.…]+")


@dataclass(frozen=True)
class Label:
    meaning: Meaning
    frequency_hz: float | None = None  # of a start
    unknown_words: tuple[str, ...] = ()  # those that say something else, which make the label weaker evidence
    eyes: Literal["open", "closed"] | None = None  # where a start or a stop names the eyes too


@dataclass(frozen=True)
class Wording:
    """An annotation taken apart."""

    words: tuple[Word, ...]
    rates_hz: tuple[float, ...]  # several in a summary, such as "1-30 Hz"

    def has(self, *kinds: Kind) -> bool:
        return any(kind in word.kinds for word in self.words for kind in kinds)

    @property
    def unknown_words(self) -> tuple[str, ...]:
        """Those that are no part of a plain label for the lamp or the eyes."""
        return tuple(word.text for word in self.words if not word.is_known or word.kinds <= _TELLING)

    @property
    def rate_hz(self) -> float | None:
        return self.rates_hz[0] if len(self.rates_hz) == 1 else None


@lru_cache(maxsize=4096)
def interpret(annotation: str) -> Label | None:
    if fold(_cleaned(annotation)).replace(" ", "") in vocabulary().flash_marks:
        return Label("flash")
    wording = wording_of(annotation)
    unknown, eyes = wording.unknown_words, _eyes(wording)
    if _is_of_the_lamp(wording):
        if wording.has(Kind.STOP) or wording.rate_hz == 0:
            return Label("stop", unknown_words=unknown, eyes=eyes)
        is_start = wording.rate_hz or (wording.has(Kind.START) and not wording.rates_hz and not eyes)
        if is_start and not wording.has(Kind.FINDING):
            return Label("start", wording.rate_hz, unknown_words=unknown, eyes=eyes)
    return Label(eyes, unknown_words=unknown) if eyes else None


@lru_cache(maxsize=4096)
def wording_of(annotation: str) -> Wording:
    """Photic's own notes and structure have no words."""
    text = _PER_SECOND.sub(" Hz", _cleaned(annotation))
    if text.casefold().startswith(_OWN) or own_annotations.is_structure(annotation):
        return Wording((), ())
    words, parts = tuple(words_of(text)), _NUMBER.split(text)
    rates_hz = _rates_hz(parts)
    ends_in_its_only_number = len(parts) == 3 and not parts[2] and parts[0].endswith((" ", "=", ":"))
    if ends_in_its_only_number and any(Kind.LAMP in word.kinds for word in words):
        rates_hz = (_number(parts[1]),)
    return Wording(words, rates_hz)


def _cleaned(annotation: str) -> str:
    text = unicodedata.normalize("NFKC", annotation[:_LONGEST_TEXT])
    text = " ".join("".join(c if c.isprintable() and c != "_" else " " for c in text).split())
    return re.sub(r"(?i)^(?:comment|stimulus|event)/\s*", "", text)  # MNE prefixes BrainVision's marker type


def _rates_hz(parts: list[str]) -> tuple[float, ...]:
    """`parts` are text and numbers in turn. A number is a rate if hertz follows, or a dash and another rate."""
    rates_hz: list[float] = []
    next_is_rate = False
    for number, after in reversed(list(zip(parts[1::2], parts[2::2], strict=True))):
        words = words_of(after)
        joins = _BETWEEN_RATES.fullmatch(after.strip()) or (len(words) == 1 and Kind.RANGE in words[0].kinds)
        next_is_rate = bool((words and Kind.HERTZ in words[0].kinds) or (joins and next_is_rate))
        if next_is_rate:
            rates_hz.append(_number(number))
    return tuple(dict.fromkeys(reversed(rates_hz)))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _is_of_the_lamp(wording: Wording) -> bool:
    """Without a word for the lamp, only a plain label counts: "10 Hz", "Stim On 10 Hz", "Stim Off", "Off"."""
    if wording.has(Kind.OTHER, Kind.ASIDE):
        return False
    if wording.has(Kind.LAMP):
        return True
    is_bare_stop = len(wording.words) == 1 and wording.has(Kind.STOP_ALONE)
    return not wording.unknown_words and bool(wording.rates_hz or wording.has(Kind.STIMULUS) or is_bare_stop)


def _eyes(wording: Wording) -> Literal["open", "closed"] | None:
    is_named, is_plain = wording.has(Kind.EYES), not wording.unknown_words
    is_open = (is_named and wording.has(Kind.OPEN)) or (is_plain and wording.has(Kind.SHORT_OPEN))
    is_closed = (is_named and wording.has(Kind.CLOSED)) or (is_plain and wording.has(Kind.SHORT_CLOSED))
    if is_open == is_closed:
        return None
    return "open" if is_open else "closed"
