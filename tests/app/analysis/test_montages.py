import numpy as np

from photic.app.analysis.views.montages import Montage, best_bipolar, channels_needed, derive, traces
from photic.drivers.channels import Channel, match_sites

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"


def montage_of(labels, montage):
    channels = [Channel(label) for label in labels.split()]
    return traces(montage, channels, match_sites(channels, {}))


def test_a_10_20_cap_gives_the_double_banana_with_the_ecg_last():
    assert " ".join(trace.label for trace in montage_of(f"ECG {CAP}", Montage.LONGITUDINAL)) == (
        "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2 Fp1-F3 F3-C3 C3-P3 P3-O1 Fp2-F4 F4-C4 C4-P4 P4-O2 "
        "Fz-Cz Cz-Pz ECG"
    )


def test_a_chain_takes_the_newer_names_and_steps_over_what_is_missing():
    assert [trace.label for trace in montage_of("O1 P7 Fp1", Montage.LONGITUDINAL)] == ["Fp1-P7", "P7-O1", "Fp1-O1"]


def test_too_few_sites_fall_back_on_the_channels_as_recorded():
    channels = [Channel(label) for label in ("O1", "Oz", "O2", "ECG")]
    assert best_bipolar(channels, {"O1": 0, "Oz": 1, "O2": 2})[0] is Montage.AS_RECORDED


def test_derivations_are_differences_and_an_average_leaves_a_missing_sample_out():
    samples = np.array([[9.0, 9.0], [3.0, np.nan], [0.0, 1.0]])
    for montage, expected in (
        (Montage.TRANSVERSE, [[6, np.nan], [3, np.nan]]),
        (Montage.AVERAGE, [[5, 4], [-1, np.nan], [-4, -4]]),
    ):
        shown = montage_of("O1 Oz O2", montage)
        np.testing.assert_array_equal(derive(shown, samples[channels_needed(shown)]), expected)
