"""The choice of amplifier."""

import contextlib

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QComboBox, QGroupBox

from ....drivers.channels import parse_channel_map
from ....drivers.eeg import boards, lsl
from ....drivers.eeg.simulated import PRESETS
from ....drivers.ports import serial_ports
from ....protocols.errors import InputError
from ...live.devices import SourceChoice
from ...store import settings
from ..widgets.builders import button, choice, column, editable, holding, label, offer, row, select, shrinkable
from ..widgets.channel_fields import ChannelFields
from ..widgets.jobs import Jobs


class SourceForm(QGroupBox):
    changed = pyqtSignal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__("Amplifier")
        self._jobs = jobs
        self.kind = choice({"Simulated subject": "sim", "LSL stream": "lsl", "BrainFlow board": "brainflow"}, "Source")
        self.preset = shrinkable(choice({preset.description: name for name, preset in PRESETS.items()}, "Response"))
        counts = {"8 channels, or 19 if photosensitive": None} | {f"{n} channels": n for n in (3, 4, 8, 16, 19, 32)}
        self.n_channels = choice(counts, "Number of channels")
        self.stream, self.board, self.sync = editable("name"), editable("name"), editable("none")
        self.channels = ChannelFields()
        self.options: dict[str, QComboBox] = {
            key: editable("") for key in ("serial_port", "ip_address", "ip_port", "file", "master_board")
        }
        self.more = editable("key=value, if the board needs more")
        self.commands = editable("the board's own commands, joined by +")
        fields = {
            "Source": row(self.kind),
            "Response": row(self.preset),
            "Electrodes": row(self.n_channels),
            "Stream": row((self.stream, 1), button("Search", self._search)),
        }
        fields |= {
            "Board": row(self.board),
            **{key: row(box) for key, box in self.options.items()},
            "Options": row(self.more),
            "Settings": row(self.commands),
        }
        fields |= {"Channels": row(self.channels), "Unit": row(self.channels.unit, "Sync channel", (self.sync, 1))}
        self._rows = {}
        for name, field in fields.items():
            heading = label(name.replace("_", " ").capitalize().replace("Ip", "IP"))
            heading.setFixedWidth(84)
            self._rows[name] = holding(row(heading, (field, 1)))
        self.setLayout(column(*self._rows.values(), margin=9))
        self._set_spec(settings.load().source)
        self.kind.activated.connect(self._search)
        for box in (self.kind, self.preset, self.n_channels):
            box.currentIndexChanged.connect(self._device_changed)
        for box in (self.stream, self.board, self.more, self.commands, *self.options.values()):
            box.editTextChanged.connect(self._device_changed)
        self.channels.changed.connect(self.changed)
        self._device_changed()

    def spec(self) -> str:
        """The source as `--source` names it."""
        if (kind := self.kind.currentData()) == "sim":
            n_channels = self.n_channels.currentData()
            return f"sim:{self.preset.currentData()}" + (f",channels={n_channels}" if n_channels else "")
        if kind == "lsl":
            return f"lsl:{self.stream.currentText().strip()}"
        typed = {key: self.options[key].currentText().strip() for key in self._needed()}
        pairs = [f"{key}={text}" for key, text in typed.items() if text]
        commands = self.commands.currentText().strip().replace(",", "%2C")
        pairs += [self.more.currentText().strip(), commands and f"config={commands}"]
        return ",".join(filter(None, [f"brainflow:{self.board.currentText().strip()}", *pairs]))

    def n_simulated_channels(self) -> int | None:
        """None for an amplifier, and where the number is left to the preset."""
        return self.n_channels.currentData() if self.kind.currentData() == "sim" else None

    def choice(self) -> SourceChoice:
        if self.kind.currentData() == "sim":
            return SourceChoice(self.spec())
        return SourceChoice(
            self.spec(),
            self.channels.mapping(),
            self.channels.unit.currentData() or None,
            sync=self.sync.currentText().strip() or None,
        )

    def missing(self) -> str | None:
        """What the user has yet to fill in, as a sentence."""
        kind = self.kind.currentData()
        if kind != "sim" and not (self.stream if kind == "lsl" else self.board).currentText().strip():
            return "Choose the LSL stream." if kind == "lsl" else "Choose the BrainFlow board."
        if "serial_port" in self._needed() and not self.options["serial_port"].currentText().strip():
            return "Choose the amplifier's serial port."
        return None

    def remember(self) -> None:
        """Save the choice in the settings, for the next start."""
        known, chosen = settings.load(), self.choice()
        settings.remember_channels(chosen.spec, ",".join(f"{site}={name}" for site, name in chosen.channels.items()))
        settings.save(
            source=chosen.spec,
            units=known.units | {chosen.spec: chosen.unit or ""},
            sync_channels=known.sync_channels | {chosen.spec: chosen.sync or ""},
        )

    def _needed(self) -> tuple[str, ...]:
        return boards.options_needed(self.board.currentText().strip()) if self.kind.currentData() == "brainflow" else ()

    def _set_spec(self, spec: str) -> None:
        kind, _, rest = spec.partition(":")
        select(self.kind, kind)
        preset, _, count = rest.partition(",channels=")
        select(self.preset, preset)
        select(self.n_channels, int(count) if count.isdecimal() else None)
        self.stream.setEditText(rest if kind == "lsl" else "")
        if kind == "brainflow":
            name, *pairs = rest.split(",")
            self.board.setEditText(name)
            for key, _, value in (pair.partition("=") for pair in pairs):
                if key in self._needed():
                    self.options[key].setEditText(value)
                elif key == "config":
                    self.commands.setEditText(value.replace("%2C", ","))
            placed = (*self._needed(), "config")
            self.more.setEditText(",".join(pair for pair in pairs if pair.partition("=")[0] not in placed))
            self._search()

    def _device_changed(self) -> None:
        kind, known, spec = self.kind.currentData(), settings.load(), self.spec()
        shown = {
            "sim": ["Response", "Electrodes"],
            "lsl": ["Stream"],
            "brainflow": ["Board", *self._needed(), "Options", "Settings"],
        }[kind]
        for name, widget in self._rows.items():
            widget.setVisible(name in ("Source", *shown) or (kind != "sim" and name in ("Channels", "Unit")))
        with contextlib.suppress(InputError):
            self.channels.set_mapping(parse_channel_map(known.channel_maps.get(spec, "")))
        select(self.channels.unit, known.units.get(spec, ""))
        self.sync.setEditText(known.sync_channels.get(spec, ""))
        self.changed.emit()

    def _search(self) -> None:
        if self.kind.currentData() == "lsl":
            self._jobs.submit(
                "Looking for streams",
                lambda _: lsl.stream_names(),
                lambda names: offer(self.stream, names, pick_first=True),
            )
        elif self.kind.currentData() == "brainflow":
            offer(self.options["serial_port"], list(serial_ports()))
            self._jobs.submit(
                "Loading BrainFlow", lambda _: list(boards.board_ids()), lambda names: offer(self.board, names)
            )
