"""What Photic sees in an outside recording, and the user's word on its channels, unit, rate and trains."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from PyQt5 import sip
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QDialog, QLineEdit, QWidget

from ....drivers.files.events import EventsTable, read_events
from ....drivers.files.readers import read_recording
from ....protocols.errors import InputError
from ...importing.inspection import Inspected, Need, inspect_recording
from ...importing.inspection_text import LACKS
from ...importing.label_trains import train_of_span
from ...importing.recordings import MAX_RATE_HZ, Reading, import_file
from ...store.folder import Session
from ..widgets.builders import button, column, editable, holding, label, offer, row, select
from ..widgets.channel_fields import ChannelFields
from ..widgets.file_dialogs import ask_to_open
from ..widgets.form_dialog import number_field
from ..widgets.jobs import Jobs, explain
from .inspection_tabs import InspectionTabs, in_the_window
from .train_list import TrainList
from .train_preview import TrainPreview

_Result = TypeVar("_Result")
_TYPING_PAUSE_MS = 500
_PROBLEM_CHARACTERS = 330
_REMEDIES = {
    Need.CHANNELS: "Choose O1, Oz or O2 above.",
    Need.TRAINS: "Choose what shows the flashes above, or add the trains to the list.",
    Need.UNIT: "Choose it above, or open without amplitudes.",
}
_FOUND = "Double-click a number to correct it. To add a train, drag over it in the traces and press Add."
_CORRECTED = "Corrected: every train is used as listed, with evenly spaced flashes from its onset."


@dataclass(frozen=True)
class Request:
    """A file, and how to read it."""

    path: Path
    reading: Reading = field(default_factory=Reading)
    stream: str | None = None

    def open(self) -> Session:
        return import_file(self.path, self.reading, self.stream)

    def inspect(self) -> Inspected:
        stated = read_recording(self.path, rate_hz=self.reading.rate_hz, stream=self.stream)
        return inspect_recording(stated, self.reading, self.open)


class RecordingDialog(QDialog):
    """It reads the file again, in `queue`, whenever an option changes, and stays open until the file opens."""

    def __init__(
        self, parent: QWidget, request: Request, *, queue: Jobs, opened: Callable[[Request, Session], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Open {request.path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._path, self._queue, self._opened = request.path, queue, opened
        self._table = request.reading.events  # loaded from a file, or corrected before the last review
        self._latest_job = 0
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_TYPING_PAUSE_MS)
        self.channels, self.flashes, self.stream = ChannelFields(), editable("find them"), QLineEdit()
        self.rate = number_field(0, 0, MAX_RATE_HZ, "Hz", 3)
        self.preview, self.trains, self.tabs = TrainPreview(), TrainList(), InspectionTabs()
        self.problem, self._hint = label(role="problem", wrap=True), label(_FOUND, "muted", wrap=True)
        self._lay_out()
        self._fill_in(request)
        self._connect()
        self.show()
        self.activateWindow()

    def _lay_out(self) -> None:
        self.flashes.setAccessibleName("Channel or marker that shows each flash")
        self.stream.setAccessibleName("Stream")
        self.rate.setAccessibleName("Sampling rate")
        self.rate.setSpecialValueText("as stated")
        options = row((self.channels, 3), "Flashes", (self.flashes, 1), "Unit", self.channels.unit, "Rate", self.rate)
        if self._path.suffix.lower().startswith(".xdf"):
            options.addLayout(row("Stream", self.stream), 1)
        edits = row(
            button("Add", lambda: self.trains.add(self.preview.take_dragged())),
            button("Remove", self.trains.remove_chosen),
            button("Find again", lambda: self._use_table(None)),
            button("Load table…", self._browse),
        )
        side = holding(column("Trains", (self.trains, 1), self._hint, edits))
        side.setFixedWidth(340)
        self.tabs.setFixedHeight(150)
        ending = row((self.problem, 1), button("Cancel", self.reject), button("Open", self._open))
        self.setLayout(column(options, (row((column((self.preview, 1), self.tabs), 1), side), 1), ending, margin=10))
        self.resize(1300, 680)

    def _fill_in(self, request: Request) -> None:
        self.channels.set_mapping(request.reading.channels)
        select(self.channels.unit, request.reading.unit)
        self.rate.setValue(request.reading.rate_hz or 0)
        self.flashes.setEditText(request.reading.flashes or "")
        self.stream.setText(request.stream or "")

    def _connect(self) -> None:
        for changed in (
            self.channels.changed,
            self.flashes.editTextChanged,
            self.rate.valueChanged,
            self.stream.textChanged,
            self.trains.corrected,
        ):
            changed.connect(self._await_more)
        self._pause.timeout.connect(self.look)
        self.trains.corrected.connect(self._show_corrections)
        self.trains.currentCellChanged.connect(self._go_to_train)

    def keyPressEvent(self, a0: QKeyEvent | None) -> None:
        """Enter ends the typing of a number; it must not also open the recording."""
        if a0 and a0.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return
        super().keyPressEvent(a0)

    def look(self) -> None:
        """Read the file as the fields say, and show what was found."""
        self._read(lambda _, found: self.show_found(found))

    def show_found(self, found: Inspected) -> None:
        inspection, is_first = found.inspection, self.preview.traces.view.page is None
        self.channels.offer(found.recording.channels)
        markers = [seen.text for seen in inspection.annotations if seen.count > 2]
        offer(self.flashes, ["", *(channel.label for channel in inspection.channels), *markers])
        self.tabs.show_inspection(inspection)
        self.preview.show_recording(found)
        if not self.trains.is_corrected:
            self.trains.show_found(found.trains)
            self.preview.show_trains(found.trains)
            self._hint.setText(_FOUND)
        if is_first and found.trains:
            self.preview.go_to(found.trains[0].onset_s)
        self.problem.setText("\n".join(_problems(found)))

    def show_problem(self, text: str) -> None:
        self.problem.setText(_shortened(text))

    def _await_more(self) -> None:
        self._latest_job += 1  # what is being read is out of date
        self._pause.start()

    def _open(self) -> None:
        def go_on(request: Request, found: Inspected) -> None:
            if found.session is None:
                self.show_found(found)
            else:
                self.accept()
                self._opened(request, found.session)

        self.trains.setFocus()  # takes in a number that is still being typed
        self._read(go_on)

    def _read(self, then: Callable[[Request, Inspected], None]) -> None:
        self._pause.stop()
        try:
            request = self._request()
        except InputError as error:
            self.show_problem(str(error))
        else:
            self._submit(request.inspect, lambda found: then(request, found))

    def _submit(self, work: Callable[[], _Result], done: Callable[[_Result], None]) -> None:
        """The answer is dropped if the dialog was closed, or an option changed, in the meantime."""
        self._latest_job += 1
        job = self._latest_job

        def is_wanted() -> bool:
            return not sip.isdeleted(self) and self.isVisible() and job == self._latest_job

        self._queue.submit(
            "Reading",
            lambda _: work(),
            lambda result: done(result) if is_wanted() else None,
            failed=lambda error: self.show_problem(explain(error)) if is_wanted() else None,
        )

    def _request(self) -> Request:
        events = self._table
        if self.trains.is_corrected:
            corrected = self.trains.events()
            events = replace(events, trains=corrected.trains) if events else corrected
        reading = Reading(
            channels=self.channels.mapping(),
            unit=self.channels.unit.currentData() or None,
            rate_hz=self.rate.value() or None,
            events=events,
            flashes=self.flashes.currentText().strip() or None,
        )
        return Request(self._path, reading, self.stream.text().strip() or None)

    def _show_corrections(self) -> None:
        self._hint.setText(_CORRECTED)
        listed = self.trains.complete_trains()
        self.preview.show_trains([train_of_span(t.frequency_hz, t.onset_s, t.duration_s) for t in listed])

    def _go_to_train(self, row: int, _column: int, last_row: int) -> None:
        if row != last_row and (onset_s := self.trains.onset_s(row)) is not None:
            self.preview.go_to(onset_s)

    def _browse(self) -> None:
        def load(path: Path) -> None:
            self._submit(lambda: read_events(path), self._use_table)

        ask_to_open(self, "Load an events table", self._path.parent, "Tables (*.tsv *.csv *.txt)", load)

    def _use_table(self, table: EventsTable | None) -> None:
        """Give up the corrections for this table's trains, or for those in the file."""
        self._table, self.trains.is_corrected = table, False
        self.look()


def _problems(found: Inspected) -> list[str]:
    """Why the user is asked to look."""
    inspection = found.inspection
    problems = [_shortened(in_the_window(inspection.refusal))] if inspection.refusal else []
    problems += [f"{LACKS[need]} {_REMEDIES[need]}" for need in inspection.missing]
    if not problems and inspection.used and inspection.used.warnings:
        problems.append("Read the warnings in the summary, and check the channels and trains before you open it.")
    if not all(train.start_known and train.end_known for train in found.trains):
        problems.append("The start or end of a train is not known. See the remarks in the list.")
    return problems


def _shortened(text: str) -> str:
    return text if len(text) <= _PROBLEM_CHARACTERS else f"{text[:_PROBLEM_CHARACTERS]}…"
