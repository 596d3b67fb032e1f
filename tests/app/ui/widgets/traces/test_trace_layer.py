from dataclasses import replace

import numpy as np
import pytest
from PyQt5.QtGui import QImage
from scipy.ndimage import binary_dilation

from photic.app.ui.widgets.traces.trace_layer import Sheet, TraceLayer
from tests.support import signals

SHEET = Sheet(width_px=613, height_px=200, top_px=20.0, row_px=50.0, colours=("white",) * 3)


def inked(pixmap):
    image = pixmap.toImage().convertToFormat(QImage.Format_ARGB32)
    return np.frombuffer(image.bits().asstring(image.byteCount()), np.uint32).reshape(image.height(), -1) > 0


@pytest.mark.parametrize("n", [200, 1500, 10_000])
def test_a_scrolled_page_shows_the_lines_of_one_drawn_whole(qtbot, n):
    eeg, layer = signals.noise(3 * n / 256, rms_uv=0.1), TraceLayer()
    eeg[0, n + n // 3], eeg[1, n + n // 5 : n + n // 4] = -1.5, np.nan
    for first in np.cumsum(np.random.default_rng(0).integers(0, n // 50, 90)).tolist():
        scrolled = inked(layer.drawn(eeg[:, first : first + n], first, SHEET))[:, 5:]
    whole = inked(TraceLayer().drawn(eeg[:, first : first + n], first, SHEET))[:, 5:]
    assert whole.sum() > 3 * 500
    for one, other in ((scrolled, whole), (whole, scrolled)):
        assert not (one & ~binary_dilation(other, np.ones((3, 3)))).any()


def test_changed_samples_or_rows_leave_no_old_line(qtbot):
    layer, level = TraceLayer(), np.zeros((3, 1000))

    def heights(*arguments):
        return np.flatnonzero(inked(layer.drawn(*arguments)).any(axis=1)).tolist()

    assert heights(level, 0, SHEET) == [45, 95, 145]
    assert heights(level + 0.25, 10, SHEET) == pytest.approx([32, 82, 132], abs=1)
    assert heights(level + 0.25, 20, replace(SHEET, row_px=40.0)) == [30, 70, 110]
