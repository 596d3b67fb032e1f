"""Which channel is at which site, and in what unit."""

from collections.abc import Mapping, Sequence

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QWidget

from ....drivers.channels import OCCIPITAL, Channel
from .builders import choice, editable, offer, row


class ChannelFields(QWidget):
    """The sites' fields; `unit` is for the caller to place."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.sites = {site: editable("by label") for site in OCCIPITAL}
        self.unit = choice({"as stated": "", "µV": "uV", "mV": "mV", "V": "V", "nV": "nV"}, "Unit")
        self.unit.currentIndexChanged.connect(self.changed)
        for site, box in self.sites.items():
            box.setAccessibleName(f"Channel at {site}")
            box.editTextChanged.connect(self.changed)
        self.setLayout(row(*(part for site, box in self.sites.items() for part in (site, (box, 1)))))

    def offer(self, channels: Sequence[Channel]) -> None:
        for box in self.sites.values():
            offer(box, ["", *(channel.label for channel in channels)])

    def mapping(self) -> dict[str, str]:
        """{site: channel label}, for the sites that are filled in."""
        typed = {site: box.currentText().strip() for site, box in self.sites.items()}
        return {site: text for site, text in typed.items() if text}

    def set_mapping(self, mapping: Mapping[str, str]) -> None:
        for site, box in self.sites.items():
            box.setEditText(mapping.get(site, ""))
