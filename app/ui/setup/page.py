"""Everything that is chosen before a session."""

import secrets
from dataclasses import replace
from typing import TYPE_CHECKING

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QCheckBox, QFormLayout, QFrame, QGroupBox, QLineEdit, QScrollArea, QWidget

from ...live.devices import is_simulated_eeg
from ...live.rig import Setup
from ...store import settings
from ...store.disk.locations import new_session_folder
from ...store.schema import Subject
from ..widgets.builders import STRETCH, button, column, holding, label, row
from ..widgets.jobs import Jobs
from .electrode_check import ElectrodeCheck
from .history_panel import HistoryPanel
from .impedance_check import ImpedanceCheck, Wearer
from .lamp_form import LampForm
from .protocol_form import ProtocolForm
from .safety_form import SafetyForm
from .source_form import SourceForm
from .watch_form import WatchForm

if TYPE_CHECKING:
    from ...live.checks.rig_check import CheckChoice

_PAIRS = {  # by whether the EEG and the lamp are real
    (False, False): "This will be a simulated session: no real EEG and no real light.",
    (True, False): "The EEG is real and the lamp is simulated: no light will be given.",
    (False, True): "Bench test: the real lamp WILL FLASH, and the EEG is simulated.",
    (True, True): "The lamp will flash, and the EEG is real.",
}


class SetupPage(QWidget):
    start_requested, sessions_requested, recording_requested = pyqtSignal(), pyqtSignal(), pyqtSignal()
    rig_check_requested = pyqtSignal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.code, self.name, self.born, self.operator = (
            QLineEdit(),
            QLineEdit(),
            QLineEdit(),
            QLineEdit(settings.load().operator),
        )
        self.born.setPlaceholderText("YYYY-MM-DD")
        people = QGroupBox("Subject")
        form = QFormLayout(people)
        form.addRow("Code", row((self.code, 1), "Born", (self.born, 1)))
        form.addRow("Name", self.name)
        form.addRow("Operator", self.operator)
        for field, name in (
            (self.code, "Subject code"),
            (self.name, "Name"),
            (self.born, "Born"),
            (self.operator, "Operator"),
        ):
            field.setAccessibleName(name)
            field.setMaxLength(120)
            field.textChanged.connect(self.refresh)
        self.safety, self.source, self.lamp = SafetyForm(), SourceForm(jobs), LampForm()
        self.protocol, self.check = ProtocolForm(), ElectrodeCheck(self.source, jobs)
        self.impedance = ImpedanceCheck(jobs, self._wearer, lambda: self.source.choice().channels)
        self.impedance.beginning.connect(self.check.disconnect_source)
        self.check.add_row(row(self.impedance.button, (self.impedance.readout, 1)))
        self.watch, self.earlier = WatchForm(), HistoryPanel()
        self.check.changed.connect(self._count_sites)
        self.start_button = button("Start (F5)", self.start_requested.emit, role="start")
        self.start_button.setShortcut("F5")
        self.start_button.setFixedSize(230, 56)
        self.reason = label(role="problem", wrap=True)
        self.bench_test = QCheckBox("This is a bench test, with nobody in front of the lamp")
        self.bench_test.toggled.connect(self.refresh)
        self.notice = label(role="banner", wrap=True)
        self.notice.hide()
        left = QScrollArea()
        left.setWidget(holding(column(people, self.earlier, self.safety, self.source, self.lamp, STRETCH)))
        left.setWidgetResizable(True)
        left.setFrameShape(QFrame.Shape.NoFrame)
        left.setFixedWidth(470)
        right = column(
            self.notice,
            self.protocol,
            self.watch,
            (self.check, 1),
            row((column(self.bench_test, self.reason), 1), self.start_button),
        )
        self.rig_check_button = button("Check the rig…", self.rig_check_requested.emit)
        earlier = row(
            self.rig_check_button,
            button("Earlier sessions…", self.sessions_requested.emit),
            button("Open recording…", self.recording_requested.emit),
        )
        self.setLayout(row(column((left, 1), earlier), (right, 1), margin=8))
        for part in (self.safety, self.source, self.lamp, self.protocol, self.impedance, self.earlier):
            part.changed.connect(self.refresh)
        self.refresh()

    def showEvent(self, a0: QShowEvent | None) -> None:
        self.earlier.look_up()  # a review may have changed it meanwhile
        super().showEvent(a0)

    def obstacle(self) -> str | None:
        """Why a session cannot start yet."""
        if self.impedance.is_measuring:
            return "The impedances are being measured. The subject should keep still."
        if self.protocol.protocol is None and not self.earlier.going_on:
            return "The protocol file has a mistake. Edit it, or choose another."
        if self._is_bench_pair and not self.bench_test.isChecked():
            return (
                "The lamp is real but the EEG is simulated. Choose the amplifier, or state that this is a bench test."
            )
        if self.lamp.is_real or self._is_eeg_real:
            for field, wanted in ((self.code, "subject's code"), (self.operator, "operator's name")):
                if not field.text().strip():
                    return f"Enter the {wanted}."
        return self.source.missing() or self.lamp.missing() or (self.safety.missing() if self.lamp.is_real else None)

    @property
    def _is_bench_pair(self) -> bool:
        return self.lamp.is_real and not self._is_eeg_real

    @property
    def _is_eeg_real(self) -> bool:
        return not is_simulated_eeg(self.source.spec())

    def _subject(self) -> Subject:
        return Subject(code=self.code.text().strip(), name=self.name.text().strip(), born=self.born.text().strip())

    def _wearer(self) -> Wearer:
        return Wearer(source=self.source.spec(), code=self.code.text().strip())

    def _count_sites(self) -> None:
        self.watch.count_sites(self.source.n_simulated_channels() if self.check.n_sites is None else self.check.n_sites)

    def refresh(self) -> None:
        self.earlier.follow(self._subject(), simulated=not (self._is_eeg_real and self.lamp.is_real))
        self.safety.know_photosensitivity(bool(self.earlier.history.to_approve))
        self.protocol.setVisible(self.earlier.going_on is None)
        self._count_sites()
        self.impedance.follow()
        self.check.setEnabled(not self.impedance.is_measuring)
        self.bench_test.setVisible(self._is_bench_pair)
        if not self._is_bench_pair:
            self.bench_test.setChecked(False)
        is_chosen = self.protocol.protocol is not None and not (self.source.missing() or self.lamp.missing())
        self.rig_check_button.setEnabled(is_chosen)
        obstacle = self.obstacle()
        self.start_button.setEnabled(obstacle is None)
        pair = _PAIRS[self._is_eeg_real, self.lamp.is_real]
        self.reason.setText(f"Cannot start yet. {obstacle}" if obstacle else pair)
        if notice := settings.take_notice():
            self.notice.setText(notice)
            self.notice.show()

    def setup(self) -> Setup:
        """The choices as they stand. The devices among them are remembered for next time."""
        going_on, subject = self.earlier.going_on, self._subject()
        protocol = going_on.protocol if going_on else self.protocol.protocol
        assert protocol is not None  # or Start would be disabled
        self.source.remember()
        self.lamp.remember()
        settings.save(
            protocol=self.protocol.box.currentData(), operator=self.operator.text().strip(), watch=self.watch.mode
        )
        return Setup(
            protocol=protocol,
            folder=new_session_folder(subject.code or protocol.name),
            source=replace(self.source.choice(), seed=secrets.randbelow(1_000_000)),
            lamp=self.lamp.spec(),
            subject=subject,
            operator=self.operator.text().strip(),
            screening=self.safety.screening(),
            markers=self.lamp.markers.isChecked(),
            full=True,
            watch=self.watch.mode,
            impedances=self.impedance.measured,
            continues=going_on.continues if going_on else None,
        )

    def check_choice(self) -> "CheckChoice":
        """The devices as they stand, which are remembered for next time, and the protocol's light."""
        from ...live.checks.rig_check import (
            CheckChoice,  # it loads the analysis, which the window's start does not wait for
        )

        assert self.protocol.protocol is not None  # or the button would be disabled
        self.source.remember()
        self.lamp.remember()
        light = self.protocol.protocol.light
        return CheckChoice(source=self.source.choice(), lamp=self.lamp.spec(), light=light, at_nobody=False)

    def clear_subject(self) -> None:
        """One person's answers and consent must never serve the next."""
        for field in (self.code, self.name, self.born):
            field.clear()
        self.safety.clear()
        self.bench_test.setChecked(False)
        self.notice.hide()
