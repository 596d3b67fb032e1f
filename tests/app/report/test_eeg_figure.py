import numpy as np
import pytest
from matplotlib.image import imread

from photic.app.report.figures.eeg_figure import Marked, draw_eeg
from tests.support.signals import block, noise, study

MARKED = Marked(label="Flag 1", stretch=(12, 13))


def test_negative_is_up_and_the_calibration_bar_is_true(tmp_path):
    def ink(pulse_uv):
        samples = np.zeros((3, 30 * 256))
        samples[1, 15 * 256 : 15 * 256 + 8] = pulse_uv
        draw_eeg(tmp_path / "e.png", study(samples, [block(10, 10, 5)]), MARKED)
        return imread(tmp_path / "e.png") < 0.5

    flat = ink(0)
    up, down = (np.flatnonzero((ink(pulse_uv) & ~flat).any(axis=1)) for pulse_uv in (-50, 50))
    bar_px = flat[:, round(flat.shape[1] * (0.085 + 0.845 * 1.012))].sum()  # of 50 µV, at the least spacing
    assert up.mean() < down.mean() - 0.5 * bar_px
    assert (down.max() - up.min()) / 2 == pytest.approx(bar_px, rel=0.12)  # the low-pass overshoots a little


@pytest.mark.parametrize(("mains_uv", "words"), [(0, "no notch"), (60, "notch 60 Hz")])
def test_mains_is_removed_only_where_it_would_hide_the_eeg(tmp_path, mains_uv, words):
    samples = noise(30) + mains_uv * np.sin(2 * np.pi * 60 * np.arange(30 * 256) / 256)
    assert words in draw_eeg(tmp_path / "e.png", study(samples, [block(10, 10, 5)]), MARKED)
