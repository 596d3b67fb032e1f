"""The words of EEG labels, from a file for each language, and the splitting of a text into them.

In the files, case and accents do not count, and `*` stands for an ending of up to three letters.
`encodings` are the code pages in which the language was written before Unicode.
`flash_marks` are whole labels that mark one flash.
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache, lru_cache
from pathlib import Path

_LONGEST_ENDING = 3
_LONGEST_WORD = 40
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"  # kana and Chinese characters
_RUNS = re.compile(rf"([{_UNSPACED}]+)|([^\W\d_{_UNSPACED}]+)")


class Kind(StrEnum):
    LAMP = auto()
    STIMULUS = auto()  # may be the lamp, or another stimulator
    START = auto()
    STOP = auto()
    STOP_ALONE = auto()  # stops the lamp even as a label's only word
    EYES = auto()
    OPEN = auto()
    CLOSED = auto()
    SHORT_OPEN = auto()  # an abbreviation of "eyes open"
    SHORT_CLOSED = auto()
    HERTZ = auto()
    RANGE = auto()  # stands between two rates
    FILLER = auto()  # changes nothing in a label's meaning
    NUMBERED = auto()  # a number after it is no rate, as in "run 2"
    OTHER = auto()  # another stimulus, or a setting of the amplifier
    FINDING = auto()  # what was seen in the EEG
    ASIDE = auto()  # such as "after" and "no": the label tells of the lamp, but not at this time
    AFTER = auto()  # as in "post HV"
    HYPERVENTILATION = auto()
    SEIZURE = auto()  # or a spasm
    DISCHARGE = auto()


@dataclass(frozen=True)
class Word:
    """`text` is folded. A word that is not known, or is known only in part, has `is_known` false."""

    text: str
    kinds: frozenset[Kind]
    is_known: bool = True


@dataclass(frozen=True)
class Vocabulary:
    """All the languages together, since labels mix them."""

    words: dict[str, frozenset[Kind]]
    stems: dict[str, frozenset[Kind]]
    flash_marks: frozenset[str]  # folded, without spaces
    encodings: tuple[str, ...]


def fold(text: str) -> str:
    """Without case, accents or full-width forms."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", bare).replace("ł", "l")


@cache
def vocabulary() -> Vocabulary:
    entries: defaultdict[str, frozenset[Kind]] = defaultdict(frozenset)
    flash_marks: list[str] = []
    encodings: list[str] = []
    for path in sorted(Path(__file__).with_name("languages").glob("*.toml")):
        language = tomllib.loads(path.read_text(encoding="utf-8"))
        encodings += language["encodings"]
        flash_marks += language.get("flash_marks", [])
        for kind, words in language["words"].items():
            for word in words:
                entries[fold(word)] |= {Kind(kind)}
    return Vocabulary(
        words={word: kinds for word, kinds in entries.items() if not word.endswith("*")},
        stems={word[:-1]: kinds for word, kinds in entries.items() if word.endswith("*")},
        flash_marks=frozenset(fold(mark).replace(" ", "") for mark in flash_marks),
        encodings=tuple(dict.fromkeys(encodings)),
    )


def words_of(text: str) -> list[Word]:
    """The words in order, with those that are run together taken apart. Numbers and signs are left out."""
    words: list[Word] = []
    for unspaced, spaced in _RUNS.findall(unicodedata.normalize("NFKC", text)):
        words += _split_unspaced(unspaced) if unspaced else _split_spaced(spaced)
    return words


def _split_unspaced(run: str) -> list[Word]:
    """The longest known word at each place."""
    known, words, at = vocabulary().words, [], 0
    while at < len(run):
        piece = next((run[at : at + n] for n in range(8, 0, -1) if run[at : at + n] in known), run[at])
        at += len(piece)
        if piece in known:
            words.append(Word(piece, known[piece]))
        else:
            before = words.pop().text if words and not words[-1].is_known else ""
            words.append(Word(before + piece, frozenset(), is_known=False))
    return words


@lru_cache(maxsize=4096)
def _split_spaced(run: str) -> tuple[Word, ...]:
    text = fold(run)
    if kinds := vocabulary().words.get(text):
        return (Word(text, kinds),)
    humps = [at for at in range(1, len(run)) if run[at].isupper() and run[at - 1].islower()]
    if humps:
        parts = zip([0, *humps], [*humps, len(run)], strict=True)
        return tuple(word for start, end in parts for word in _split_spaced(run[start:end]))
    # Whole words go before endings, so that "flashoff" is not a form of "flash".
    for ending in (0, _LONGEST_ENDING):
        if kinds := _kinds(text, ending):
            return (Word(text, kinds),)
        pieces = _pieces(text, ending) if len(text) <= _LONGEST_WORD else None
        if pieces and any(piece.kinds & {Kind.LAMP, Kind.STIMULUS, Kind.EYES, Kind.HERTZ} for piece in pieces):
            return pieces
    has_lamp = any(word in text for word in _long_lamp_words())
    return (Word(text, frozenset({Kind.LAMP} if has_lamp else ()), is_known=False),)


def _kinds(text: str, longest_ending: int) -> frozenset[Kind] | None:
    known = vocabulary()
    stems = (text[: len(text) - ending] for ending in range(min(longest_ending, len(text)) + 1))
    return known.words.get(text) or next((known.stems[stem] for stem in stems if stem in known.stems), None)


@lru_cache(maxsize=4096)
def _pieces(text: str, longest_ending: int) -> tuple[Word, ...] | None:
    """The text as known words and nothing else. Short fillers are not tried, as they would fit anywhere."""
    if not text:
        return ()
    for length in range(len(text), 1, -1):
        kinds = _kinds(text[:length], longest_ending)
        if kinds and (length > 3 or not kinds & {Kind.FILLER, Kind.RANGE}):
            if (rest := _pieces(text[length:], longest_ending)) is not None:
                return (Word(text[:length], kinds), *rest)
    return None


@cache
def _long_lamp_words() -> tuple[str, ...]:
    """Those that are too long to stand inside another word by chance."""
    entries = (*vocabulary().words.items(), *vocabulary().stems.items())
    return tuple(word for word, kinds in entries if Kind.LAMP in kinds and len(word) >= 4)
