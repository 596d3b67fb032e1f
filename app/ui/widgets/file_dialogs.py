"""File dialogs that never block the window's loop."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFileDialog, QWidget

_Chosen = Callable[[Path], object]


def ask_to_open(parent: QWidget, title: str, folder: Path, kinds: str, chosen: _Chosen) -> None:
    """Returns at once; `chosen` is called unless the user cancels. `kinds` is a Qt name filter."""
    dialog = QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    _open(dialog, chosen)


def ask_for_folder(parent: QWidget, title: str, folder: Path, chosen: _Chosen) -> None:
    """Returns at once; `chosen` is called unless the user cancels."""
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    _open(dialog, chosen)


def ask_to_save(parent: QWidget, title: str, proposed: Path, chosen: _Chosen) -> None:
    """The dialog itself asks before a file is replaced."""
    suffix = proposed.suffix
    dialog = QFileDialog(parent, title, str(proposed), f"{suffix[1:].upper()} (*{suffix})" if suffix else "")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix[1:])
    _open(dialog, chosen)


def _open(dialog: QFileDialog, chosen: _Chosen) -> None:
    def selected(name: str) -> None:
        chosen(Path(name))

    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(selected)
    dialog.open()
