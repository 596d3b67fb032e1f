"""A text file as people, Windows and spreadsheets save it."""

import re


def _european(text, separator):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(separator, ";"))


SAVED_AS = {
    "byte-order mark": lambda text, _: text.encode("utf-8-sig"),
    "UTF-16": lambda text, _: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text, _: text.encode("utf-16-be"),
    "Windows": lambda text, _: text.replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": lambda text, separator: _european(text, separator).encode(),
    "upper case": lambda text, _: "\n".join([(lines := text.split("\n"))[0].upper(), *lines[1:]]).encode(),
    "blank rows": lambda text, _: ("\n" + text.replace("\n", "\n\n", 3) + "\n\n").encode(),
    "title row": lambda text, _: ("Séance du 3 mars\n" + text).encode("cp1252"),
}
