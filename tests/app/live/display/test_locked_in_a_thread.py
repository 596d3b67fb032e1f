import threading

import pytest

from photic.app.analysis.measured import Why
from photic.app.analysis.study import Block
from photic.app.live.display import running_locked
from photic.drivers.files.recording import Recording


def test_the_window_waits_for_no_curve_and_hears_of_a_failure(monkeypatch):
    release, curves = threading.Event(), [Why("the first")]
    monkeypatch.setattr(running_locked, "running_locked_curve", lambda *_: release.wait(40) and curves.pop())
    recording, blocks = Recording("", 1.0, 100, (), None), [Block(10, 1, 5, ()), Block(10, 20, 5, ())]
    locked = running_locked.RunningLocked()
    for _ in range(2):
        locked.advance(recording, {}, blocks, wait=False)
    assert locked.curves == []
    release.set()
    locked.advance(recording, {}, blocks[:1])
    assert [curve.reason for curve in locked.curves] == ["the first"]
    locked.advance(recording, {}, blocks, wait=False)
    with pytest.raises(IndexError):
        locked.advance(recording, {}, blocks[:1])
