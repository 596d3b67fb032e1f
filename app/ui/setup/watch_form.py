"""What the watch for discharges does, and a test of the sounds."""

from functools import partial

from PyQt5.QtWidgets import QGroupBox

from ...analysis.course import WatchMode
from ...store import settings
from ...words.few_channels import few_channels_advice
from ..widgets.builders import STRETCH, button, choice, column, label, row
from ..widgets.sounds import Sound, Sounds

_MODES = {"Stop the lamp and ask": "stop", "Warn only": "warn", "Off": "off"}
_MEANINGS = {
    "stop": "It adds to your eyes and does not replace them: it can miss a discharge.",
    "warn": "The watch sounds and asks, but the lamp goes on until you stop it.",
    "off": "The watch is off: nothing sounds or stops the lamp for a discharge.",
}
_TESTS = {"Alarm": Sound.ALARM, "Open eyes": Sound.OPEN_EYES, "Close eyes": Sound.CLOSE_EYES}


class WatchForm(QGroupBox):
    def __init__(self) -> None:
        super().__init__("Watch for discharges")
        self.sounds = Sounds(self)
        self.box = choice(_MODES, "On a possible discharge", settings.load().watch)
        self.remark, self._beeps_only = label(wrap=True), label(role="problem", wrap=True)
        self._beeps_only.hide()
        self._n_sites: int | None = None
        tests = [button(name, partial(self._test, sound)) for name, sound in _TESTS.items()]
        self.setLayout(column(row(self.box, STRETCH, "Test a sound", *tests), self.remark, self._beeps_only, margin=8))
        self.box.currentIndexChanged.connect(self._explain)
        self._explain()

    @property
    def mode(self) -> WatchMode:
        return self.box.currentData()

    def count_sites(self, n_sites: int | None) -> None:
        """None until the amplifier's channels are known."""
        self._n_sites = n_sites
        self._explain()

    def _explain(self) -> None:
        caution = None if self._n_sites is None or self.mode == "off" else few_channels_advice(self._n_sites)
        self.remark.setText(f"{_MEANINGS[self.mode]} {caution or ''}".strip())
        self.remark.setProperty("role", "problem" if caution or self.mode != "stop" else "muted")
        if style := self.remark.style():
            style.polish(self.remark)

    def _test(self, sound: Sound) -> None:
        self.sounds.load()
        self.sounds.play(sound)
        self._beeps_only.setText(
            "No sound output was found, so Photic uses the system's beep, which may be silent: "
            "five for the alarm, two to open the eyes, one to close them."
        )
        self._beeps_only.setVisible(not self.sounds.has_tones)
