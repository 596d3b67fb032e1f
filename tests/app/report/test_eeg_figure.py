import io

import numpy as np
import pytest
import typst
from matplotlib.image import imread
from scipy import signal

from photic.app.report.figures.eeg_figure import Marked, _gains, draw_eeg
from tests.support.signals import block, noise, study

MARKED = Marked(label="Flag 1", stretch=(12, 13))


def test_negative_is_up_and_the_calibration_bar_is_true(tmp_path):
    def ink(pulse_uv):
        samples = np.zeros((3, 30 * 256))
        samples[1, 15 * 256 : 15 * 256 + 8] = pulse_uv
        draw_eeg(tmp_path / "e.svg", study(samples, [block(10, 10, 5)]), MARKED)
        (tmp_path / "e.typ").write_text('#set page(width: auto, height: auto, margin: 0pt)\n#image("e.svg")')
        png = typst.compile(str(tmp_path / "e.typ"), format="png", ppi=220, ignore_system_fonts=True)
        return imread(io.BytesIO(png))[..., 1] < 0.5

    flat = ink(0)
    up, down = (np.flatnonzero((ink(pulse_uv) & ~flat).any(axis=1)) for pulse_uv in (-50, 50))
    bar_px = flat[: -round(9 / 25.4 * 220), int(flat.shape[1] * 171.5 / 182)].sum()  # of 50 µV, at the least spacing
    assert up.mean() < down.mean() - 0.5 * bar_px
    assert (down.max() - up.min()) / 2 == pytest.approx(bar_px, rel=0.12)  # the low-pass overshoots a little


def test_the_filters_are_scipys():
    freqs_hz = np.linspace(0, 128, 257)
    sections = [
        signal.butter(1, 0.5, "highpass", fs=256, output="sos"),
        signal.butter(2, 70, "lowpass", fs=256, output="sos"),
        signal.tf2sos(*signal.iirnotch(50, 12, fs=256)),
    ]
    expected = signal.sosfreqz(np.vstack(sections), freqs_hz, fs=256)[1]
    np.testing.assert_allclose(_gains(freqs_hz, 256, 50), expected, atol=1e-9)


@pytest.mark.parametrize(("mains_uv", "words"), [(0, "no notch"), (60, "notch 60 Hz")])
def test_mains_is_removed_only_where_it_would_hide_the_eeg(tmp_path, mains_uv, words):
    samples = noise(30) + mains_uv * np.sin(2 * np.pi * 60 * np.arange(30 * 256) / 256)
    assert words in draw_eeg(tmp_path / "e.svg", study(samples, [block(10, 10, 5)]), MARKED)
