import pytest

from photic.app.analysis.notes import hyperventilation, names_seizure_or_discharge
from photic.drivers.files.recording import Annotation
from tests.support.signals import block


@pytest.mark.parametrize(
    ("notes", "expected"),
    [
        (
            {100: "HV START", 150: "HV no change", 200: "paused", 290: "HV END", 320: "POST HV 00:30"},
            [(100, 290, True)],
        ),
        ({130: "HV 00:30", 280: "HV 03:00", 320: "Post HV 00:30"}, [(100, 290, True)]),
        ({100: "Début HPN", 250: "Fin HPN"}, [(100, 250, True)]),
        ({100: "Гипервентиляция 1 мин", 250: "После гипервентиляции"}, [(100, 250, True)]),
        ({100: "過呼吸開始", 250: "過呼吸終了"}, [(100, 250, True)]),
        ({100: "HV on", 150: "seizure ends in HV", 250: "HV off"}, [(100, 250, True)]),
        ({100: "Hyperventilation"}, [(100, 280, False)]),
        ({100: "HV", 340: "HV 4 min"}, [(100, 340, False)]),
        ({900: "HV start"}, [(900, 1000, False)]),  # a train follows
        ({1900: "HV start"}, [(1900, 2000, False)]),
        ({100: "HV start", 500: "HV start", 600: "HV stop"}, [(100, 280, False), (500, 600, True)]),
        ({50: "explained HV", 100: "no HV", 150: "HV refused", 200: "pre HV", 300: "HV end"}, []),
    ],
)
def test_hyperventilation_as_clinics_mark_it(notes, expected):
    annotations = [Annotation(time_s, 0, text) for time_s, text in notes.items()]
    periods = hyperventilation(annotations, [block(10, 1000, 5)], 2000)
    assert [(period.from_s, period.to_s, period.end_known) for period in periods] == expected


def test_hyperventilation_with_a_duration():
    (period,) = hyperventilation([Annotation(100, 200, "Hiperventilación"), Annotation(160, 0, "HV 01:00")], [], 2000)
    assert (period.from_s, period.to_s, period.end_known) == (100, 300, True)


def test_notes_that_name_a_seizure_or_a_discharge():
    named = [
        "SZ START",
        "no seizure",
        "L>R  EFD",
        "spasms",
        "Anfall?",
        "pointes-ondes",
        "Приступ",
        "欠神発作",
        "SzOnset",
    ]
    others = ["blinking", "sleep spindles", "HV slowing", "size", "swallow", "Photic 10 Hz", "глаза закрыты"]
    assert [text for text in (*named, *others) if names_seizure_or_discharge(text)] == named
