"""A clinic's words for each column of a table, the same in the terminal, the window and the report."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """`symbol` is the papers' name for it, or else that of results.json. `meaning` is empty if the heading says all."""

    heading: str
    meaning: str = ""
    symbol: str = ""

    @property
    def tooltip(self) -> str:
        return f"{self.symbol}: {self.meaning}" if self.symbol else self.meaning[:1].upper() + self.meaning[1:]

    @property
    def explanation(self) -> str:
        name = f"{self.heading} ({self.symbol})" if self.symbol else self.heading
        return f"{name}: {self.meaning}."


TRAIN = Term("#", "the train's number")
RATE = Term("Rate Hz", "flashes a second")
START = Term("Start s", "the first flash, from the start of the recording")
LENGTH = Term("Length s", "how long the train lasted")
VERDICT = Term(
    "Verdict", "driven if the EEG follows the flashes, with p below 0.01, and the lamp or the eye does not explain it"
)
CHANCE = Term("p", "how often EEG with no response would follow the flashes this well by chance")
CHANCE_OF_ALL = Term("p, all trains", "p, corrected for the number of trains by Holm's method")
RESPONSE = Term("Response µV", "the occipital amplitude at the flash rate and its harmonics, above the background")
ASYMMETRY = Term("Right − left %", "O2 less O1, as a share of the larger")
ARTEFACT = Term("Artefact %", "the share of the train left out as artefact")
SITE = Term("Site", "the electrode of the coefficients that follow")
GAIN = Term("Energy gain", "energy at the flash rate in the train over that before it", symbol="k_drive")
RETENTION = Term("Retention", "the share of its peak that this energy keeps as the light ends", symbol="k_hold")
RISE = Term("To peak s", "the time from the first flash to this energy's peak", symbol="t_rise")
DELAY = Term("To half s", "the time from the first flash until this energy is half-way up", symbol="t_delay")
BEGINS = Term("Begins s", "when the flash-locked response begins, after the first flash, as a 95 % interval")
LINGERS = Term("Lingers s", "how long it lasts after the train, as a 95 % interval, unless it faded before the end")
HOLD = Term("Hold", "the locked response in the train's last third over that in its largest third, as a 95 % interval")
REMARKS = Term("Remarks", "what a reader of the row must know, and the reason for each dash")

PAPERS_COLUMNS = (GAIN, RETENTION, RISE, DELAY)
LOCKED_COLUMNS = (BEGINS, LINGERS, HOLD)
# Above the cells of `single_train.block_row`.
TRAIN_COLUMNS = (TRAIN, RATE, START, LENGTH, VERDICT, CHANCE, RESPONSE, SITE, *PAPERS_COLUMNS, *LOCKED_COLUMNS)


def headings(terms: Iterable[Term]) -> tuple[str, ...]:
    return tuple(term.heading for term in terms)


def legend(terms: Iterable[Term]) -> str:
    return " ".join(term.explanation for term in terms)
