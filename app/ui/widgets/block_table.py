"""The table of blocks, the same in a session and in review."""

from ...words import columns, single_train
from .table import Table

_COLUMNS = (*columns.TRAIN_COLUMNS, columns.REMARKS)
_BRACKETED = (columns.RETENTION, columns.RISE, columns.DELAY)


class BlockTable(Table):
    def __init__(self) -> None:
        super().__init__("Blocks", [_on_two_lines(term.heading) for term in _COLUMNS], _COLUMNS.index(columns.REMARKS))
        self.explain_columns([term.tooltip + f". {single_train.BRACKETS}" * (term in _BRACKETED) for term in _COLUMNS])


def _on_two_lines(heading: str) -> str:
    """Narrow columns leave room for long verdicts and the remarks on a small screen."""
    return "\n".join(heading.rsplit(" ", 1))
