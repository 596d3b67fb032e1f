from PyQt5.QtCore import QObject

from photic.app.ui.widgets.sounds import Sound, Sounds


def test_cues_sound_one_after_another_and_the_alarm_waits_for_none(qtbot, monkeypatch):
    sounded, parent = [], QObject()
    monkeypatch.setattr(Sounds, "_sound", lambda _, sound: sounded.append(sound))
    sounds = Sounds(parent)
    for sound in (Sound.OPEN_EYES, Sound.CLOSE_EYES, Sound.ALARM):
        sounds.play(sound)
    assert sounded == [Sound.OPEN_EYES, Sound.ALARM]
    qtbot.waitUntil(lambda: sounded[2:] == [Sound.CLOSE_EYES], timeout=60_000)
