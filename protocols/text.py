"""Decoding of text as editors and spreadsheets save it."""

import codecs
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from .errors import InputError, InputWarning

_JUDGED_BYTES = 500_000  # on each side of the first byte that is not UTF-8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The two-byte code pages, each with the ranges of its punctuation, kana and everyday characters.
_EVERYDAY = {
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "gb18030": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": ((0xA140, 0xC67E),),
}
_NAMES = {
    "cp932": "Shift JIS",
    "gb18030": "GBK",
    "cp950": "Big5",
    "cp1251": "Windows-1251",
    "cp1252": "Windows-1252",
    "utf-8": "UTF-8 with stray bytes",
}


def encoding_of(data: bytes) -> str:
    """The encoding that a byte-order mark or the bytes themselves show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) * 4 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        data = data[max(0, error.start - _JUDGED_BYTES) : error.start + _JUDGED_BYTES]
        text = data.decode("utf-8", errors="replace")
        if len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * text.count("\ufffd"):
            return "utf-8"  # with a stray byte: a code page's letters seldom form valid sequences
        # Cyrillic words are runs of high bytes; Western accents stand among ASCII letters.
        high = len(re.findall(rb"[\xc0-\xff]", data))
        in_runs = sum(map(len, re.findall(rb"(?<![A-Za-z])[\xc0-\xff]{2,}(?![A-Za-z])", data)))
        return "cp1251" if in_runs * 2 > high else "cp1252"
    return "utf-8"


def encoding_of_words(data: bytes) -> str:
    """As `encoding_of`, for text that may also be Chinese or Japanese."""
    guess = encoding_of(data)
    if is_unicode(data) or (guess == "cp1251" and not re.search(rb"[\x80-\xbf]", data)):
        return guess
    shares = {encoding: _everyday_share(data, encoding) for encoding in _EVERYDAY}
    best = max(shares, key=lambda encoding: shares[encoding])
    return best if shares[best] >= 0.75 else guess


def is_unicode(data: bytes) -> bool:
    """Whether the bytes themselves settle their encoding."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return encoding_of(data).startswith(("utf-16", "utf-32", "utf-8-sig"))
    return True


def _everyday_share(data: bytes, encoding: str) -> float:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return 0.0
    if not re.search(r"[^\x00-\x7f]{2}", text):  # a Western accent and the letter after it also make a character
        return 0.0
    codes = [int.from_bytes(c.encode(encoding, "replace")) for c in set(text) if not c.isascii()]
    usual = [code for code in codes if encoding != "gb18030" or code % 256 > 0xA0]
    return sum(low <= code <= high for code in usual for low, high in _EVERYDAY[encoding]) / len(codes)


def warn_of_guess(name: str, data: bytes, encoding: str) -> None:
    """A code page can only be guessed, so say which was taken and how a word came out."""
    word = re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", data.decode(encoding, errors="replace"))
    example = f", which gives {word[0][:30]!r}" if word else ""
    message = f"{name} is not valid UTF-8. Its encoding was taken to be {_NAMES.get(encoding, encoding)}{example}."
    warnings.warn(f"{message} If that is wrong, save it as UTF-8.", InputWarning, stacklevel=2)


def read_typed(path: Path, *, limit_bytes: int) -> str:
    """A file with names and words of the user's own. Gives an InputWarning if its encoding had to be guessed."""

    def find_encoding(data: bytes) -> str:
        encoding = encoding_of_words(data)
        if not is_unicode(data):
            warn_of_guess(path.name, data, encoding)
        return encoding

    return read_text(path, limit_bytes=limit_bytes, find_encoding=find_encoding)


def decode(data: bytes, find_encoding: Callable[[bytes], str] = encoding_of) -> str:
    """Text with plain newlines and no byte-order mark. Bytes that fit no character are replaced."""
    text = data.decode(find_encoding(data), errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path, *, limit_bytes: int, find_encoding: Callable[[bytes], str] = encoding_of) -> str:
    """The file decoded. One that is unreadable or over the limit raises InputError."""
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if len(data) > limit_bytes:
        raise InputError(
            f"{path}: larger than the limit of {limit_bytes / 1e6:g} MB for this kind of file. "
            "Check that it is the right file."
        )
    return decode(data, find_encoding)
