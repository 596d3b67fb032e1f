"""The alarm and the eye cues. A sound never blocks, and its failure stops nothing."""

import logging
import tempfile
import wave
from collections import deque
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PyQt5.QtCore import QObject, QTimer, QUrl
from PyQt5.QtWidgets import QApplication

if TYPE_CHECKING:
    from PyQt5.QtMultimedia import QSoundEffect

_RATE_HZ = 22_050
_BEEP_EVERY_MS = 220
_CUE_EVERY_MS = 700  # the longest cue, and a gap that tells two beeps from one and one

_log = logging.getLogger(__name__)


class Tune(NamedTuple):
    pitches_hz: tuple[float, ...]
    tone_s: float
    n_beeps: int  # where there is only the system's beep


class Sound(Enum):
    ALARM = Tune((1320, 990) * 3, tone_s=0.12, n_beeps=5)
    OPEN_EYES = Tune((523, 784), tone_s=0.16, n_beeps=2)
    CLOSE_EYES = Tune((392,), tone_s=0.45, n_beeps=1)


def write_wav(tune: Tune, path: Path) -> None:
    times_s = np.arange(round(tune.tone_s * _RATE_HZ)) / _RATE_HZ
    fade = np.minimum(1.0, np.minimum(times_s, tune.tone_s - times_s) / 0.01)
    samples = np.concatenate([fade * np.sin(2 * np.pi * pitch_hz * times_s) for pitch_hz in tune.pitches_hz])
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((20_000 * samples).astype("<i2").tobytes())


class Sounds(QObject):
    """It beeps until `load` has found a sound output."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._effects: dict[Sound, QSoundEffect] = {}
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._beeps_left = 0
        self._beeper = QTimer(self)
        self._beeper.setInterval(_BEEP_EVERY_MS)
        self._beeper.timeout.connect(self._beep)
        self._cues: deque[Sound] = deque()
        self._cue_timer = QTimer(self)
        self._cue_timer.setSingleShot(True)
        self._cue_timer.timeout.connect(self._sound_next_cue)

    @property
    def has_tones(self) -> bool:
        return bool(self._effects)

    def load(self) -> None:
        """It can take a moment, so call it before a session."""
        if self._effects:
            return
        try:
            from PyQt5.QtMultimedia import QAudio, QAudioDeviceInfo, QSoundEffect

            if not QAudioDeviceInfo.availableDevices(QAudio.Mode.AudioOutput):
                return
            self._folder = tempfile.TemporaryDirectory(prefix="photic-sounds-", ignore_cleanup_errors=True)
            for sound in Sound:
                write_wav(sound.value, path := Path(self._folder.name) / f"{sound.name}.wav")
                self._effects[sound] = QSoundEffect(self)
                self._effects[sound].setSource(QUrl.fromLocalFile(str(path)))
        except (ImportError, OSError) as error:
            self._effects = {}
            _log.info("Tones cannot be played, so the system's beep is used: %s", error)

    def play(self, sound: Sound) -> None:
        """The alarm sounds at once. A cue waits for the one before it, so that the last heard is the one that holds."""
        if sound is Sound.ALARM:
            self._sound(sound)
            return
        self._cues.append(sound)
        if not self._cue_timer.isActive():
            self._sound_next_cue()

    def _sound_next_cue(self) -> None:
        if self._cues:
            self._sound(self._cues.popleft())
            self._cue_timer.start(_CUE_EVERY_MS)

    def _sound(self, sound: Sound) -> None:
        if (effect := self._effects.get(sound)) and effect.isLoaded():
            effect.play()
        else:
            self._beeps_left = max(self._beeps_left, sound.value.n_beeps)  # a cue never cuts the alarm short
            self._beeper.start()
            self._beep()

    def _beep(self) -> None:
        QApplication.beep()
        self._beeps_left -= 1
        if self._beeps_left <= 0:
            self._beeper.stop()
