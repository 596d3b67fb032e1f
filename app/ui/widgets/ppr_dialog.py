"""The description of a PPR, as fields that stand beside the traces."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QLineEdit, QWidget

from .builders import choice, shrinkable

# {shown: stored}. Extent and course together give SCORE's classes. Stored words stay, so that old descriptions open.
_EXTENTS = {
    "Posterior, stimulus-dependent": "Posterior, stimulus-dependent",
    "Posterior, stimulus-independent": "Posterior, stimulus-independent",
    "Posterior, dependence not stated": "Posterior",
    "Generalised": "Generalised",
    "Activates a pre-existing area": "Activation of a pre-existing epileptogenic area",
}
_COURSES = {"limited to the train": "limited to the train", "outlasting (self-sustained)": "outlasting the train"}
_WALTZ = {
    "Waltz 1: within occipital rhythm": "Waltz type 1: spikes within the occipital rhythm",
    "Waltz 2: parieto-occipital": "Waltz type 2: parieto-occipital spikes with a biphasic slow wave",
    "Waltz 3: with frontal spread": "Waltz type 3: the same with frontal spread",
    "Waltz 4: generalised spike-wave": "Waltz type 4: generalised spike-wave",
}


class PprFields:
    """`widgets` are by their headings. `earlier` fills the field for clinical signs."""

    def __init__(self, earlier: str = "") -> None:
        self._lists = {
            name: shrinkable(choice({"not stated": "", **options}, name))
            for name, options in (("Extent", _EXTENTS), ("Course", _COURSES), ("Type", _WALTZ))
        }
        self.signs = QLineEdit(earlier)
        self.signs.setAccessibleName("Clinical signs")
        self.widgets: dict[str, QWidget] = {**self._lists, "Clinical signs": self.signs}
        for box in self._lists.values():
            for index in range(box.count()):
                box.setItemData(index, box.itemData(index), Qt.ItemDataRole.ToolTipRole)
            if view := box.view():
                view.setMinimumWidth(view.sizeHintForColumn(0) + 30)

    def details(self) -> str:
        """The answers as one line."""
        return "; ".join(
            filter(None, [*(box.currentData() for box in self._lists.values()), self.signs.text().strip()])
        )

    def fill(self, details: str) -> None:
        """The reverse of `details`: what no list offers goes to the clinical signs."""
        parts = details.split("; ")
        for box in self._lists.values():
            index = box.findData(parts[0]) if parts else -1
            box.setCurrentIndex(max(0, index))
            if index > 0:
                del parts[0]
        self.signs.setText("; ".join(parts))

    def clear(self) -> None:
        for box in self._lists.values():
            box.setCurrentIndex(0)
        self.signs.clear()
