"""A session's events as LSL markers."""

from ...drivers.clocks import Clock
from ...drivers.eeg.lsl import MarkerOutlet
from ..store.events import BlockBegan, BlockEnded, Event, Flashed, PprMarked, Stopped, TrainEnded

_WORDS = {Flashed: "flash", TrainEnded: "relaxation", BlockEnded: "block end", Stopped: "stop", PprMarked: "PPR"}


class Markers:
    """Only fixed words and rates are sent: nothing that the operator typed leaves the computer."""

    def __init__(self, clock: Clock) -> None:
        self._outlet = MarkerOutlet(clock)
        self._train: str | None = None

    def publish(self, event: Event, host_s: float) -> None:
        if isinstance(event, BlockBegan):
            self._train = f"train {event.plan.frequency_hz:g} Hz"
            self._outlet.push("baseline", host_s)
        elif isinstance(event, Flashed) and self._train:
            self._outlet.push(self._train, host_s)
            self._train = None
        if word := _WORDS.get(type(event)):
            self._outlet.push(word, host_s)
