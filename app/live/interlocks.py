"""What is wrong at this moment, for as long as it is."""

import time

from ..store.recorder import Recorder
from .acquisition import Acquisition
from .guards import holds
from .guards.holds import Cause, Hold
from .sequencer import Sequencer

FROZEN_S = 1.0


class Interlocks:
    """The window reports from its own thread; `troubles` belongs to the engine's."""

    def __init__(self, acquisition: Acquisition, recorder: Recorder, sequencer: Sequencer, *, attended: bool) -> None:
        self._acquisition, self._recorder, self._sequencer, self._attended = acquisition, recorder, sequencer, attended
        self.heartbeat_s = time.perf_counter()
        self.obstructions: frozenset[Hold] = frozenset()  # between the operator and the stop keys

    def troubles(self, now_s: float) -> list[Hold]:
        sequencer, found = self._sequencer, self._acquisition.troubles()
        if message := self._recorder.fault:
            found.append(Hold(Cause.DISK, message))
        if message := sequencer.lamp.fault:
            found.append(Hold(Cause.LAMP, message))
        if self._attended and time.perf_counter() - self.heartbeat_s > FROZEN_S and sequencer.is_lighting(now_s):
            found.append(holds.FROZEN)
        if sequencer.has_trains_to_give:
            found += self.obstructions
        return found
