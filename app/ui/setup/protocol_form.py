"""The choice of protocol, with its timeline and total time."""

from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QComboBox, QGroupBox

from ....protocols import loader
from ....protocols.errors import InputError
from ....protocols.model import Protocol
from ...quantities import clock
from ...store import settings
from ...store.disk.locations import protocols_folder
from ..widgets.builders import button, column, label, row, select, shrinkable
from ..widgets.file_dialogs import ask_to_open
from ..widgets.protocol_timeline import Timeline
from .protocol_editor import ProtocolEditor


class ProtocolForm(QGroupBox):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("Protocol")
        self.protocol: Protocol | None = None
        self.box = shrinkable(QComboBox())
        self.box.setAccessibleName("Protocol")
        self.edit_button = button("Edit a copy…", self._edit)
        self._total, self._about, self._timeline = label(role="title"), label(wrap=True), Timeline()
        top = row((self.box, 1), self.edit_button, button("Open file…", self._browse), self._total)
        self.setLayout(column(top, self._timeline, self._about, margin=8))
        self.box.currentIndexChanged.connect(self._load)
        self.choose(settings.load().protocol)

    def choose(self, name_or_path: str) -> None:
        paths = {*protocols_folder().glob("*.toml"), *([Path(name_or_path)] if Path(name_or_path).is_file() else [])}
        self.box.blockSignals(True)
        self.box.clear()
        for name in loader.built_in():
            self.box.addItem(name, name)
        for path in sorted(paths):
            self.box.addItem(f"{path.stem} (your file)", str(path))
        select(self.box, name_or_path)
        self.box.blockSignals(False)
        self._load()

    def _load(self) -> None:
        try:
            self.protocol = protocol = loader.load(self.box.currentData())
            self._about.setText(f"{protocol.description[:400]} {protocol.source[:300]}".strip())
        except InputError as error:
            self.protocol = None
            self._about.setText(str(error))
        self._total.setText(f"  {clock(self.protocol.total_s)} min" if self.protocol else "")
        self._timeline.set_plans(self.protocol.blocks if self.protocol else ())
        self.edit_button.setText("Edit a copy…" if self.box.currentData() in loader.built_in() else "Edit…")
        self.changed.emit()

    def _edit(self) -> None:
        ProtocolEditor(self, self.box.currentData()).saved.connect(self.choose)

    def _browse(self) -> None:
        ask_to_open(self, "Open a protocol", protocols_folder(), "Protocols (*.toml)", lambda p: self.choose(str(p)))
