"""The table of blocks, the same in a session and in review."""

from ...words import terms, text
from .table import Table

_COLUMNS = (*terms.TRAIN_COLUMNS, terms.REMARKS)
_BRACKETED = (terms.RETENTION, terms.RISE, terms.DELAY)


class BlockTable(Table):
    def __init__(self) -> None:
        super().__init__("Blocks", [_on_two_lines(term.heading) for term in _COLUMNS], _COLUMNS.index(terms.REMARKS))
        self.explain_columns([term.tooltip + f". {text.BRACKETS}" * (term in _BRACKETED) for term in _COLUMNS])


def _on_two_lines(heading: str) -> str:
    """Narrow columns leave room for long verdicts and the remarks on a small screen."""
    return "\n".join(heading.rsplit(" ", 1))
