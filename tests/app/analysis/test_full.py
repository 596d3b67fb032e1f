import json

import numpy as np
import pytest

from photic.app.analysis.blocks.energy import band_energy
from photic.app.analysis.pipeline import analyze_study
from photic.dsp import bands, cwt
from photic.protocols.model import Analysis
from tests.support import signals
from tests.support.results import unexplained_nulls

BLOCK = signals.block(5.6, 25, 20, 20, 10)


def tones(powers):
    return sum(np.sqrt(2 * power) * signals.tone(60, hz, 0, 60) for hz, power in powers.items())[None]


@pytest.mark.parametrize("powers", [(50, 50, 50, 50, 50), (10, 80, 200, 40, 5)])
def test_band_shares_of_tones_are_their_shares_of_power(powers):
    eeg = tones(dict(zip((2, 5.6, 11.3, 22.6, 42), powers, strict=True)))
    energy = band_energy(signals.study(eeg, [BLOCK], settings=Analysis(bands="octaves")), BLOCK)
    found = energy.channels["O1"].bands.values()
    assert [band.share_train for band in found] == pytest.approx(np.array(powers) / sum(powers), abs=0.012)
    assert [band.me_rest for band in found] == pytest.approx(powers, rel=0.06, abs=1)
    assert [band.share[30] for band in found] == pytest.approx(np.array(powers) / sum(powers), abs=0.015)


def test_band_energy_does_not_depend_on_the_grid():
    energies = []
    for per_octave in (8, 30):
        grid = bands.band_grid(bands.BANDS_HZ["clinical"], 100, per_octave)
        energies.append(grid.weights @ np.mean(np.abs(cwt(signals.noise(20)[:1], 256, grid.freqs_hz)[0]) ** 2, axis=1))
    assert energies[0] == pytest.approx(energies[1], rel=0.002)


def test_rest_against_train_is_tested_in_every_recorded_channel():
    eeg = signals.noise(60, n_channels=4) + np.outer([8, 8, 8, 0], signals.tone(60, 5.6, 25, 45))
    study = signals.study(eeg, [BLOCK], labels=(*signals.SITES, "Cz"))
    channels = band_energy(study, BLOCK).channels
    assert [channel.bands["theta"].p_value < 0.01 for channel in channels.values()] == [True, True, True, False]


def test_coherence_and_recurrence_are_higher_with_a_response_and_the_phase_is_its_latency():
    eeg = signals.noise(35) + np.outer([0, 12, 0], signals.tone(35, 10, 15 - 0.025 + 0.02, 24))
    quiet, driven, _ = (
        analyze_study(signals.study(eeg, [signals.block(10, 15, 9)]), full=True).blocks[0].channels.values()
    )
    assert driven.coherence.significant_share > 0.9 > 0.3 > quiet.coherence.significant_share
    assert driven.coherence.phase_deg == pytest.approx(-360 * 10 * 0.02, abs=6)
    assert driven.recurrence.joint_rate_over_chance > 3 > 1.5 > quiet.recurrence.joint_rate_over_chance


@pytest.mark.parametrize("rule", ["rate", "paper"])
def test_the_command_gives_it_all_and_explains_every_null(cli, demo_session, rule):
    status, out, _ = cli("analyze", demo_session, "--full", "--json", "--recurrence-threshold", rule)
    block = json.loads(out)["blocks"][0]
    assert (status, block["channels"]["Oz"]["recurrence"]["threshold_rule"]) == (0, rule)
    assert block["channels"]["Oz"]["coherence"] and block["band_energy"]["channels"]["Oz"]["tfed"]
    assert not unexplained_nulls(json.loads(out))
