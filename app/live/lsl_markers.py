"""A session's events as LSL markers."""

from ...drivers.clocks import Clock
from ...drivers.eeg.lsl import MarkerOutlet
from ..store.event_log import Event

_WORDS = {"flash": "flash", "train_end": "relaxation", "block_end": "block end", "stop": "stop", "ppr": "PPR"}


class Markers:
    """Only fixed words and rates are sent: nothing that the operator typed leaves the computer."""

    def __init__(self, clock: Clock) -> None:
        self._outlet = MarkerOutlet(clock)
        self._train: str | None = None

    def publish(self, event: Event, host_s: float) -> None:
        if event.kind == "block" and event.plan:
            self._train = f"train {event.plan.frequency_hz:g} Hz"
            self._outlet.push("baseline", host_s)
        elif event.kind == "flash" and self._train:
            self._outlet.push(self._train, host_s)
            self._train = None
        if word := _WORDS.get(event.kind):
            self._outlet.push(word, host_s)
