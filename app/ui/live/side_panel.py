"""The place beside the traces where the operator types and answers. It never covers them."""

from PyQt5.QtCore import QEvent, QObject, Qt, pyqtSignal
from PyQt5.QtWidgets import QAbstractSpinBox, QFrame, QGroupBox, QLineEdit, QScrollArea

from ..widgets.builders import STRETCH, column, holding

_WIDTH = 310


class Section(QGroupBox):
    """One matter in the panel. It is hidden until it shows itself."""

    came_late = pyqtSignal(object)  # an Edit of the review, for what the engine was too late to record
    left = pyqtSignal()  # the keys are commands again

    def save_typed(self) -> None:
        """Save what has been entered and not yet saved."""


class SidePanel(QScrollArea):
    """It takes room only while one of its sections shows."""

    came_late, typing_began, left = pyqtSignal(object), pyqtSignal(), pyqtSignal()

    def __init__(self, *sections: Section) -> None:
        super().__init__()
        self._sections = sections
        self.setWidget(holding(column(*sections, STRETCH)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedWidth(_WIDTH)
        self.hide()
        for section in sections:
            section.hide()
            section.came_late.connect(self.came_late)
            section.left.connect(self.left)
            for watched in (section, *section.findChildren((QLineEdit, QAbstractSpinBox))):
                watched.installEventFilter(self)

    def save_typed(self) -> None:
        for section in self._sections:
            section.save_typed()

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        kind = a1.type() if a1 else None
        if kind == QEvent.Type.FocusIn and isinstance(a0, QLineEdit | QAbstractSpinBox):
            self.typing_began.emit()
        elif kind in (QEvent.Type.ShowToParent, QEvent.Type.HideToParent) and isinstance(a0, Section):
            self.setVisible(not all(section.isHidden() for section in self._sections))
        return super().eventFilter(a0, a1)
