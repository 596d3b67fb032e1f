"""For each recording, its trains and their verdicts, or why it has none."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..export.spreadsheet import write_csv
from .batch import Outcome
from .table import Listed

_HEAD = (
    "recording", "group", "trains_from", "frequency_hz", "onset_s", "duration_s", "verdict", "p_value", "remarks",
    "flagged_discharges", "warnings", "problem", "latency_ms", "latency_remark", "flagged_in_trains",
)  # fmt: skip
_NOT_READ = "It is of no format that Photic reads."


def write_survey(pairs: Sequence[tuple[Listed, Outcome]], passed_over: Sequence[Path], path: Path) -> None:
    """A row for each train, and one for each file that has none."""
    rows = [row for pair in pairs for row in _rows(*pair)]
    rows += [[{"recording": str(file), "problem": _NOT_READ}.get(name) for name in _HEAD] for file in passed_over]
    write_csv(path, _HEAD, rows)


def _rows(entry: Listed, outcome: Outcome) -> Iterator[list[object]]:
    trains = [[t.frequency_hz, t.onset_s, t.duration_s, t.verdict, t.p_value, t.remarks] for t in outcome.trains]
    latency = [outcome.latency.ms if outcome.latency else None, outcome.latency_remark]
    for cells in trains or [[None] * 6]:
        about = [outcome.n_flags, " ".join(outcome.warnings), outcome.problem]
        yield [str(entry.path), entry.group, outcome.evidence, *cells, *about, *latency, outcome.n_flags_in_trains]


def survey_line(entry: Listed, outcome: Outcome) -> str:
    if not outcome.trains:
        return f"{entry.origin}: no trains. {outcome.problem}"
    rates: dict[str, list[str]] = {}
    for train in outcome.trains:
        rates.setdefault(train.verdict, []).append(f"{train.frequency_hz:g}")
    verdicts = [f"{verdict} at {', '.join(listed)} Hz" for verdict, listed in rates.items()]
    if outcome.n_flags:
        verdicts.append(f"possible discharges flagged: {outcome.n_flags} ({outcome.n_flags_in_trains} in trains)")
    return f"{entry.origin}: {'; '.join(verdicts)}."
