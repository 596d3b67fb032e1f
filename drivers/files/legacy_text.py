"""The short texts in a recording, which are often not UTF-8 whatever its format says."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

from ...protocols.text import encoding_of, encoding_of_words, is_unicode, warn_of_guess
from .vocabulary import vocabulary, words_of

_TEXTS_TRIED = 200
_BYTES_TRIED = 300


def decode_texts(texts: Collection[bytes]) -> dict[bytes, str]:
    """All the annotations of one file. Those that are not UTF-8 share the encoding in which most words are known."""
    legacy = sorted({text for text in texts if not _is_utf8(text)})
    shared = encoding_of(b" ".join(text for text in legacy if encoding_of(text) != "utf-8"))
    guessed = {text: text.decode("utf-8" if encoding_of(text) == "utf-8" else shared, "replace") for text in legacy}
    better = _better_encoding(legacy, guessed.values())
    decoded = {text: text.decode(better, "replace") for text in legacy} if better else guessed
    return {text: decoded[text] if text in decoded else text.decode("utf-8-sig") for text in texts}


def encoding_of_labels(data: bytes) -> str:
    """The encoding of a whole file whose lines hold labels. Warns if no known word bears it out."""
    guess = encoding_of_words(data)
    if is_unicode(data):
        return guess
    found = islice(re.finditer(rb"[A-Za-z]{0,30}[\x80-\xff][^\r\n]*", data[:1_000_000]), 10 * _TEXTS_TRIED)
    texts = list(dict.fromkeys(match[0] for match in found))
    guessed = [text.decode(guess, "replace") for text in texts]
    if better := _better_encoding(texts, guessed):
        return better
    if not _known_letters(guessed[:_TEXTS_TRIED]):
        warn_of_guess("The table", data, guess)
    return guess


def _better_encoding(texts: list[bytes], guessed: Iterable[str]) -> str | None:
    """The encoding that shows more known words than the guess does, if there is one."""
    if not texts:
        return None
    tried = [text[:_BYTES_TRIED] for text in texts[:_TEXTS_TRIED]]
    scores = {
        encoding: _known_letters(text.decode(encoding, "replace") for text in tried)
        for encoding in vocabulary().encodings
    }
    best = max(scores, key=lambda encoding: scores[encoding])
    return best if scores[best] > _known_letters(islice(guessed, _TEXTS_TRIED)) else None


def _known_letters(texts: Iterable[str]) -> int:
    """Counted in words that are not ASCII, as only those differ. Very short ones turn up in any encoding."""
    runs = (run for text in texts for run in re.findall(r"[^\s\d!-@\[-`{-~]+", text[:_BYTES_TRIED]))
    words = (word for run in runs if not run.isascii() for word in words_of(run) if _is_whole(word.text, run))
    return sum(len(word.text) for word in words if word.is_known and len(word.text.encode()) >= 4)


def _is_whole(word: str, run: str) -> bool:
    """An ASCII word beside a wrongly decoded sign is no evidence."""
    return not word.isascii() or (run.isalpha() and word not in run.casefold())


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
