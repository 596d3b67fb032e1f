"""What an outside recording does not say itself: its channels, unit, rate and trains."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt5.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from ....drivers.channels import Channel
from ....drivers.files.events import parse_events
from ....drivers.files.tables import LIMIT_BYTES
from ....protocols.errors import InputError
from ....protocols.text import read_text
from ...importing.recordings import MAX_RATE_HZ, Reading
from ..widgets.builders import STRETCH, button, column, holding, row
from ..widgets.channel_fields import ChannelFields
from ..widgets.file_dialogs import ask_to_open
from ..widgets.form_dialog import FormDialog, number_field

_HEADINGS = "onset\tduration\tfrequency_hz\n"
_INTRO = "Fill in only what the file lacks or has wrong. Trains are one to a line, in seconds and Hz."


class RecordingDialog(FormDialog):
    """It stays open until `accept`, so that a refusal costs nothing that was typed."""

    def __init__(self, parent: QWidget, path: Path, attempt: Callable[[Reading, str | None], None]) -> None:
        self._path, self._attempt = path, attempt
        self.channels, self.rate, self.stream = ChannelFields(), number_field(0, 0, MAX_RATE_HZ, "Hz", 3), QLineEdit()
        self.rate.setSpecialValueText("as stated")
        self.trains = QPlainTextEdit()
        self.trains.setPlaceholderText(
            "Empty: find them in the file. Or, as onset, length and rate:\n20  9  10\n59  9  12"
        )
        self.trains.setTabChangesFocus(True)
        table = holding(column(self.trains, row(STRETCH, button("Load an events table…", self._browse))))
        fields = {"Channels": self.channels, "Unit": self.channels.unit, "Sampling rate": self.rate, "Trains": table}
        if path.suffix.lower().startswith(".xdf"):
            fields["Stream"] = self.stream
        super().__init__(
            parent, f"Open {path.name}", fields, verb="Open", submit=self._read, intro=_INTRO, closes=False
        )
        self.setMinimumWidth(640)

    def ask(self, problem: str, channels: Sequence[Channel]) -> None:
        self.channels.offer(channels)
        self.show_problem(problem)

    def _read(self) -> None:
        typed, events = self.trains.toPlainText().strip(), None
        if typed[:1].isdecimal():
            separator = next((mark for mark in (";", ", ") if mark in typed), None)
            if separator is None and len(typed.split("\n")[0].split()) == 1:
                separator = ","
            rows = ("\t".join(line.split(separator)) for line in typed.split("\n"))
            events = parse_events(_HEADINGS + "\n".join(rows), "The trains")
        elif typed:
            events = parse_events(typed, "The trains")
        reading = Reading(
            channels=self.channels.mapping(),
            unit=self.channels.unit.currentData() or None,
            rate_hz=self.rate.value() or None,
            events=events,
        )
        self._attempt(reading, self.stream.text().strip() or None)

    def _browse(self) -> None:
        ask_to_open(self, "Load an events table", self._path.parent, "Tables (*.tsv *.csv *.txt)", self._load)

    def _load(self, path: Path) -> None:
        try:
            text = read_text(path, limit_bytes=LIMIT_BYTES)
            parse_events(text, path.name)
        except InputError as error:
            self.show_problem(str(error))
        else:
            self.trains.setPlainText(text)
