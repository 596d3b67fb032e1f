import pytest

from photic.app.importing.labels import Label, interpret

STARTS = {
    "PHOTO 5Hz           ": 5, "Photic On - 3.0 Hz": 3, "Photic Start 2Hz": 2, "10.0 Hz": 10, "SLI=12Hz": 12,
    "SLI = 12,5 Hz": 12.5, "Встроенный фотостимулятор оба, 50 мс, 8 Гц": 8, "PHOTO 10Hz\x1a\x1a\x00": 10,
    "photic_15hz": 15, "IPS 18": 18, "Comment/Photo 20 Hz": 20, "Fotostimulation 6 Hz": 6, "ＰＨＯＴＯ ９Ｈｚ": 9,
}  # fmt: skip
OTHERS = {
    "stop": ["Photic Off", "Off", "Остановка стимуляции", "PHOTO END", "Fin SLI", "Photic Stop 2Hz", "Photic 0 Hz"],
    "flash": ["Photo/HV mark", "Photic Stim", "stimFlash"],
    "open": ["YO", "open eyes", "Eyes Open", "Открывание глаз"],
    "closed": ["YF", "closed eyes", "Yeux fermés"],
}
NOTHING = [
    "После фотостимуляции", "Встроенный фоностимулятор оба, 50 мс, 8 Гц", "Auditory stim 10 Hz", "Notch 50 Hz",
    "Post photic", "Photic driving at 10 Hz", "eye movement", "Y\x1a\x1a\x1a", "RESET condition", "HV Off", "",
    "Note: photic 10 Hz",
]  # fmt: skip


@pytest.mark.parametrize("text", STARTS)
def test_a_start_label_gives_its_rate(text):
    assert interpret(text) == Label("start", STARTS[text])


@pytest.mark.parametrize(("meaning", "text"), [(meaning, text) for meaning in OTHERS for text in OTHERS[meaning]])
def test_stops_flashes_and_eyes(meaning, text):
    assert interpret(text) == Label(meaning)


@pytest.mark.parametrize("text", NOTHING)
def test_what_only_looks_like_the_lamp_means_nothing(text):
    assert interpret(text) is None
