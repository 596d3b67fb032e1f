"""The choice of lamp."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QFormLayout, QGroupBox

from ....drivers.lamp.boxes import MODELS
from ....drivers.ports import serial_ports
from ...store import settings
from ..widgets.builders import button, choice, editable, holding, offer, row, select, shrinkable
from ..widgets.form_dialog import number_field


class LampForm(QGroupBox):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("Lamp")
        kinds = {"Simulated lamp": "sim", "Photic lamp on a serial port": "serial"}
        self.kind = shrinkable(
            choice(kinds | {f"Trigger box: {box.name}": f"trigger:{key}" for key, box in MODELS.items()}, "Lamp")
        )
        self.port = editable("port")
        colours = {colour: colour for colour in ("white", "red", "green", "red+green", "xenon")}
        self.light = choice({"default": "", **colours}, "Light")
        self.power = number_field(0, 0, 10_000, "W")
        self.power.setSpecialValueText("not stated")
        self.latch = QCheckBox("The box latches: lower its line after each flash")
        self.latch.setToolTip("For an MMBT-S with its switch at S, and any box that holds a code until the next.")
        self.markers = QCheckBox("Publish flashes and phases over LSL")
        self._port_row = holding(row((self.port, 1), button("Search", self._search)))
        self._light_row = holding(row(self.light, "Xenon power", (self.power, 1)))
        form = QFormLayout(self)
        for name, field in {"Lamp": self.kind, "Port": self._port_row, "Light": self._light_row}.items():
            form.addRow(name, field)
        form.addRow(self.latch)
        form.addRow(self.markers)
        self._recall()
        self.kind.currentIndexChanged.connect(self._search)
        self.port.editTextChanged.connect(self.changed)
        self._search()

    @property
    def is_real(self) -> bool:
        return self.kind.currentData() != "sim"

    @property
    def _is_trigger_box(self) -> bool:
        return self.kind.currentData().startswith("trigger:")

    def spec(self) -> str:
        """The lamp as `--lamp` names it."""
        if not self.is_real:
            return "sim"
        options = {"light": self.light.currentData(), "max_power_w": self.power.value()}
        if self._is_trigger_box and self.latch.isChecked():
            options["latch"] = "yes"
        pairs = [f"{key}={value}" for key, value in options.items() if value]
        return ",".join([f"{self.kind.currentData()}:{self.port.currentText().strip()}", *pairs])

    def missing(self) -> str | None:
        """What the user has yet to fill in, as a sentence."""
        return "Choose the lamp's port." if self.is_real and not self.port.currentText().strip() else None

    def remember(self) -> None:
        """Save the choice in the settings, for the next start."""
        settings.save(lamp=self.spec(), markers=self.markers.isChecked())

    def _recall(self) -> None:
        known = settings.load()
        name, *pairs = known.lamp.split(",")
        options = {key: value for key, _, value in (pair.partition("=") for pair in pairs)}
        *kind, port = name.split(":", 2 if name.startswith("trigger") else 1)
        if kind:
            select(self.kind, ":".join(kind))
            self.port.setEditText(
                ",".join([port, *(pair for pair in pairs if not pair.startswith(("light=", "max_power_w=", "latch=")))])
            )
        select(self.light, options.get("light", ""))
        if (watts := options.get("max_power_w", "")).replace(".", "", 1).isdecimal():
            self.power.setValue(float(watts))
        self.latch.setChecked(options.get("latch", "").lower() == "yes")
        self.markers.setChecked(known.markers)

    def _search(self) -> None:
        for field in (self._port_row, self._light_row):
            field.setEnabled(self.is_real)
        self.latch.setVisible(self._is_trigger_box)
        if self.is_real:
            offer(self.port, list(serial_ports()))  # never chosen for the user: any byte may fire a lamp
        self.changed.emit()
