"""The check of the whole rig. It is a page, since a dialog would hold the lamp."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QShortcut, QWidget

from ...live.checks.rig_check import SERIES, CheckChoice, RigCheck, prepare_check
from ...live.checks.rig_verdict import RigVerdict
from ..widgets.builders import STRETCH, button, column, label, row, slot
from ..widgets.jobs import Jobs, explain

_PURPOSE = (
    f"The lamp gives {SERIES.train_s:g} s at each of {' and '.join(f'{hz:g}' for hz in SERIES.frequencies_hz)} Hz. "
    "Photic counts the flashes on the sync channel, and measures their rate and delay. Point the photodiode at the "
    "lamp, or connect the sync wire. No electrodes are needed, and no EEG is watched or kept."
)


class RigCheckPage(QWidget):
    left, running_changed = pyqtSignal(), pyqtSignal()

    def __init__(
        self, choice: CheckChoice, jobs: Jobs, guarded: Callable[[RigCheck], contextlib.AbstractContextManager[None]]
    ) -> None:
        """Within `guarded`, a check is told what stands between the operator and the stop keys."""
        super().__init__()
        self._choice, self._jobs, self._guarded = choice, jobs, guarded
        self.check: RigCheck | None = None
        self.is_running = False  # from the click on, while the devices are opened too
        self._early_stop: str | None = None
        self._while_lit = contextlib.ExitStack()
        self.nobody = QCheckBox("Nobody is in front of the lamp")
        self.nobody.toggled.connect(self._refresh)
        self.flash_button, self.back_button = button("Flash and measure", self._begin), button("Back", self.left.emit)
        self.stop_button = button("STOP (Esc)", lambda: None, role="stop")
        self.stop_button.setFixedSize(230, 56)
        self.stop_button.pressed.connect(slot(self.stop))
        for key in (Qt.Key.Key_Escape, Qt.Key.Key_P):
            QShortcut(key, self).activated.connect(slot(self.stop))
        self.headline, self.findings = label(choice.obstacle or "", wrap=True), label(wrap=True)
        title = label("Check of the rig")
        for heading in (title, self.headline):
            heading.setStyleSheet("font-size: 18px; font-weight: bold")
        devices = f"Amplifier: {choice.source.spec}\nSync channel: {choice.source.sync or 'none'}\nLamp: {choice.lamp}"
        parts = column(
            row(title, STRETCH, self.stop_button),
            label(_PURPOSE, wrap=True),
            label(devices, "muted", wrap=True),
            row(self.nobody, self.flash_button, STRETCH),
            self.headline,
            self.findings,
            STRETCH,
            row(self.back_button, STRETCH),
            margin=16,
        )
        parts.setSpacing(14)
        self.setLayout(parts)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_progress)
        self._refresh()

    def stop(self, reason: str = "Stopped by the operator.") -> None:
        """Darken the lamp and end the check, even one whose devices are still being opened. Any thread may call it."""
        self._early_stop = reason
        if check := self.check:
            check.conductor.end(reason)

    def _refresh(self) -> None:
        self.nobody.setEnabled(not self.is_running and self._choice.obstacle is None)
        self.flash_button.setEnabled(self.nobody.isEnabled() and self.nobody.isChecked())
        self.back_button.setEnabled(not self.is_running)
        self.stop_button.setEnabled(self.is_running)

    def _set_running(self, is_running: bool) -> None:
        self.is_running = is_running
        self._refresh()
        self.running_changed.emit()

    def _begin(self) -> None:
        choice, self._early_stop = replace(self._choice, at_nobody=self.nobody.isChecked()), None
        self._set_running(True)
        self.stop_button.setFocus()  # so that Space stops too
        self._tell("Connecting…")
        self._jobs.submit(
            "Connecting",
            lambda _: RigCheck(prepare_check(choice), attended=True),
            self._run,
            failed=self._ended,
            cancellable=False,
        )

    def _run(self, check: RigCheck) -> None:
        self.check = check
        if self._early_stop:
            check.conductor.end(self._early_stop)
        self._while_lit.enter_context(self._guarded(check))
        self._timer.start(40)
        self._jobs.submit("Checking", lambda _: check.measure(), self._ended, failed=self._ended, cancellable=False)

    def _show_progress(self) -> None:
        if self.check and self.isVisible():
            progress = self.check.conductor.progress
            plan = progress.plan if progress.phase == "train" else None
            self._tell(f"Flashing at {plan.frequency_hz:g} Hz…" if plan else "Checking: the lamp may flash…")
            self.check.conductor.heartbeat()

    def _ended(self, outcome: RigVerdict | Exception) -> None:
        self.check = None
        self._timer.stop()
        self._while_lit.close()
        self.nobody.setChecked(False)  # the statement holds for one check
        self._set_running(False)
        if isinstance(outcome, RigVerdict):
            self._tell(outcome.headline, "\n".join(outcome.lines()))
        else:
            self._tell("The check could not be made.", explain(outcome))

    def _tell(self, headline: str, findings: str = "") -> None:
        self.headline.setText(headline)
        self.findings.setText(findings)
