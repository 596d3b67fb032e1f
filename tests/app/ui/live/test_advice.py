from itertools import combinations

import pytest

from photic.app.live.guards import holds
from photic.app.live.guards.holds import Cause, Hold
from photic.app.live.progress import Progress
from photic.app.ui.live.advice import advise
from photic.protocols.model import PlannedBlock

PLAN = PlannedBlock(frequency_hz=10, baseline_s=5, train_s=5, relaxation_s=5)
NO_EEG = Hold(Cause.NO_EEG, "The cable is out.")


def test_resume_and_reconnect_are_named_only_while_they_are_enabled():
    fixed = [hold for hold in vars(holds).values() if isinstance(hold, Hold)]
    for pair in combinations([*fixed, *(Hold(cause, "It happened.") for cause in Cause)], 2):
        for phase in ("idle", "train"):
            progress = Progress(phase=phase, holds=pair, upcoming=PLAN)
            advice = advise(progress, can_reconnect=False)
            can_resume = phase == "idle" and not {hold.cause for hold in pair} & holds.NEEDS_ANSWER
            words = " ".join((advice.step, *advice.reasons)).lower()
            assert ("resume" in words) == can_resume and "reconnect" not in words
            assert advice.reasons == tuple(hold.message for hold in pair)


@pytest.mark.parametrize(
    ("progress", "words"),
    [
        (Progress(holds=(holds.DISCHARGE, holds.OPERATOR_STOP), unanswered_flags=(1,)), "answer the flag"),
        (Progress(holds=(holds.PPR, holds.DOWN_SERIES), upcoming=PLAN), "hold the PPR panel's button"),
        (Progress(holds=(holds.PPR,)), "End session"),
        (Progress(holds=(holds.PPR, NO_EEG), device_fault=True), "Reconnect"),
        (Progress(holds=(NO_EEG, holds.OPERATOR_STOP), device_fault=True), "Reconnect"),
        (Progress(holds=(holds.DISCHARGE_GOES_ON, holds.DISMISSED)), "until the discharge is over"),
        (Progress(holds=(Hold(Cause.UNUSABLE_EEG, "Mains."), holds.OPERATOR_STOP)), "the reference"),
        (Progress(phase="train", unanswered_flags=(1,)), "press Esc"),
    ],
)
def test_the_step_is_the_most_pressing(progress, words):
    assert words in advise(progress, can_reconnect=progress.device_fault).step
