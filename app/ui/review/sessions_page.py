"""The searchable list of sessions."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt5.QtWidgets import QLineEdit, QWidget

from ...store.catalogue import Entry
from ...store.disk.locations import sessions_folder
from ...store.schema import Subject
from ...words.history import driven_cell, flag_cell, ppr_cell
from ..widgets.builders import STRETCH, button, column, label, row
from ..widgets.table import Table

_COLUMNS = (
    "Recorded",
    "Code",
    "Name",
    "Born",
    "Protocol or file",
    "Operator",
    "Status",
    "PPRs",
    "Undecided flags",
    "Driven",
)


class SessionsPage(QWidget):
    def __init__(self, entries: Sequence[Entry], open_: Callable[[Path], None], others: Sequence[QWidget]) -> None:
        super().__init__()
        self._entries, self._open = entries, open_
        self._shown: list[Entry] = []
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search by code, name, date, protocol, operator or status")
        self.search.setAccessibleName("Search")
        self.table = Table("Sessions", _COLUMNS, len(_COLUMNS) - 1)
        self.open_button, self._count = button("Open session", self._open_chosen), label(role="muted")
        top = row(label("Sessions", "large"), (self.search, 1))
        self.setLayout(column(top, (self.table, 1), row(self._count, STRETCH, *others, self.open_button), margin=8))
        self.setFocusProxy(self.search)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._open_chosen)
        self.table.activated.connect(self._open_chosen)
        self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        self._shown = [e for e in self._entries if all(word in " ".join(_cells(e)).casefold() for word in words)]
        self.table.set_rows([_cells(entry) for entry in self._shown])
        self.table.selectRow(0)
        self.open_button.setEnabled(bool(self._shown))
        self._count.setText(
            f"{len(self._shown)} of {len(self._entries)} sessions, in {sessions_folder()} or saved elsewhere"
        )

    def _open_chosen(self) -> None:
        if 0 <= self.table.currentRow() < len(self._shown):
            self._open(self._shown[self.table.currentRow()].folder)


def _cells(entry: Entry) -> list[str]:
    person = entry.subject or Subject()
    return [
        entry.recorded,
        person.code[:30],
        person.name[:40],
        person.born,
        entry.test[-50:] if entry.info is None else entry.test[:50],
        entry.info.operator[:30] if entry.info else "",
        entry.status,
        ppr_cell(entry),
        flag_cell(entry),
        driven_cell(entry),
    ]
