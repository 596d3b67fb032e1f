"""The trains of an outside recording, as a list that can be corrected."""

import contextlib
import html
from collections.abc import Sequence

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QAbstractItemView, QTableWidgetItem

from ....drivers.files.events import EventsTable, ListedTrain, parse_events
from ....drivers.files.recording import Span
from ....protocols.errors import InputError
from ...analysis.study import Block
from ...importing.inspection import seen_train
from ..widgets.table import Table

_COLUMNS = ("Onset s", "Length s", "Hz", "Remark")
_ONSET, _LENGTH, _RATE, _REMARK = range(4)


class TrainList(Table):
    corrected = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("Trains", _COLUMNS, _REMARK)
        self.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked
            | QAbstractItemView.EditTrigger.EditKeyPressed  # pyright: ignore[reportArgumentType]
            | QAbstractItemView.EditTrigger.AnyKeyPressed
        )
        self.is_corrected = False
        self.itemChanged.connect(self._note_correction)

    def show_found(self, trains: Sequence[Block]) -> None:
        """Replace the list, and any corrections, by what was found."""
        self.blockSignals(True)
        self.setRowCount(len(trains))
        for row, train in enumerate(trains):
            numbers = (_number(train.onset_s, 3), _number(train.duration_s, 3), _number(train.frequency_hz, 4))
            self._fill(row, (*numbers, seen_train(train).remark or ""))
        self.blockSignals(False)
        self.is_corrected = False

    def add(self, span: Span | None) -> None:
        """A new row, with its first empty cell open for typing."""
        row = self.rowCount()
        if span:
            row = next((n for n in range(row) if (self.onset_s(n) or 0.0) > span[0]), row)
        self.blockSignals(True)
        self.insertRow(row)
        self._fill(row, (_number(span[0], 2), _number(span[1] - span[0], 2), "", "") if span else ("",) * 4)
        self.setCurrentCell(row, _RATE if span else _ONSET)
        self.blockSignals(False)
        self._note_correction()
        self.setFocus()
        self.editItem(self.currentItem())

    def remove_chosen(self) -> None:
        if self.currentRow() >= 0:
            self.removeRow(self.currentRow())
            self._note_correction()

    def cells(self, row: int) -> list[str]:
        """Onset, length and rate, as typed."""
        items = [self.item(row, column) for column in range(_REMARK)]
        return [item.text().strip() if item else "" for item in items]

    def onset_s(self, row: int) -> float | None:
        with contextlib.suppress(ValueError):
            if abs(onset_s := float(self.cells(row)[_ONSET].replace(",", "."))) < 1e7:
                return onset_s
        return None

    def events(self) -> EventsTable:
        """The list as an events table. A row that is no train is refused, by its number."""
        if not self.rowCount():
            raise InputError("The list has no train. Add one, or press Find again.")
        return EventsTable(tuple(map(self._train, range(self.rowCount()))), ())

    def complete_trains(self) -> list[ListedTrain]:
        """Without the rows that are still being typed."""
        trains = []
        for row in range(self.rowCount()):
            with contextlib.suppress(InputError):
                trains.append(self._train(row))
        return trains

    def _train(self, row: int) -> ListedTrain:
        cells = [" ".join(cell.split()).replace(",", ".") for cell in self.cells(row)]
        with contextlib.suppress(InputError):
            if trains := parse_events("onset\tduration\tfrequency_hz\n" + "\t".join(cells), "The list").trains:
                return trains[0]
        raise InputError(
            f"Train {row + 1} in the list is not complete. "
            "Give its onset, a length above 0 and up to 3600 s, and a rate of 0.5 to 60 Hz."
        )

    def _fill(self, row: int, cells: Sequence[str]) -> None:
        for column, cell in enumerate(cells):
            item = QTableWidgetItem(cell)
            if column == _REMARK:
                item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)  # pyright: ignore[reportArgumentType]
                item.setToolTip(cell and f"<p>{html.escape(cell)}</p>")
            self.setItem(row, column, item)

    def _note_correction(self) -> None:
        self.is_corrected = True
        self.corrected.emit()


def _number(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
