"""The coefficients against values from a direct float64 convolution."""

import csv
import json

import numpy as np
import pytest

from photic.app.analysis.blocks.block import analyze_block
from tests.support import signals


@pytest.mark.parametrize("rate_hz", [256, 250, 125])
@pytest.mark.parametrize(
    ("flash_hz", "train_s", "rise_s", "end", "fall_s", "expected"),
    [
        (4, 20, 6, 0.6, 3, (58.9, 0.419, 6.69, 4.03)),
        (10, 20, 1, 0.9, 5, (88.5, 0.831, 1.43, 0.68)),
        (16, 9, 3, 0.5, 1, (53.5, 0.305, 3.17, 2.02)),
        (20, 9, 7, 0.95, 0.2, (49.9, 0.915, 7.15, 4.74)),
    ],
)
def test_a_swelling_tone(flash_hz, train_s, rise_s, end, fall_s, expected, rate_hz):
    times_s = np.arange(70 * rate_hz) / rate_hz - 25
    swell = np.interp(times_s, [0, rise_s, train_s, train_s + fall_s], [0, 1, end, 0])
    samples = (2 + 18 * swell) * np.sin(2 * np.pi * flash_hz * times_s)
    found = analyze_block(
        signals.study(samples[None], [signals.block(flash_hz, 25, train_s, 20, 20)], rate_hz), 1
    ).channels["O1"]
    assert found.k_drive == pytest.approx(expected[0], rel=0.03)
    assert found.k_hold == pytest.approx(expected[1], abs=0.02)
    assert (found.t_rise_s, found.t_delay_s) == pytest.approx(expected[2:], abs=0.05)
    assert (found.peak_hz, found.reproduced) == (flash_hz, True)


def test_real_eeg(cli, data):
    folder = data / "led-gtec"
    options = ["--channels", "O1=7,Oz=8,O2=9", "--unit", "uV", "--events", folder / "subject1_events.tsv"]
    status, output, _ = cli("analyze", folder / "subject1.EDF", *options, "--json")
    blocks = json.loads(output)["blocks"]
    with (folder / "subject1_expected_Oz.tsv").open() as file:
        expected = list(csv.DictReader(file, delimiter="\t"))
    assert status == 0
    assert sum(block["driven"] is True for block in blocks) >= 18
    tolerances = {
        "k_drive": {"rel": 0.03},
        "peak_hz": {"abs": 0.01},
        "k_hold": {"abs": 0.02},
        "t_rise_s": {"abs": 0.05},
        "t_delay_s": {"abs": 0.05},
    }
    for name, tolerance in tolerances.items():
        wanted = [None if row[name] == "n/a" else float(row[name]) for row in expected]
        assert [block["channels"]["Oz"][name] for block in blocks] == pytest.approx(wanted, **tolerance), name
