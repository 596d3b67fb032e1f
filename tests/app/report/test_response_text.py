"""The response's timing and each rate's verdict, in words."""

from photic.app.analysis.block import analyze_block
from photic.app.analysis.results import Locked, ProfilePoint, Why
from photic.app.report import response_text, text
from tests.support import signals


def test_locked_values_come_with_intervals_and_a_dash_with_its_reason():
    weak = Why("the response is too weak to time")
    locked = Locked.of(
        onset_s=0.2,
        onset_interval_s=(0.1, 0.4),
        offset_s=weak,
        offset_interval_s=weak,
        hold=0.8,
        hold_interval=(0.6, 1),
    )
    eeg = signals.noise(30) + 8 * signals.tone(30, 12, 12, 22)
    block = analyze_block(signals.study(eeg, [signals.block(12, 12, 10)]), 1).updated(locked=locked)
    cells = dict(zip((*text.COLUMNS, "Remarks"), text.remarked_row(block, "Oz"), strict=True))
    assert [cells[name] for name in ("Begins s", "Lingers s", "Hold")] == ["0.20", "–", "0.80"]
    assert "too weak to time" in cells["Remarks"]
    assert "begins 0.20 [0.10, 0.40] s after the first flash; hold 0.80 [0.60, 1.00]" in " ".join(
        text.block_in_words(block)
    )


def test_a_rate_has_its_own_verdict_whatever_its_single_trains_say():
    common = {"frequency_hz": 10, "n_blocks": 2, "n_driven": 0, "response_uv": 1.2, "snr_db": 3, "k_drive": 1}
    closed = ProfilePoint(**common, eyes="closed", driven=True, p_value=0.001)
    opened = ProfilePoint(**common, eyes="open", driven=False, p_value=0.4, smallest_uv=0.9)
    point = ProfilePoint(**common | {"n_blocks": 4}, driven=True, p_value=0.004, by_eyes=(closed, opened))
    assert response_text.rate_lines([point]) == [
        "10 Hz: driven, p 0.0040; 1.2 µV; 0 of 4 trains driven singly.",
        "  eyes closed: driven, p 0.0010; 1.2 µV; 0 of 2 trains driven singly.",
        "  eyes open: not driven, p 0.40; under 0.9 µV could have been missed; 0 of 2 trains driven singly.",
    ]
