import numpy as np
import pytest

from photic.app.ui.widgets.traces.trace_layer import extremes
from photic.app.ui.widgets.traces.trace_panel import TracePanel
from photic.drivers.channels import Channel
from photic.drivers.files.recording import Recording

SITES = {"Fp1": 0, "C3": 1, "O1": 2}


def page_of(qtbot, montage, amplitudes_uv):
    samples = np.outer(amplitudes_uv, np.sin(2 * np.pi * 10 * np.arange(5000) / 250)).astype(np.float32)
    channels = tuple(map(Channel, (*SITES, "ECG")))
    qtbot.addWidget(panel := TracePanel())
    panel.channels.setCurrentText(montage)
    recording = Recording("test", 250.0, 5000, channels, lambda picks, start, stop: samples[list(picks), start:stop])
    panel.draw(recording, SITES, 20)
    return panel.view.page


def test_a_bipolar_trace_is_a_difference_and_the_ecg_has_its_own_scale(qtbot):
    page = page_of(qtbot, "Longitudinal bipolar", [80, 30, 10, 1500])
    assert page.labels == ["Fp1-O1", "Fp1-C3", "C3-O1", "ECG"]
    assert page.traces.max(axis=1) == pytest.approx([0.7, 0.5, 0.2, 0.75], abs=0.02)
    assert (page.scale, page.own_scales) == ("100 µV", {3: "2000 µV"})


def test_thinning_for_the_screen_keeps_every_spike():
    thinned = extremes(np.array([[0, 9, 0, np.nan, -7, 1, 5.0]]), 3)
    assert thinned.tolist() == [[0, 9, -7, 1, 5, 5]]


def test_a_flat_electrode_shows_on_each_of_its_pairs(qtbot):
    states = page_of(qtbot, "Longitudinal bipolar", [30, 20, 0, 1500]).states
    assert states[:3] == ["flat", "good", "flat"]
