"""The real LSL source and packet counter behind a modelled line. benchmarks/transport.py has the whole grid."""

import math

import numpy as np
import pytest

from photic.app.live.devices import SourceChoice
from photic.app.live.engine import Engine
from photic.app.live.rig import Setup, prepare
from photic.app.live.stamps import Ages
from photic.app.live.transport_cautions import loss_cautions, timing_warnings
from photic.drivers.clocks import VirtualClock
from tests.support import signals
from tests.support.sessions import short
from tests.support.transport import RATE_HZ, Line, carry, open_line

FLASHES_S = np.arange(6, 14, 0.1)


@pytest.mark.parametrize(
    ("stamps", "rate_error", "offset_s"), [("exact", 0, 0), ("exact", 0.03, 1.5), ("counter", -0.03, 0)]
)
def test_exact_stamps_and_a_counter_give_every_gap_however_close(stamps, rate_error, offset_s):
    carried = carry(Line(stamps, 0.05, stalls=True, rate_error=rate_error, offset_s=offset_s, seed=1), 15, FLASHES_S)
    after_opening = carried.true > 2 * RATE_HZ
    assert np.ptp((carried.given - carried.true)[after_opening]) == 0
    assert np.abs(carried.errors_s).max() < 0.02
    assert all(to_s < 5 for _, to_s in carried.joins)
    assert carried.clock.lost_share == pytest.approx(1 - len(carried.true) / (carried.true[-1] + 1), abs=0.01)
    assert "% of the EEG has been lost" in loss_cautions(carried.clock)[0]


@pytest.mark.parametrize("stamps", ["sending", "counted"])
def test_a_loss_of_estimated_length_lies_in_a_join(stamps):
    carried = carry(Line(stamps, 0.02, stalls=True, seed=2), 15, FLASHES_S)
    losses_s = carried.given[1:][np.diff(carried.true) > 1] / RATE_HZ
    assert len(losses_s := losses_s[(losses_s > 2) & (losses_s < 14)]) > 2
    assert all(any(from_s <= loss_s <= to_s for from_s, to_s in carried.joins) for loss_s in losses_s)
    assert np.abs(carried.errors_s).max() < 0.1


@pytest.mark.parametrize(("rate_error", "offset_s"), [(-0.03, -1.5), (0.03, 2)])
def test_drift_and_offset_of_counted_stamps_are_no_backlog(rate_error, offset_s):
    carried = carry(Line("counted", rate_error=rate_error, offset_s=offset_s), 45, np.arange(6, 44, 0.1))
    assert carried.late_at_s == math.inf
    assert np.abs(carried.errors_s).max() < 0.02
    assert "over 0.1 s out" in timing_warnings(carried.clock, RATE_HZ, 45)[0]
    assert ("slow, or samples are being lost" in " ".join(loss_cautions(carried.clock))) == (rate_error < 0)


@pytest.mark.parametrize(("stamps", "backlog"), [("sending", 0.03), ("counted", 0.06), ("counted", 0.2)])
def test_eeg_that_falls_behind_slowly_is_late(stamps, backlog):
    assert carry(Line(stamps, backlog=backlog), 1.5 / backlog).late_at_s == pytest.approx(1.2 / backlog, rel=0.25)


@pytest.mark.parametrize(("age_s", "is_late"), [(7.5, False), (15.0, True)])
def test_a_new_connection_keeps_what_a_slow_amplifier_was_forgiven_and_no_more(age_s, is_late):
    ages = Ages()
    for now_s in range(200):
        ages.see(0.03 * now_s, now_s, is_counted=True)
    ages.restart()
    ages.see(age_s, 210, is_counted=True)
    assert (ages.late_s > 1) == is_late


def test_a_session_on_a_lossy_line_with_an_offset_gives_its_train_and_says_what_is_wrong(tmp_path):
    clock, eeg = VirtualClock(), signals.noise(20)
    source = open_line(Line("sending", 0.03, offset_s=-1.5, seed=2), clock, 20, lambda numbers: eeg[:, numbers])
    setup = Setup(short([10], 3, 5, 1), tmp_path / "s", SourceChoice("lsl:model"), speed=math.inf, watch="off")
    engine = Engine(prepare(setup, clock, source), attended=False)
    results = engine.run()
    assert [block.status for block in results.blocks] == ["complete"]
    assert engine.recording().gaps and engine.recording().joins
    assert "has been lost" in engine.loss_cautions[0]
    assert "1.5 s old on arrival" in results.model_dump_json()
