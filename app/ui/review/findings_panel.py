"""The panel beside the traces in which PPRs and flags are listed and decided."""

from collections.abc import Callable

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from ....drivers.files.recording import Span
from ....protocols.errors import InputError
from ...analysis.course import Discharge, Ppr
from ...analysis.results import Results
from ...store.folder import Session
from ...store.reviewer import Edit
from ...store.schema import Review
from ..widgets.builders import button, choice, column, holding, label, row, select
from ..widgets.form_dialog import number_field
from ..widgets.ppr_dialog import PprFields
from ..widgets.table import Table
from . import findings
from .findings import Finding

_WIDTH_PX = 290
_SAME_ONSET_S = 0.01
_NOTHING_LISTED = "The list is empty. That does not show that there was no discharge: read the traces."


class FindingsPanel(QWidget):
    """Each decision is handed to `change`, and each text to `save_typed`; `show_results` follows."""

    chosen = pyqtSignal(float)  # the onset of what was chosen in the list

    def __init__(self, change: Callable[[Edit], None], save_typed: Callable[[Edit], None], duration_s: float) -> None:
        super().__init__()
        self._change, self._save_typed, self._duration_s = change, save_typed, duration_s
        self.listed: list[Finding] = []
        self.current: Finding | None = None
        self._candidates_hz: dict[int, tuple[float, ...]] = {}  # by the PPR's number, before any attribution
        self._n_added, self._saved_details = 0, ""
        self.table = Table("PPRs and flags", findings.COLUMNS, len(findings.COLUMNS) - 1)
        self.words, self.problem = label(_NOTHING_LISTED, wrap=True), label(role="problem", wrap=True)
        # Unbounded, so that a time past the end is refused and not cut to its first digits.
        self.start, self.end = (number_field(0, 0, 1e7, "s", 2) for _ in range(2))
        self.end.setSpecialValueText("not marked")
        self.description, self.train, self.reason = PprFields(), choice({}, "Provoking train"), QLineEdit()
        self.reason.setPlaceholderText("Reason")
        for field, name in ((self.start, "PPR from"), (self.end, "PPR to"), (self.reason, "Reason for withdrawing")):
            field.setAccessibleName(name)
        self._lay_out()
        self._show_current(None)
        self.table.itemSelectionChanged.connect(self._row_chosen)
        self.table.clicked.connect(lambda index: self.chosen.emit(self.listed[index.row()].onset_s))
        self.description.signs.returnPressed.connect(self.save_description)
        self.reason.returnPressed.connect(self._withdraw_button.click)

    def _lay_out(self) -> None:
        self._move_button = self._button("Move PPR", self._move)
        self._confirm_button = self._button("Confirm as PPR", self._confirm)
        self._dismiss_button = self._button("Dismiss flag", self._dismiss)
        self._withdraw_button = self._button("Withdraw PPR", self._withdraw)
        self._restore_button = self._button("Restore PPR", self._restore)
        self._attribution = holding(row((self.train, 1), self._button("Attribute to this train", self._attribute)))
        form = QFormLayout()
        form.setVerticalSpacing(3)
        for name, field in self.description.widgets.items():
            form.addRow(name, field)
        saving = self._button("Save description", self.save_description)
        self._of_standing = holding(column(form, saving, row((self.reason, 1), self._withdraw_button)))
        self.table.setMinimumHeight(66)
        self.setLayout(
            column(
                (self.table, 1),
                self.words,
                row(self._confirm_button, self._dismiss_button, self._restore_button),
                self._attribution,
                self._of_standing,
                "Drag across the traces, or type the times:",
                row((self.start, 1), "to", (self.end, 1)),
                row(self._button("Add PPR", self._add), self._move_button),
                self.problem,
            )
        )
        self.setFixedWidth(_WIDTH_PX)
        self.setFocusProxy(self.table)

    def _button(self, text: str, decide: Callable[[], None]) -> QPushButton:
        def attempt() -> None:
            try:
                self._show_problem("")
                decide()
            except InputError as error:
                self._show_problem(str(error))

        return button(text, attempt)

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def show_results(self, session: Session, results: Results) -> None:
        """What was chosen stays chosen, unless a PPR has just been added."""
        moved = {number for number, change in session.review.ppr_changes.items() if change.stretch}
        marked = (ppr for ppr in session.unreviewed.course.pprs if ppr.number not in moved)
        self._candidates_hz = {ppr.number: ppr.candidates_hz or () for ppr in marked}
        self._n_added = len(session.review.added_pprs)
        known, self.listed = set(map(findings.name, self.listed)), findings.findings(results.session)
        names = [findings.name(found) for found in self.listed]
        wanted = [name for name in names if name not in known] + ([findings.name(self.current)] if self.current else [])
        self.table.blockSignals(True)
        self.table.set_rows([findings.cells(found) for found in self.listed])
        index = next((names.index(name) for name in wanted if name in names), None)
        if index is not None:
            self.table.selectRow(index)
        self.table.blockSignals(False)
        self._show_current(None if index is None else self.listed[index])

    def choose(self, found: Finding) -> None:
        self.table.selectRow(self.listed.index(found))

    def propose(self, stretch: Span | None) -> None:
        """Fill in the times, from a drag across the traces."""
        if stretch:
            self.start.setValue(stretch[0])
            self.end.setValue(min(stretch[1], self._duration_s - 0.005))  # the field rounds

    def save_description(self) -> None:
        if isinstance(ppr := self.current, Ppr) and (details := self.description.details()) != self._saved_details:
            self._saved_details = details
            self._save_typed(lambda review: review.with_ppr_details(ppr.number, details))

    def _row_chosen(self) -> None:
        if self.table.selectedItems():
            self._show_current(found := self.listed[self.table.currentRow()])
            self.chosen.emit(found.onset_s)

    def _show_current(self, found: Finding | None) -> None:
        """What is being typed is kept while the same finding is shown, and saved when another is."""
        before, ppr = self.current, found if isinstance(found, Ppr) else None
        if not (found and before and findings.name(found) == findings.name(before)):
            self.save_description()
            self.description.fill(ppr.details if ppr else "")
            self._saved_details, before = self.description.details(), None
            self.reason.clear()
            self._show_problem("")
        self.current = found
        if found and not (
            before and (before.onset_s, findings.end_s(before)) == (found.onset_s, findings.end_s(found))
        ):
            self.propose((found.onset_s, findings.end_s(found) or 0))
        withdrawn = f" Withdrawn: {ppr.withdrawn[:120]}" if ppr and ppr.withdrawn is not None else ""
        self.words.setText(findings.in_words(found) + withdrawn if found else _NOTHING_LISTED)
        is_standing = ppr is not None and ppr.withdrawn is None
        self._of_standing.setVisible(is_standing)
        self._move_button.setEnabled(is_standing)
        self._restore_button.setVisible(bool(withdrawn))
        self._confirm_button.setVisible(isinstance(found, Discharge) and found.decision != "confirmed")
        is_away = isinstance(found, Discharge) and found.away_from_lamp
        self._confirm_button.setText("Confirm discharge" if is_away else "Confirm as PPR")
        self._dismiss_button.setVisible(isinstance(found, Discharge) and found.decision != "dismissed")
        rates_hz = self._candidates_hz.get(ppr.number, ()) if ppr and is_standing else ()
        self._attribution.setVisible(bool(rates_hz))
        self.train.clear()
        for rate_hz in rates_hz:
            self.train.addItem(f"{rate_hz:g} Hz", rate_hz)
        select(self.train, ppr and ppr.frequency_hz)

    def _times(self) -> tuple[float, float | None]:
        start_s, end_s = self.start.value(), self.end.value() or None
        if not start_s and not end_s:
            raise InputError("Drag across the discharge, or type when it begins.")
        if max(start_s, end_s or 0) > self._duration_s:
            raise InputError(f"The recording ends at {self._duration_s:.2f} s. Give times within it.")
        if end_s is not None and end_s <= start_s:
            raise InputError("The PPR must end after it begins. Type 0 to leave its end unmarked.")
        return start_s, end_s

    def _add(self) -> None:
        start_s, end_s = self._times()
        for found in self.listed:
            if isinstance(found, Ppr) and found.withdrawn is None and abs(found.onset_s - start_s) < _SAME_ONSET_S:
                raise InputError(f"PPR {found.number} begins there. Drag across another discharge.")
        self._add_once(start_s, lambda review: review.with_ppr_added(start_s, end_s))

    def _confirm(self) -> None:
        if isinstance(flag := self.current, Discharge):
            self._add_once(flag.onset_s, lambda review: review.with_flag_confirmed(flag))

    def _add_once(self, time_s: float, edit: Edit) -> None:
        """A second click may come before the first is saved and listed."""
        n_listed = self._n_added

        def once(review: Review) -> Review:
            return review if any(added.time_s == time_s for added in review.added_pprs[n_listed:]) else edit(review)

        self._change(once)

    def _dismiss(self) -> None:
        if isinstance(flag := self.current, Discharge):
            self._change(lambda review: review.with_flag_dismissed(flag))

    def _move(self) -> None:
        start_s, end_s = self._times()
        self._change_ppr(lambda review, number: review.with_ppr_moved(number, start_s, end_s))

    def _attribute(self) -> None:
        rate_hz = self.train.currentData()
        self._change_ppr(lambda review, number: review.with_ppr_attributed(number, rate_hz))

    def _withdraw(self) -> None:
        if not (reason := self.reason.text().strip()):
            raise InputError("Give the reason for withdrawing it; it is kept with the mark.")
        self._change_ppr(lambda review, number: review.with_ppr_withdrawn(number, reason))

    def _restore(self) -> None:
        self._change_ppr(lambda review, number: review.with_ppr_withdrawn(number, None))

    def _change_ppr(self, edit: Callable[[Review, int], Review]) -> None:
        if isinstance(ppr := self.current, Ppr):
            self.save_description()
            self._change(lambda review: edit(review, ppr.number))
