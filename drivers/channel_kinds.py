"""What a channel records, as far as a label, a unit or a stated type tells."""

import re
from enum import Enum


class ChannelKind(Enum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    TRIGGER = "trigger"
    OTHER = "other"


def _beginning_a_word(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(patterns)})", re.IGNORECASE)


def _whole(words: str) -> str:
    return rf"(?:{words})(?![^\W\d_])"


VITAL_SIGNS = _beginning_a_word(
    "s[ap]o2|osat|oxi|oxy|puls|pleth|heart ?rate|(?:et)?co2|resp|(?:air)?flow|snor|thor|chest|abd|nasal|therm",
    _whole("hr|pr|bpm|sat|ppg"),
)
_WORDS = {
    ChannelKind.ECG: _beginning_a_word("e[ck]g|экг|心电|心電"),
    ChannelKind.EOG: _beginning_a_word("[hvlris]?eog|эог|眼电|眼電", _whole("loc|roc|[hv]eo[lru]?|eye"), "pg[12]"),
    ChannelKind.EMG: _beginning_a_word("[lr]?emg|эмг|肌电|筋電|chin|submental|tibial|delto", _whole("leg")),
    ChannelKind.TRIGGER: _beginning_a_word(
        "trig|stim|mark|event|status|photic|photo(?!pl)|foto|фото|flash|strobe|sync", _whole("sti|ttl|sli|ips|pho")
    ),
    ChannelKind.OTHER: _beginning_a_word(
        VITAL_SIGNS.pattern,
        r"accel|gyr|batt|counter|time|temp(?!or)|position|impedance|suppr|burst|\$",
        _whole("dc|acc|gsr|eda|ibi|misc|bp"),
        r"(?<=pol )(?:x\d+|e)$",
    ),
}
SPARE_INPUT = re.compile(
    r"(?:(?:eeg|pol)[\s_:.-]*)?(?:x\d+|e|gnd|ground|(?:aux|ext?|exg|erg|bip|diff?|d?in)[\s_]*\d+|aux)(?:\s*[-:].*)?",
    re.IGNORECASE,
)
_MEASURES = re.compile(r"%|percent|bpm|1?/min|l/(?:s|min)|mm ?hg|cm ?h2o|k?pa|m?bar|(?:°|deg) ?[cf]|hz|k?ohms?|m/s.*")


def kind_named(text: str) -> ChannelKind | None:
    """The kind other than EEG that a label or a stated type names, if any."""
    return next((kind for kind, words in _WORDS.items() if words.search(text)), None)


def is_other_measure(unit: str) -> bool:
    """Whether the unit is known to be of something else than a voltage. `ADU` and the like are not."""
    return bool(_MEASURES.fullmatch(unit.strip().lower()))
