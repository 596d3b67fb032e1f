"""The table of trains, the same in a session and in review."""

from ...words import columns, single_train
from .table import Table

_COLUMNS = (*columns.TRAIN_COLUMNS, columns.REMARKS)
_BRACKETED = (columns.RETENTION, columns.RISE, columns.DELAY)


class BlockTable(Table):
    def __init__(self) -> None:
        super().__init__(
            "Results of the trains", [_on_two_lines(term.heading) for term in _COLUMNS], _COLUMNS.index(columns.REMARKS)
        )
        self.explain_columns([_tooltip(term) for term in _COLUMNS])


def _tooltip(term: columns.Term) -> str:
    return f"{term.tooltip}. {single_train.BRACKETS}" if term in _BRACKETED else term.tooltip


def _on_two_lines(heading: str) -> str:
    """Narrow columns leave room for long verdicts and the remarks on a small screen."""
    return "\n".join(heading.rsplit(" ", 1))
