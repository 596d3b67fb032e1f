"""Small builders that the pages share."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QBoxLayout, QComboBox, QLabel, QLayout, QMessageBox, QPlainTextEdit, QPushButton, QWidget

STRETCH = None
_Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | str | None


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Always plain text, so that nothing a user typed is taken as markup."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


def reading_pane(name: str) -> QPlainTextEdit:
    pane = QPlainTextEdit()
    pane.setReadOnly(True)
    pane.setAccessibleName(name)
    return pane


def slot(action: Callable[[], object]) -> Callable[[], None]:
    """The action as a slot that is given none of the signal's arguments."""

    def call() -> None:
        action()

    return call


def button(text: str, action: Callable[[], object], *, key: str = "", role: str = "") -> QPushButton:
    """`key` is a shortcut, shown after the text; `role` chooses the theme's style."""
    widget = QPushButton(f"{text} ({key})" if key else text)
    widget.setProperty("role", role)
    widget.setAutoDefault(False)
    widget.clicked.connect(slot(action))
    if key:
        widget.setShortcut(QKeySequence(key))
    return widget


def choice(items: Mapping[str, Any], name: str, current: Any = None) -> QComboBox:
    """A drop-down list of {text: value}; `name` is for screen readers."""
    box = QComboBox()
    box.setAccessibleName(name)
    for text, value in items.items():
        box.addItem(text, value)
    select(box, current)
    return box


def select(box: QComboBox, value: Any) -> None:
    """Choose the item with this data; where there is none, nothing changes."""
    values = [box.itemData(index) for index in range(box.count())]
    if value in values:
        box.setCurrentIndex(values.index(value))


def editable(placeholder: str) -> QComboBox:
    """A list to choose from, which also takes typed text."""
    box = shrinkable(QComboBox())
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    if line := box.lineEdit():
        line.setPlaceholderText(placeholder)
    return box


def shrinkable(box: QComboBox) -> QComboBox:
    """The same box, with a width that does not follow its longest item."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    return box


def offer(box: QComboBox, texts: list[str], *, pick_first: bool = False) -> None:
    """Replace an editable list's entries and keep what was typed."""
    typed = box.currentText()
    box.blockSignals(True)
    box.clear()
    box.addItems(texts)
    box.setEditText(typed)
    box.blockSignals(False)
    if pick_first and texts and not typed:
        box.setEditText(texts[0])


def row(*parts: _Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin)


def column(*parts: _Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin)


def _box(direction: QBoxLayout.Direction, parts: tuple[_Part, ...], margin: int) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(label(item, "muted") if isinstance(item, str) else item, stretch)
    return layout


def holding(layout: QLayout) -> QWidget:
    """A plain widget around the layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def message(
    parent: QWidget, text: str, *, confirm: str = "", decline: str = "Cancel", then: Callable[[], object] | None = None
) -> QMessageBox:
    """A message, or with `confirm` a question whose default is no. It never blocks, so STOP stays in reach."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Photic", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDefaultButton(box.addButton(decline if confirm else "OK", QMessageBox.ButtonRole.RejectRole))
    if then and (accept := box.addButton(confirm, QMessageBox.ButtonRole.AcceptRole)):
        accept.clicked.connect(slot(then))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()
    return box
