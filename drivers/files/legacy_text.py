"""The short texts in a recording, which are often not UTF-8 whatever its format says."""

from collections.abc import Collection

from ...protocols.text import encoding_of


def decode_texts(texts: Collection[bytes]) -> dict[bytes, str]:
    """All the annotations of one file. Those that are not UTF-8 share one encoding."""
    legacy = encoding_of(b" ".join(text for text in texts if encoding_of(text) != "utf-8"))
    return {text: text.decode("utf-8" if encoding_of(text) == "utf-8" else legacy, "replace") for text in texts}
