"""Editing a protocol, checked at every key."""

from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QFontDatabase
from PyQt5.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QWidget

from ....protocols import loader
from ....protocols.errors import InputError
from ....protocols.model import Analysis, Light, Step
from ...quantities import clock, counted
from ...store.disk.locations import protocols_folder, safe_name
from ...store.disk.safe_writing import replace_text
from ..widgets.builders import STRETCH, button, column, label, message, row
from ..widgets.jobs import explain
from ..widgets.protocol_timeline import Timeline


class ProtocolEditor(QDialog):
    saved = pyqtSignal(str)

    def __init__(self, parent: QWidget, name_or_path: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Protocol editor")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._own = None if name_or_path in loader.built_in() else Path(name_or_path)
        try:
            text = loader.source_text(name_or_path)
        except InputError:
            text = loader.source_text(loader.DEFAULT)
        self.file_name = QLineEdit(self._own.stem if self._own else f"my-{name_or_path}")
        self.text = QPlainTextEdit(text if self._own else text.replace('name = "', 'name = "my-', 1))
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setTabChangesFocus(True)
        self.verdict, self._timeline = label(wrap=True), Timeline()
        self.save_button = button("Save", self._save)
        keys = "\n\n".join(
            "\n".join([heading, *(f"{key}: {field.description}" for key, field in table.model_fields.items())])
            for heading, table in (("[[steps]]", Step), ("[light]", Light), ("[analysis]", Analysis))
        )
        bottom = row("File name", (self.file_name, 1), STRETCH, button("Cancel", self.reject), self.save_button)
        self.setLayout(
            column(
                (row((self.text, 3), (column(label(keys, "muted", wrap=True), STRETCH), 2)), 1),
                self._timeline,
                self.verdict,
                bottom,
                margin=10,
            )
        )
        self.text.textChanged.connect(self._check)
        self.file_name.textChanged.connect(self._check)
        self._check()
        self.resize(920, 600)
        self.open()

    def _check(self) -> None:
        try:
            protocol = loader.parse(self.text.toPlainText()[: loader.LIMIT_BYTES], origin="Not valid")
            verdict = f"Valid: {counted(len(protocol.blocks), 'train')}, {clock(protocol.total_s)} min."
        except InputError as error:
            protocol, verdict = None, str(error)
        named = bool(safe_name(self.file_name.text()))
        self.verdict.setText(verdict if named or not protocol else "Give the file a name.")
        self._timeline.set_plans(protocol.blocks if protocol else ())
        self.save_button.setEnabled(protocol is not None and named)

    def _save(self) -> None:
        path = protocols_folder() / f"{safe_name(self.file_name.text())}.toml"
        if self._own and self.file_name.text() == self._own.stem:
            self._write(self._own)
        elif path.exists():
            message(
                self,
                f"You already have a protocol file named {path.stem}. Replace it?",
                confirm="Replace",
                then=lambda: self._write(path),
            )
        else:
            self._write(path)

    def _write(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_text(path, self.text.toPlainText())
        except OSError as error:
            self.verdict.setText(explain(error))
            return
        self.saved.emit(str(path))
        self.accept()
