"""The results for a terminal: the findings, then the report's two tables."""

from ..analysis.results import Results
from ..analysis.views.rate_view import by_rate, mean_curve, rate_trains
from ..store.folder import Session
from .findings import findings
from .response_timing import mean_lines
from .session_title import tally
from .tables import Table, rates_table, train_notes, trains_table


def summary(session: Session, results: Results) -> str:
    lines = findings(session, results)
    if by_rate(results):
        lines += ["", "Each rate, from all its trains together:", *_printed(rates_table(results))]
        for trains in rate_trains(results):
            if (mean := mean_curve(session.study, trains)) and mean.timing:
                lines.append(" ".join([f"{trains.name}.", *mean_lines(mean)]))
    if results.blocks:
        lines += ["", f"{tally(results)}. Trains are from {results.session.evidence}."]
        lines += [*_printed(trains_table(results, is_wide=False)), "", *train_notes(session, results)]
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in [*lines, results.notice])


def _printed(table: Table) -> list[str]:
    rows = [table["head"], *table["rows"]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    return [*lines, table["legend"]]
