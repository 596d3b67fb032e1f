"""The response's timing, in words."""

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.results import Locked, Why
from photic.app.words import columns, single_train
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
    assert [cells[name] for name in ("Begins s", "Lingers s", "Hold")] == ["0.20", "–", "0.80"]
    assert "too weak to time" in cells["Remarks"]
    assert "begins 0.20 [0.10, 0.40] s after the first flash; hold 0.80 [0.60, 1.00]" in " ".join(
        single_train.block_in_words(block)
    )
