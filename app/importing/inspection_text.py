"""An inspection in words and rows, the same in the terminal and in the window."""

from collections.abc import Sequence

from ..quantities import counted
from .broken_time import join_places
from .inspection import Inspection, Need, SeenSource, SeenText, SeenTrain, Used

Row = tuple[str, ...]

CHANNEL_COLUMNS = ("No.", "Label", "Type", "Unit", "Hz", "Site")
ANNOTATION_COLUMNS = ("Count", "First at s", "Taken for", "Words not known", "Text")
TRAIN_COLUMNS = ("Onset s", "Length s", "Hz", "Flashes", "Remark")
LACKS = {
    Need.CHANNELS: "No occipital channel was found.",
    Need.TRAINS: "No flash trains that can be used were found.",
    Need.UNIT: "The unit is missing or implausible, so no amplitude is given.",
}
_MEANINGS = {
    "start": "a train's start",
    "stop": "a train's end",
    "flash": "a flash",
    "open": "eyes open",
    "closed": "eyes closed",
}
_LISTED_GAPS = 5


def overview(inspection: Inspection) -> str:
    gaps = [f"{from_s:.2f} to {to_s:.2f} s" for from_s, to_s in inspection.gaps_s[:_LISTED_GAPS]]
    if (more := len(inspection.gaps_s) - len(gaps)) > 0:
        gaps.append(f"and {more} more")
    lost = f"Gaps: {', '.join(gaps)}." if gaps else "No gap is marked."
    if inspection.joins_s:
        lost += f" Joined {join_places(inspection.joins_s)}."
    return f"{inspection.duration_s:.1f} s at {inspection.rate_hz:g} Hz. {lost}"


def channel_rows(inspection: Inspection) -> list[Row]:
    return [
        (str(c.number), c.label, c.type, c.unit or "not stated", f"{c.rate_hz:g}", c.site or "")
        for c in inspection.channels
    ]


def annotation_rows(inspection: Inspection) -> list[Row]:
    return [
        (str(seen.count), f"{seen.first_s:.2f}", _taken_for(seen), ", ".join(seen.unknown_words), seen.text)
        for seen in inspection.annotations
    ]


def train_rows(trains: Sequence[SeenTrain]) -> list[Row]:
    return [
        (f"{t.onset_s:.2f}", f"{t.duration_s:.2f}", f"{t.frequency_hz:.4g}", str(t.n_flashes), t.remark or "")
        for t in trains
    ]


def source_heading(source: SeenSource) -> str:
    return f"{counted(source.n_trains, 'train')} in {source.name}." + (
        f" Not used: {source.doubt}." if source.doubt else ""
    )


def use(used: Used) -> str:
    channels = ", ".join(site if site == label else f"{site} = {label}" for site, label in used.channels.items())
    source = used.source or "the session's log"
    return f"{counted(len(used.trains), 'train')} from {source}, on {channels}."


def _taken_for(seen: SeenText) -> str:
    meaning = _MEANINGS.get(seen.meaning, seen.meaning) if seen.meaning else "a remark"
    return f"{meaning}, {seen.frequency_hz:g} Hz" if seen.frequency_hz else meaning
