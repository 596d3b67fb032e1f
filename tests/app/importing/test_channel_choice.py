import csv

import edfio
import numpy as np
import pytest

from photic.app.analysis.blocks.energy import band_energy
from photic.app.analysis.pipeline import analyze_study, no_progress
from photic.app.analysis.views.montages import Montage, best_bipolar, traces
from photic.app.export.bids import write_bids
from photic.app.export.edf import write_signals
from photic.app.importing.recordings import Reading, import_file
from photic.app.store.save_as import save_as
from photic.app.store.schema import Subject
from photic.protocols.errors import InputError

RATE, SECONDS = 256, 24
TIMES = np.arange(RATE * SECONDS) / RATE
BANANA = "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2 C3-P3 P3-O1 C4-P4 P4-O2 Fz-Cz Cz-Pz"


def eeg(label, response_uv=8.0):
    """Noise, and a response of this size to the train."""
    noise = np.random.default_rng([*label.encode(), round(abs(response_uv))]).normal(0, 4, len(TIMES))
    return signal(label, noise + response_uv * np.sin(2 * np.pi * 14 * TIMES) * ((TIMES >= 10) & (TIMES < 18)))


def signal(label, samples, unit="uV", rate_hz=RATE):
    return edfio.EdfSignal(np.asarray(samples, float), rate_hz, label=label, physical_dimension=unit)


def imported(tmp_path, signals, **reading):
    notes = [edfio.EdfAnnotation(10, None, "Photic On - 14.0 Hz"), edfio.EdfAnnotation(18, None, "Photic Off")]
    edfio.Edf([eeg(s) if isinstance(s, str) else s for s in signals], annotations=notes).write(tmp_path / "in.edf")
    return import_file(tmp_path / "in.edf", Reading(**reading))


def used(session):
    return {site: session.study.recording.channels[n].label for site, n in session.study.sites.items()}


def test_a_bipolar_export_is_named_watched_whole_and_not_referenced_again(tmp_path):
    read = imported(tmp_path, [eeg("O1-O2", 0), *BANANA.split()])
    for session in (read, save_as(read, tmp_path / "saved")):
        results, study = analyze_study(session.study), session.study
        assert used(session) == results.session.derivations == {"O1": "P3-O1", "O2": "P4-O2"}
        assert any("O1 stands for P3-O1" in warning for warning in results.session.warnings)
        assert results.blocks[0].asymmetry == pytest.approx(0, abs=0.1)
        assert results.session.watched_sites == ("O1-O2", *BANANA.split())
        shown = best_bipolar(study.recording.channels, study.sites)[1]
        assert [(t.label, t.reference) for t in shown] == [(label, ()) for label in ("O1-O2", *BANANA.split())]
        assert [t.label for t in traces(Montage.LONGITUDINAL, study.recording.channels, study.sites)] == BANANA.split()
        assert traces(Montage.AVERAGE, study.recording.channels, study.sites) == []


@pytest.mark.parametrize(
    ("labels", "left", "right"),
    [
        ("O1-O2,P3-O1,P4-O2,O1-A1,O2-A2", "O1-A1", "O2-A2"),
        ("O1-O2,EEG O1-Cz,EEG O2-Cz", "EEG O1-Cz", "EEG O2-Cz"),
        ("P3-O1,T5-O1,P8-O2", "T5-O1", "P8-O2"),
        ("EEG T5 - O1,EEG T6 - O2", "EEG T5 - O1", "EEG T6 - O2"),
        ("O1-A1,O1-AVG,O2-AVG", "O1-AVG", "O2-AVG"),
        ("POL O1,POL O2", "POL O1", "POL O2"),
        ("O2,Pulse,EEG O1-Ref,EEG O2-Ref", "EEG O1-Ref", "EEG O2-Ref"),
        ("O2,P3-O1,P4-O2", "P3-O1", "P4-O2"),
    ],
)
def test_the_choice_of_channels(tmp_path, labels, left, right):
    assert used(imported(tmp_path, labels.split(","))) == {"O1": left, "O2": right}


def test_o1_less_o2_is_not_o1(tmp_path):
    with pytest.raises(InputError, match="O1-O2 cancels"):
        imported(tmp_path, ["Fp1-Fp2", "O1-O2"])


def test_a_transverse_chain_does_not_cancel_itself(tmp_path):
    session = imported(tmp_path, [eeg("T5-O1", -8), eeg("O1-O2", 0), eeg("O2-T6", 8)])
    assert used(session) == {"O1": "T5-O1", "O2": "T6-O2"}
    assert np.corrcoef(session.study.recording.read([0, 2], 10 * RATE, 18 * RATE))[0, 1] > 0.5
    assert analyze_study(session.study).blocks[0].asymmetry == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(("left", "right"), [("T5-O1", "P4-O2"), ("O1-A1", "O2-AVG")])
def test_only_mirror_images_are_compared_also_after_export(tmp_path, left, right):
    session = imported(tmp_path, [eeg(left, 3), eeg(right, 12)])
    write_signals(session.annotated(), Subject(), tmp_path / "out.bdf", no_progress, bdf=True)
    for study in (session.study, import_file(tmp_path / "out.bdf", Reading()).study):
        results = analyze_study(study)
        block, point = results.blocks[0], results.resonance_profile[0]
        assert block.driven
        assert (block.asymmetry, point.left_uv, point.right_uv) == (None, None, None)
        assert block.reasons["asymmetry"] == point.reasons["left_uv"] == f"{left} and {right} are not mirror images"


@pytest.mark.parametrize("mapping", [{}, {"O1": "T5-O1", "O2": "T6-O2"}])
def test_an_export_of_derivations_reads_back_the_same(tmp_path, mapping):
    session = imported(tmp_path, BANANA.split(), channels=mapping)
    write_signals(session.annotated(), Subject(), tmp_path / "out.bdf", no_progress, bdf=True)
    back = import_file(tmp_path / "out.bdf", Reading())
    assert used(back) == used(session) == (mapping or {"O1": "P3-O1", "O2": "P4-O2"})
    assert back.study.course.watched_sites == tuple(BANANA.split())
    sizes = [analyze_study(one.study).blocks[0].response_uv for one in (session, back)]
    assert sizes[0] == pytest.approx(sizes[1], rel=1e-3)


def test_of_two_with_one_label_the_live_one_is_used(tmp_path):
    session = imported(tmp_path, [signal("O1", 0 * TIMES), "O2", "O1", signal("O2", 0 * TIMES + 40)])
    assert session.study.sites == {"O1": 2, "O2": 1}
    assert any("O1 and O2 stand twice" in warning for warning in session.info.warnings)


@pytest.mark.parametrize(("unit", "rate_hz"), [("%", RATE), ("", RATE), ("uV", 1)])
def test_an_oximeter_called_o2(tmp_path, unit, rate_hz):
    oxygen = signal("O2", 97 + np.sin(np.arange(SECONDS * rate_hz)), unit, rate_hz)
    session = imported(tmp_path, [oxygen, "O1", "O2"], unit="uV")
    assert session.study.sites == {"O1": 1, "O2": 2}
    assert session.to_raw().get_channel_types()[:3] == ["misc", "eeg", "eeg"]


def test_channels_of_different_references_are_not_subtracted(tmp_path):
    study = imported(tmp_path, ["P3-A1", "O1-A1", "P4-A2", "O2-A2"]).study
    assert [t.label for t in traces(Montage.LONGITUDINAL, study.recording.channels, study.sites)] == ["P3-O1", "P4-O2"]
    assert traces(Montage.TRANSVERSE, study.recording.channels, study.sites) == []


def test_kinds_reach_a_saved_session_and_its_exports(tmp_path):
    signals = ["O1", "EMG2", "EKG", "LOC-A2", "Chin1", signal("Trigger", 0 * TIMES), "Resp"]
    session = save_as(imported(tmp_path, signals, channels={"O1": "O1", "O2": "EMG2"}), tmp_path / "saved")
    assert session.to_raw().get_channel_types() == ["eeg", "eeg", "ecg", "eog", "emg", "misc", "misc", "stim"]
    assert list(band_energy(session.study, session.study.blocks[0]).channels) == ["O1", "O2"]
    write_bids(session, session.annotated(), Subject(), tmp_path / "bids", no_progress)
    rows = csv.DictReader(next(tmp_path.rglob("*_channels.tsv")).read_text().splitlines(), delimiter="\t")
    assert [row["type"] for row in rows] == ["EEG", "EEG", "ECG", "EOG", "EMG", "TRIG", "MISC", "TRIG"]


def test_a_copy_holds_a_large_voltage_whole_and_names_what_it_clips(tmp_path):
    signals = ["O1", "O2", signal("POL $A1", -11502.9 - 500 * (TIMES > 5), "mV"), signal("Clock", 9e6 + TIMES, "")]
    saved = save_as(imported(tmp_path, signals), tmp_path / "saved")
    warnings = write_signals(saved.annotated(), Subject(), tmp_path / "out.bdf", no_progress, bdf=True)
    for session in (saved, import_file(tmp_path / "out.bdf", Reading())):
        assert session.study.recording.read([2], 0, 1)[0, 0] == pytest.approx(-11502.9e3, abs=10)
    assert [warning.split()[0] for warning in saved.info.warnings if "clipped" in warning] == ["Clock"]
    assert not any("Scaled" in warning for warning in warnings)


@pytest.mark.parametrize("labels", ["A1-T3 T3-C3 T4-A2 P3-O1 P4-O2", "O1 O2 Fp1-F3 F3-C3 Fp2-F4"])
def test_the_watch_leaves_out_none_of_a_mostly_bipolar_eeg(tmp_path, labels):
    session = imported(tmp_path, [*labels.split(), "ECG", "IEOG-Fp1"])
    assert session.study.course.watched_sites == tuple(labels.split())
