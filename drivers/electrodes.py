"""Electrode sites, and the two electrodes that a channel's label names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

OCCIPITAL = ("O1", "Oz", "O2")
POSTERIOR = (*OCCIPITAL, "POz", "PO3", "PO4", "PO7", "PO8", "Iz")
FRONTAL = ("Fp1", "Fpz", "Fp2", "AF7", "AF8", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8")
NEWER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
ROWS = ("Fp", "AF", "F", "FC", "FT", "C", "T", "CP", "TP", "P", "PO", "O", "I")  # from front to back
SITES = {f"{row}{place}".lower(): f"{row}{place}" for row in ROWS for place in ("z", *range(1, 11))}

_SAME_PLACE = NEWER_NAMES | {"M1": "A1", "M2": "A2"}
_BEHIND_THE_EARS = ("TP9", "TP10")  # a cap's mastoid electrodes
_PREFIX = r"(?:(?:eeg|pol|bip|ээг)[\s_:.-]*)*"
_SITE = "|".join(sorted(SITES, key=len, reverse=True))
_OFF_SCALP = {
    "LE": r"le|linked\w*|[am]1\W*[am]2|[am]12|aa",
    "AVG": r"avg?|ave|avr|average|ar|car",
    "Ref": r"ref|rf",
    **{name: name.lower() for name in ("A1", "A2", "M1", "M2")},
}
_SECOND = "|".join((*_OFF_SCALP.values(), _SITE))
_LABEL = re.compile(rf"{_PREFIX}({_SITE})(?:[\W_]*{_PREFIX}({_SECOND}))?(?:[\W_].*)?")
_NOT_EEG = re.compile(r"%|\b(?:sat|flow|resp|gas|insp|exp)")
_ZERO_FOR_O = re.compile(r"(?<=[tp][3-8]-)0(?=[12]\b)")
_CYRILLIC_LOOKALIKES = str.maketrans("орстам", "opctam")
_FEWEST_TO_SHARE = 5  # in a bipolar montage a site has four neighbours at most


@dataclass(frozen=True)
class Derivation:
    """A scalp site less a second electrode, which is None where the label names none."""

    first: str
    second: str | None = None

    @property
    def name(self) -> str:
        return f"{self.first}-{self.second}" if self.second else self.first

    @property
    def is_on_scalp(self) -> bool:
        """Whether the second electrode is a scalp site too."""
        return (self.second or "").lower() in SITES and self.second not in _BEHIND_THE_EARS

    @property
    def reference(self) -> str:
        """The second electrode, by one name for each place."""
        return place_of(self.second or "Ref")

    def reversed(self) -> "Derivation":
        return Derivation(self.second or "", self.first)

    def mirrors(self, other: "Derivation") -> bool:
        """Whether the two are each other's image across the midline, in the same direction."""
        return _opposite(place_of(self.first)) == place_of(other.first) and _opposite(self.reference) == other.reference


def place_of(electrode: str) -> str:
    """P7 for both T5 and P7."""
    return _SAME_PLACE.get(electrode, electrode)


def _opposite(electrode: str) -> str:
    return re.sub(r"\d+$", lambda number: str(int(number[0]) + (1 if int(number[0]) % 2 else -1)), electrode)


@lru_cache(maxsize=4096)
def derivation_of(label: str) -> Derivation | None:
    """None where the label does not begin with a scalp site."""
    text = _ZERO_FOR_O.sub("o", label.strip().lower().translate(_CYRILLIC_LOOKALIKES))
    match = _LABEL.fullmatch(text)
    if not match or _NOT_EEG.search(text):
        return None
    second = match[2] or ""
    off_scalp = (name for name, spellings in _OFF_SCALP.items() if re.fullmatch(spellings, second))
    return Derivation(SITES[match[1]], SITES.get(second) or next(off_scalp, None))


def bipolar_among(labels: Sequence[str]) -> dict[int, Derivation]:
    """By position, the labels that join two scalp sites of which the second is no common reference."""
    pairs = {n: found for n, label in enumerate(labels) if (found := derivation_of(label)) and found.is_on_scalp}
    distinct = set(pairs.values())
    sharing = Counter(pair.second for pair in distinct)

    def is_common(site: str) -> bool:
        if site in POSTERIOR:
            return sharing[site] >= _FEWEST_TO_SHARE
        serves_both_sides = {Derivation("O1", site), Derivation("O2", site)} <= distinct
        return serves_both_sides or sharing[site] >= _FEWEST_TO_SHARE or (len(sharing) == 1 and site.endswith("z"))

    return {number: pair for number, pair in pairs.items() if not is_common(pair.second or "")}


def site_of(label: str) -> str | None:
    """O2 for `EEG O2-Ref`, `O2-Cz` or `O2..`; PO2 for `PO2`; None for `SaO2`, `P4-O2` and `O2-O1`."""
    found = derivation_of(label)
    return found.first if found and not bipolar_among([label]) else None


def are_comparable(left_label: str, right_label: str) -> bool:
    """Whether a difference between these two channels is one between the sides, and not between their references."""
    left, right = derivation_of(left_label), derivation_of(right_label)
    if bipolar_among([left_label, right_label]):
        return bool(left and right and left.mirrors(right))
    if left is None or right is None:  # the user's own labels
        return True
    return _opposite(left.reference) == right.reference or (left.reference == right.reference and not left.is_on_scalp)
