from dataclasses import replace

import numpy as np
import pytest

from photic.app.analysis.views.montages import Trace
from photic.app.live.display.running_transform import LiveTransform
from photic.app.ui.widgets.traces.trace_filters import DisplayFilters, TraceBuffer
from tests.support import signals


def fed(recording, chunk):
    transform = LiveTransform(recording.rate_hz, [0], (1.0, 30.0), 20)
    for n in [*range(chunk, recording.n_samples, chunk), recording.n_samples]:
        transform.advance(replace(recording, n_samples=n))
    return transform


@pytest.mark.parametrize(("rate_hz", "flash_hz"), [(256, 4), (250, 10), (1000, 16)])
def test_the_live_scalogram_shows_a_burst_at_its_time_frequency_and_size(rate_hz, flash_hz):
    recording = signals.recording(20 * signals.tone(40, flash_hz, 22, 30, rate_hz)[None] + 9000, rate_hz)
    transform = fed(recording, 97)
    amplitude = transform.amplitude(0)
    assert transform.freqs_hz[amplitude.sum(axis=1).argmax()] == flash_hz
    row = amplitude[transform.freqs_hz == flash_hz][0]
    lit_s = transform.now_s + transform.times_s[row > 10]
    assert np.median(row[row > 10]) == pytest.approx(20, rel=0.01)
    assert (lit_s[0], lit_s[-1]) == pytest.approx((22, 30), abs=0.05)
    np.testing.assert_allclose(fed(recording, 5000).amplitude(0), amplitude, atol=1e-2)
    _, eeg, light = transform.curves(0, flash_hz, signals.block(flash_hz, 22, 8).flashes_s)
    assert np.corrcoef(eeg, light)[0, 1] > 0.98


def test_traces_scroll_without_a_seam_and_the_notch_removes_mains():
    recording = signals.recording(100 * signals.tone(20, 50, 0, 20)[None] + 10 * signals.tone(20, 10, 0, 20))
    scrolled, notched, shown = TraceBuffer(), DisplayFilters(notch_hz=50), [Trace("O1", 0)]
    for stop in range(8, 5121, 8):
        page = scrolled.page(recording, shown, stop, 1280, notched)
    np.testing.assert_allclose(page, TraceBuffer().page(recording, shown, 5120, 1280, notched), atol=0.01)
    assert np.abs(page).max() == pytest.approx(10, rel=0.05)
