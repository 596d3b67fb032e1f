"""What is wrong with the disk, the lamp or the operator's window at this moment, for as long as it is."""

import time

from ....drivers.lamp.lamp import Lamp
from ...store.recorder import Recorder
from . import holds
from .holds import Cause, Hold

FROZEN_S = 1.0


class Interlocks:
    """The window reports from its own thread; `troubles` belongs to the engine's."""

    def __init__(self, recorder: Recorder, *, attended: bool) -> None:
        self._recorder, self._attended = recorder, attended
        self.heartbeat_s = time.perf_counter()
        self.obstructions: frozenset[Hold] = frozenset()  # between the operator and the stop keys

    def troubles(self, lamp: Lamp, *, is_lighting: bool, has_trains_to_give: bool) -> list[Hold]:
        found = []
        if message := self._recorder.fault:
            found.append(Hold(Cause.DISK, message))
        if message := lamp.fault:
            found.append(Hold(Cause.LAMP, message))
        if self._attended and time.perf_counter() - self.heartbeat_s > FROZEN_S and is_lighting:
            found.append(holds.FROZEN)
        if has_trains_to_give:
            found += self.obstructions
        return found
