"""The form for the clinic's name and logo."""

from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QPixmap
from PyQt5.QtWidgets import QLineEdit, QWidget

from ...report.letterhead import LONGEST_NAME, letterhead, set_letterhead
from ..widgets.builders import button, holding, label, row
from ..widgets.file_dialogs import ask_to_open
from ..widgets.form_dialog import FormDialog


class LetterheadDialog(FormDialog):
    """Nothing changes before Save."""

    def __init__(self, parent: QWidget) -> None:
        clinic = letterhead()
        name, preview = QLineEdit(clinic.name), label("None")
        name.setMaxLength(LONGEST_NAME)
        if clinic.logo:
            picture = QPixmap(str(clinic.logo))
            preview.setPixmap(
                picture.scaled(180, 60, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
            )
        buttons = button("Choose…", lambda: self._ask_for_logo()), button("Remove", lambda: self._choose(None))
        super().__init__(
            parent,
            "Clinic's name and logo",
            {"Name": name, "Logo": holding(row((preview, 1), *buttons))},
            verb="Save",
            submit=lambda: set_letterhead(name=name.text(), logo=self._logo, remove_logo=self._removes_logo),
            intro="They head every report. The logo is a PNG or JPEG picture, of which Photic keeps a copy.",
        )
        self._preview, self._removes_logo = preview, False
        self._logo: Path | None = None

    def _ask_for_logo(self) -> None:
        kinds = "Pictures (*.png *.jpg *.jpeg *.PNG *.JPG *.JPEG)"
        ask_to_open(self, "Choose the logo", Path.home(), kinds, self._choose)

    def _choose(self, logo: Path | None) -> None:
        self._logo, self._removes_logo = logo, logo is None
        self._preview.setText(logo.name if logo else "None")
