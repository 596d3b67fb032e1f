"""The locked curve as a replay gives it to the window."""

import numpy as np
import pytest

from photic.app.live.display.running_locked import RunningLocked
from photic.app.live.replay import Replay
from tests.support import signals


def replayed_to(eeg, blocks, now_s):
    replay, locked = Replay(signals.study(eeg, blocks)), RunningLocked()
    replay._time_s = now_s
    for _ in blocks:
        locked.advance(replay.recording(), replay.sites, replay.blocks())
    return replay, locked.curves


def test_a_replay_knows_neither_flashes_nor_samples_of_the_future():
    eeg = signals.noise(50) + 4 * (signals.tone(50, 8, 10, 18) + signals.tone(50, 12, 33, 43))
    blocks = [signals.block(8, 10, 8), signals.block(12, 33, 10)]
    replay, (finished, running) = replayed_to(eeg, blocks, 38)
    assert len(replay.blocks()[1].flashes_s) == 61 and replay.blocks()[1].span[1] == 38
    assert finished.times_s[-1] <= 23 and 37 < running.times_s[-1] <= 38
    assert np.nanmean(running.values[running.times_s > 34]) == pytest.approx(4, rel=0.25)
    assert abs(np.nanmean(running.values[running.times_s < 32])) < 0.8
    eeg[:, 38 * 256 :] = 500
    _, (_, again) = replayed_to(eeg, [blocks[0], signals.block(12, 33, 7)], 38)
    np.testing.assert_array_equal(again.values, running.values)
