"""A read-only table of plain text, chosen from by whole rows."""

import html
from collections.abc import Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

_LONG = 30  # characters that a cell may not have room for


class Table(QTableWidget):
    def __init__(self, name: str, columns: Sequence[str], stretched: int) -> None:
        super().__init__(0, len(columns))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(columns)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None and down is not None
        across.setMinimumSectionSize(24)
        across.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        across.setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        across.setHighlightSections(False)
        down.setDefaultSectionSize(20)
        down.hide()
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setStyleSheet("QTableView::item { padding-right: 6px; }")
        self.rows: list[Sequence[str]] = []

    def explain_columns(self, tooltips: Sequence[str]) -> None:
        for column, tooltip in enumerate(tooltips):
            if heading := self.horizontalHeaderItem(column):
                heading.setToolTip(f"<p>{html.escape(tooltip)}</p>")

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            if number >= len(self.rows) or cells != self.rows[number]:
                for column, cell in enumerate(cells):
                    item = QTableWidgetItem(cell)
                    if len(cell) > _LONG:
                        item.setToolTip(f"<p>{html.escape(cell)}</p>")
                    self.setItem(number, column, item)
        self.rows = list(rows)
