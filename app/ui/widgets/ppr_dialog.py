"""The description of a PPR, asked for once the lamp is dark."""

from collections.abc import Callable

from PyQt5.QtWidgets import QLineEdit, QWidget

from .builders import choice
from .form_dialog import FormDialog

_WALTZ = (
    "Waltz type 1: spikes within the occipital rhythm",
    "Waltz type 2: parieto-occipital spikes with a biphasic slow wave",
    "Waltz type 3: the same with frontal spread",
    "Waltz type 4: generalised spike-wave",
)


def ask_about_ppr(parent: QWidget, save: Callable[[str], object], intro: str, earlier: str = "") -> FormDialog:
    """`save` gets the answers as one line. `earlier` fills the field for clinical signs."""
    lists = {
        name: choice({"not stated": "", **{option: option for option in options}}, name)
        for name, options in (
            ("Extent", ("Posterior", "Generalised")),
            ("Course", ("limited to the train", "outlasting the train")),
            ("Type", _WALTZ),
        )
    }
    signs = QLineEdit(earlier)

    def submit() -> None:
        save("; ".join(filter(None, [*(box.currentData() for box in lists.values()), signs.text().strip()])))

    return FormDialog(
        parent, "Photoparoxysmal response", {**lists, "Clinical signs": signs}, verb="Save", submit=submit, intro=intro
    )
