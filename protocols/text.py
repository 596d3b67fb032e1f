"""Decoding of text as editors and spreadsheets save it."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from .errors import InputError

_JUDGED_BYTES = 500_000  # on each side of the first byte that is not UTF-8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
