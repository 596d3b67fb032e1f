"""Labels in many languages and habits give the right trains, or say what is unsure."""

import pytest

from photic.app import open_session
from photic.app.importing import label_trains
from photic.app.importing.label_trains import trains_of_labels
from photic.app.importing.technicians_notes import kept_annotations
from photic.drivers.files.events import read_events
from photic.drivers.files.legacy_text import decode_texts
from photic.drivers.files.recording import Annotation
from tests.support import signals

TRAINS = [(6, 8, 6), (14, 24, 6), (18, 40, 6)]
KNOWN = [
    ("FS {} Hz", "FS aus", "cp1252"),
    ("Foto {} Hz Start", "Foto {} Hz Stopp", "cp1252"),
    ("Flackerlicht {}/s", "Fotostimulationsende", "cp1252"),
    ("Début SLI à {} Hz", "Arrêt SLI {} Hz", "cp1252"),
    ("Inicio fotoestimulación {} Hz", "Fotoestimulación {} Hz finalizada", "cp1252"),
    ("Inizio SLI {} Hz", "Fine SLI {} Hz", "cp1252"),
    ("Início da fotoestimulação {} Hz", "Fim da fotoestimulação {} Hz", "cp1252"),
    ("Początek błysków {} Hz", "Zakończenie błysków {} Hz", "cp1250"),
    ("Фотостимуляция {} Гц", "Конец фотостимуляции {} Гц", "koi8-r"),
    ("ФС {} Гц", "ФС {} Гц выключена", "cp1251"),
    ("光刺激 {}Hz", "光刺激 終了", "shift_jis"),
    ("闪光刺激开始 {}Hz", "闪光刺激结束 {}Hz", "gbk"),
    ("閃光刺激開始{}赫茲", "閃光刺激結束", "big5"),
    ("PhoticStart{}Hz", "PhoticStop{}Hz", "ascii"),
    ("FLASHON{}HZ", "FLASHOFF{}HZ", "ascii"),
    ("Stim On {} Hz", "Stim Off", "ascii"),
]


def labels(start, stop, *more, trains=TRAINS):
    pairs = [((t, start.format(hz)), (t + length_s, stop.format(hz))) for hz, t, length_s in trains]
    return sorted(Annotation(t, 0.0, text) for t, text in (*(one for pair in pairs for one in pair), *more))


def spans(blocks):
    return [(block.frequency_hz, block.onset_s, block.duration_s) for block in blocks]


@pytest.mark.parametrize(("start", "stop", "encoding"), KNOWN)
def test_known_words_give_the_trains_without_doubt_in_their_legacy_encoding(tmp_path, start, stop, encoding):
    notes = labels(start, stop)
    texts = {note.text.encode(encoding): note.text for note in notes}
    assert decode_texts(texts) == texts
    rows = "".join(f"{note.onset_s}\t0\t{note.text}\n" for note in notes)
    (tmp_path / "events.tsv").write_bytes(f"onset\tduration\tvalue\n{rows}".encode(encoding))
    blocks = trains_of_labels(read_events(tmp_path / "events.tsv").annotations)
    assert spans(blocks) == TRAINS and not any(block.notes for block in blocks)


@pytest.mark.parametrize("trains", [TRAINS, [(6, 8, 6), (6, 24, 6), (6, 40, 6)]])
@pytest.mark.parametrize(
    ("start", "stop"),
    [
        ("Foto {} Hz", "Foto {} Hz slut"),
        ("Foto {} Hz", "Fotoslut"),
        ("Foto alku {} Hz", "Foto loppu {} Hz"),
        ("Foto alku {} Hz", "Foto off"),
    ],
)
def test_unknown_words_make_no_train_in_the_dark_and_are_reported(start, stop, trains):
    notes = labels(start, stop, trains=trains)
    blocks = trains_of_labels(notes)
    assert spans(blocks) == trains and all("does not know" in block.notes[0] for block in blocks)
    for word in {"slut", "alku", "loppu"} & set(f"{start} {stop}".split()):
        assert word not in str(blocks) and word in str(label_trains.label_warnings(notes))


def test_a_file_that_begins_with_an_unknown_stop():
    assert spans(trains_of_labels(labels("Foto alku {} Hz", "Foto loppu {} Hz")[1:])) == TRAINS[1:]


def test_a_single_unknown_stop_starts_nothing_and_leaves_the_end_open():
    (block,) = trains_of_labels(labels("Foto {} Hz", "Foto {} Hz slut", trains=[(6, 8, 3)]))
    assert spans([block]) == [(6, 8, 3)] and not block.end_known and "11.0 s" in block.notes[0]


@pytest.mark.parametrize("time_s", [2, 17, 26, 52])
@pytest.mark.parametrize(
    "text", ["Photic stimulation 1-30 Hz", "SLI de 1 à 30 Hz", "IPS 1,2,4 Hz", "pt blinks with flash at 6 Hz"]
)
def test_summaries_and_remarks_change_no_train_and_are_reported(time_s, text):
    notes = labels("Photic {} Hz", "Photic off", (time_s, text))
    assert spans(trains_of_labels(notes)) == TRAINS
    (warning,) = label_trains.label_warnings(notes)
    assert text in warning
    assert trains_of_labels([Annotation(time_s, 0.0, text)]) == []


def test_a_label_repeated_with_the_eyes_continues_its_train(tmp_path):
    notes = labels("Photic {} Hz", "Photic off", (27, "Photic 14 Hz eyes closed"))
    eeg = dict(zip(signals.SITES, signals.noise(60), strict=True))
    path = signals.write_edf(tmp_path / "a.edf", eeg, [(note.onset_s, note.text) for note in notes])
    assert spans(open_session(path).study.blocks) == TRAINS


@pytest.mark.parametrize(("apart_s", "length_s"), [(6, 6), (16, 5)])
def test_steps_of_a_sweep_last_until_the_next_only_if_the_last_step_is_as_long(apart_s, length_s):
    notes = [Annotation(8 + step * apart_s, 0.0, f"Photic {15 + 3 * step} Hz") for step in range(3)]
    blocks = trains_of_labels([*notes, Annotation(14 + 2 * apart_s, 0.0, "Photic off")])
    assert [block.duration_s for block in blocks] == [length_s, length_s, 6]


def test_warnings_are_few_and_plain_labels_have_none():
    assert label_trains.label_warnings(labels("Photic {} Hz", "Photic off", (3, "Photo/HV mark"), (4, "cough"))) == []
    assert len(label_trains.label_warnings([Annotation(n, 0, f"flash {'x' * n} 6 Hz") for n in range(1, 99)])) == 9


def test_a_label_that_says_more_stays_a_remark_however_brief_or_frequent():
    texts = ["Photic 6 Hz jerk", *["Photic off, patient jerked"] * 3, "Début de la SLI à 6 Hz"]
    kept = kept_annotations([Annotation(1.0, 0.0, text) for text in texts])
    assert [note.is_routine for note in kept] == [False] * 4 + [True]


@pytest.mark.parametrize("text", ["blinks on flash 6 Hz", "Photomyogenic 6 Hz"])
def test_brief_remarks_in_the_dark_start_nothing(text):
    assert spans(trains_of_labels(labels("ILS {} Hz", "ILS off", (17, text), (33, text)))) == TRAINS


def test_closing_the_eyes_stops_no_lamp_and_a_rate_may_lack_its_zero():
    notes = labels("Foto {} Hz", "Foto aus", (27, "Foto 14 Hz Augenschluss"), (50, "Foto .5 Hz"), (58, "Foto aus"))
    assert spans(trains_of_labels(notes)) == [*TRAINS, (0.5, 50, 8)]
