"""The description of a PPR: its fields, and the dialog that asks for them in review."""

from collections.abc import Callable

from PyQt5.QtWidgets import QLineEdit, QWidget

from .builders import choice, shrinkable
from .form_dialog import FormDialog

_WALTZ = (
    "Waltz type 1: spikes within the occipital rhythm",
    "Waltz type 2: parieto-occipital spikes with a biphasic slow wave",
    "Waltz type 3: the same with frontal spread",
    "Waltz type 4: generalised spike-wave",
)


class PprFields:
    """`widgets` are by their headings. `earlier` fills the field for clinical signs."""

    def __init__(self, earlier: str = "") -> None:
        self._lists = {
            name: shrinkable(choice({"not stated": "", **{option: option for option in options}}, name))
            for name, options in (
                ("Extent", ("Posterior", "Generalised")),
                ("Course", ("limited to the train", "outlasting the train")),
                ("Type", _WALTZ),
            )
        }
        self.signs = QLineEdit(earlier)
        self.signs.setAccessibleName("Clinical signs")
        self.widgets: dict[str, QWidget] = {**self._lists, "Clinical signs": self.signs}
        for box in self._lists.values():
            if view := box.view():
                view.setMinimumWidth(view.sizeHintForColumn(0) + 30)

    def details(self) -> str:
        """The answers as one line."""
        return "; ".join(
            filter(None, [*(box.currentData() for box in self._lists.values()), self.signs.text().strip()])
        )

    def clear(self) -> None:
        for box in self._lists.values():
            box.setCurrentIndex(0)
        self.signs.clear()


def ask_about_ppr(parent: QWidget, save: Callable[[str], object], intro: str, earlier: str = "") -> FormDialog:
    """`save` gets the answers as one line."""
    fields = PprFields(earlier)
    return FormDialog(
        parent,
        "Photoparoxysmal response",
        fields.widgets,
        verb="Save",
        submit=lambda: save(fields.details()),
        intro=intro,
    )
