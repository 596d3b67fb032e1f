"""The response's timing, in words."""

import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.measured import Why
from photic.app.analysis.results import Locked
from photic.app.words import columns, response_timing, single_train
from tests.support import signals


def test_locked_values_come_with_intervals_and_a_dash_with_its_reason():
    weak = Why("the response is too weak to time")
    locked = Locked(
        onset_s=0.2,
        onset_interval_s=(0.1, 0.4),
        offset_s=weak,
        offset_interval_s=weak,
        hold=0.8,
        hold_interval=(0.6, 1),
    )
    eeg = signals.noise(30) + 8 * signals.tone(30, 12, 12, 22)
    block = analyze_block(signals.study(eeg, [signals.block(12, 12, 10)]), 1).updated(locked=locked)
    cells = dict(
        zip((*columns.headings(columns.TRAIN_COLUMNS), "Remarks"), single_train.remarked_row(block, "Oz"), strict=True)
    )
    assert [cells[name] for name in ("Begins s", "Lingers s", "Hold")] == ["0.1–0.4", "–", "0.6–1.0"]
    assert "too weak to time" in cells["Remarks"]
    assert "began 0.1 to 0.4 s after the first flash; hold 0.6 to 1.0" in " ".join(single_train.block_in_words(block))


@pytest.mark.parametrize(
    ("onset_s", "offset_s", "cells", "words"),
    [
        ((-0.31, 0.22), (-0.4, 0.33), ["<0.3", "<0.4"], "lingered less than 0.4 s after the train"),
        ((0.7, 3.2), (1.24, 1.71), ["<4", "1.2–1.8"], "began less than 4 s after the first flash"),
        ((1.4, 4.1), (-3.4, -2.21), ["1–5", "faded"], "faded before the end, by 2.2 to 3.4 s"),
    ],
)
def test_a_time_is_as_precise_as_its_interval_and_never_negative(onset_s, offset_s, cells, words):
    locked = Locked(
        onset_s=max(0, sum(onset_s) / 2),
        onset_interval_s=onset_s,
        offset_s=sum(offset_s) / 2,
        offset_interval_s=offset_s,
        hold=1,
        hold_interval=(1, 1),
    )
    block = analyze_block(signals.study(signals.noise(30), [signals.block(12, 12, 10)]), 1).updated(locked=locked)
    assert response_timing.locked_cells(block) == [*cells, "1.0"]
    assert words in response_timing.locked_lines(block)[0]
    assert ("faded before the end" in single_train.remarked_row(block, "Oz")[-1]) == ("faded" in cells)
