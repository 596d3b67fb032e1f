"""What an annotation says about the lamp or the eyes, in the spellings of EEG vendors."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Meaning = Literal["start", "stop", "flash", "open", "closed"]

_LAMP = re.compile(
    r"photi|photo|foto|фото|flash|strob|blitz|flicker|вспыш|светов|闪光|\b(?:sli|ips|ils|eli|ps|р?фс)(?![a-zа-я])"
)
_OTHER = re.compile(
    r"фоно|звук|аудио|слух|audi|sound|\btone|click|acoust|akust|filt|фильтр|notch|sampl|respons|driving|ppr|parox|spike"
    r"|\b(?:после|до|перед|нет|без|post|pre|after|before|apr[eè]s|avant|nach|vor|no|not)\b|\bp(?:re|ost)photi"
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATE = re.compile(_NUMBER + r"\s*(?:hz|гц|fps|c/s|/s(?:ec)?\b)")
_BARE_RATE = re.compile(r"\D*[=:\s]\s*" + _NUMBER)
_STOP = re.compile(r"\b(?:off|stop(?:ped)?|end(?:e|ed)?|fin|arr[eê]t|aus|конец|выкл\w*|стоп|остановка|окончание)\b")
_START = re.compile(r"\b(?:on|start(?:ed)?|begin|d[eé]but|ein|an|начало|вкл\w*)\b")
_BARE_STOP = re.compile(r"off|(?:остановка|конец|окончание) стимуляции|stim(?:ulation)? (?:off|stop|end)")
_FLASH = re.compile(r"photo/hv mark|(?:photi?[co] ?)(?:stim|mark|flash|pulse|tick)|(?:stim ?)?flash|вспышка")
_EYE = re.compile(r"\beyes?|yeux|augen|глаз|ojos|occhi")
_OPEN = re.compile(r"open|ouvert|offen|\bauf\b|откр|abiert|apert")
_CLOSED = re.compile(r"clos|shut|ferm|geschlossen|\bzu\b|закр|cerrad|chius")
_SHORT_EYES: dict[str, Meaning] = {
    "yo": "open",
    "eo": "open",
    "ог": "open",
    "yf": "closed",
    "ec": "closed",
    "зг": "closed",
}


@dataclass(frozen=True)
class Label:
    meaning: Meaning
    frequency_hz: float | None = None
    unknown_words: tuple[str, ...] = ()  # those that are in no vocabulary, which make the label weaker evidence


@lru_cache(maxsize=4096)
def interpret(annotation: str) -> Label | None:
    text = unicodedata.normalize("NFKC", annotation[:300]).casefold()
    text = " ".join("".join(c if c.isprintable() and c != "_" else " " for c in text).split())
    text = re.sub(r"^(?:comment|stimulus|event)/\s*", "", text)  # MNE prefixes BrainVision's marker type
    if text.startswith(("note: ", "photic stop: ", "photic analysis", "photic excluded")):
        return None  # Photic's own, which may quote anything
    if _FLASH.fullmatch(text):
        return Label("flash")
    if not _OTHER.search(text) and (label := _lamp(text)):
        return label
    if text in _SHORT_EYES:
        return Label(_SHORT_EYES[text])
    if _EYE.search(text) and bool(_OPEN.search(text)) != bool(_CLOSED.search(text)):
        return Label("open" if _OPEN.search(text) else "closed")
    return None


def _lamp(text: str) -> Label | None:
    if _BARE_STOP.fullmatch(text):
        return Label("stop")
    if not _LAMP.search(text) and not _RATE.fullmatch(text):
        return None
    rate = _RATE.search(text) or _BARE_RATE.fullmatch(text)
    frequency_hz = float(rate[1].replace(",", ".")) if rate else None
    if _STOP.search(text) or frequency_hz == 0:
        return Label("stop")
    return Label("start", frequency_hz) if rate or _START.search(text) else None
