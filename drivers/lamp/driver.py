"""The host's side of the lamp's wire protocol."""

import threading
from dataclasses import dataclass

from ...dsp.clock import ClockFit
from ...protocols.model import Light
from ..clocks import Clock
from ..errors import DeviceError
from . import wire
from .lamp import Flash, LampInfo, TrainEnd
from .links import Link

BOOT_S = 4.0  # opening the port resets an Arduino, which is then deaf for up to 3 s
_PING_S = 0.05
_SILENCE_S = 0.5
_BUTTON = "The lamp's stop button was pressed or is not connected. Release it."
_ANSWERS_AGAIN = "The lamp was slow to answer, and answers again. Close other programs."
_ENDINGS = {
    "done": None,
    "stopped": "The lamp was told to stop.",
    "starved": "The lamp went dark because the computer fell silent. Close other programs.",
    "garbled": "The lamp went dark on a damaged command. Check its cable.",
}


@dataclass
class _Train:
    order: tuple[int, ...]  # the fields of TRAIN after the ticket
    period_s: float
    ordered_s: float
    ticket: int | None = None  # set once sent, and the same in every repeat
    sequence: int = 0  # of its first sending
    accepted: bool = False
    stopped_for: str | None = None  # why the host has told it to stop
    flashes: int = 0
    last_flash_s: float | None = None


class WireLamp:
    """Any lamp that speaks the wire protocol: the firmware, the simulated lamp or the trigger process."""

    def __init__(self, link: Link, clock: Clock, *, boot_s: float = BOOT_S) -> None:
        self._link, self._clock = link, clock
        self._lock = threading.RLock()
        self._reader, self._fit = wire.FrameReader(), ClockFit()
        self._sequence = self._answered = self._ticket = self._device_us = 0
        self._stop_sequence = self._clear_sequence = 0
        self._stopping = self._latched = self._button = False
        self._sent_s = clock.now()
        self._sent_at_s: dict[int, float] = {}
        self._unanswered_since_s: float | None = None
        self._is_excused = False  # the present silence has once been put down to the host
        self._failure: str | None = None  # for good
        self._silence: str | None = None  # until the lamp confirms that it is dark
        self._was_silent = False  # until it is armed
        self._train: _Train | None = None
        self._events: list[Flash | TrainEnd] = []
        try:
            self.info = self._greet(boot_s)
        except BaseException:
            link.close()
            raise

    @property
    def fault(self) -> str | None:
        if self.has_failed:
            return self._failure or self._silence
        if self._button:
            return _BUTTON
        return _ANSWERS_AGAIN if self._was_silent else None

    @property
    def has_failed(self) -> bool:
        return self._failure is not None or self._silence is not None

    def arm(self) -> None:
        with self._lock:
            self._latched = self._button = self._was_silent = False
            self._clear_sequence = self._send("CLEAR")

    def start(self, light: Light, frequency_hz: float, n_flashes: int) -> None:
        outputs = sum(wire.OUTPUT_BITS[colour] for colour in light.colour.split("+"))
        rate_mhz, pulse_us = round(frequency_hz * 1000), round(light.pulse_ms * 1000)
        with self._lock:
            if self._train is not None:
                raise RuntimeError("a train was ordered while another runs")
            if self._latched or self.fault:
                self._events.append(TrainEnd(self.fault or _ENDINGS["stopped"]))
                return
            order = (rate_mhz, n_flashes, pulse_us, light.intensity_percent, outputs)
            self._train = _Train(order, 1 / frequency_hz, self._clock.now())
            self._order_train(self._train)

    def stop(self) -> None:
        with self._lock:
            self._latched = True
            self._order_stop(_ENDINGS["stopped"])

    def poll(self) -> list[Flash | TrainEnd]:
        with self._lock:
            try:
                for fields in self._reader.feed(self._link.read()):
                    self._take(fields or [""])
            except DeviceError as error:
                self._fail(str(error))
            now_s = self._clock.now()
            if now_s - self._sent_s > wire.KEEP_ALIVE_S:
                self._own_up_to_stall(now_s)
            self._judge_silence(now_s)
            if now_s - self._sent_s >= _PING_S:
                self._speak()
            events, self._events = self._events, []
            return events

    def close(self) -> None:
        with self._lock:
            self.stop()
            self._failure = self._failure or "The lamp is closed."
            self._link.close()

    def _greet(self, boot_s: float) -> LampInfo:
        info, heard = None, False
        deadline_s, greeted_s = self._clock.now() + boot_s, -1e9
        while self._clock.now() < deadline_s:
            if self._clock.now() - greeted_s > 0.25:
                greeted_s = self._clock.now()
                self._send("HELLO")
                self._clear_sequence = self._send("CLEAR")
            data = self._link.read()
            heard = heard or bool(data)
            for fields in filter(None, self._reader.feed(data)):
                if fields[0] == "LAMP":
                    info = self._identify(fields)
                elif info:
                    self._take(fields)
            if info and self._ticket and self._answered >= self._clear_sequence:
                self._failure = self._unanswered_since_s = None
                return info
            self._clock.tick()
        if heard:
            raise DeviceError(
                f"The device on {self._link.name} answers, but is no Photic lamp. Choose the lamp's port, "
                "or flash the firmware with `photic firmware flash`."
            )
        raise DeviceError(
            f"Nothing on {self._link.name} answered in {boot_s:g} s. If the lamp is still booting, try again; "
            "otherwise check that this is its port and that it has the firmware."
        )

    def _identify(self, fields: list[str]) -> LampInfo:
        values = wire.numbers(fields[1:10])
        if not values or len(fields) != 11 or values[1] != wire.VERSION:
            raise DeviceError(
                f"The lamp on {self._link.name} speaks another version of the wire protocol. "
                "Update it with `photic firmware flash`."
            )
        _, _, min_mhz, max_mhz, min_us, max_us, duty, max_ms, bits = values
        outputs = frozenset(name for name, bit in wire.OUTPUT_BITS.items() if bits & bit)
        limits = (min_mhz / 1000, max_mhz / 1000, min_us / 1000, max_us / 1000, duty, max_ms / 1000)
        return LampInfo(fields[10].replace("-", " "), outputs, *limits)

    def _own_up_to_stall(self, now_s: float) -> None:
        """The host let the keep-alive run out. That ends any train, and says nothing against the lamp."""
        if self._train:
            self._order_stop(_ENDINGS["starved"])
        if self._unanswered_since_s is not None and not self._is_excused:
            self._unanswered_since_s, self._is_excused = now_s, True

    def _judge_silence(self, now_s: float) -> None:
        train = self._train
        if self._unanswered_since_s is not None and now_s - self._unanswered_since_s > _SILENCE_S:
            self._lose_touch("The lamp has stopped answering. Check its cable and power.")
        elif train and not (train.accepted or train.stopped_for) and now_s - train.ordered_s > 2 * _SILENCE_S:
            self._lose_touch("The lamp did not take the train. Check its cable.")

    def _lose_touch(self, message: str) -> None:
        self._silence, self._stopping = self._silence or message, True
        self._stop_sequence = self._sequence + 1  # only the answer to a STOP yet to be sent will do
        self._abandon_train()

    def _order_stop(self, reason: str | None) -> None:
        self._stopping = True
        self._stop_sequence = self._send("STOP")
        if train := self._train:
            train.stopped_for = train.stopped_for or reason
            if train.ticket is None:
                self._end_train(train.stopped_for)

    def _speak(self) -> None:
        """Repeat whatever is unacknowledged; only a lamp in good order gets a keep-alive."""
        if self._stopping or self._failure:
            self._stop_sequence = self._send("STOP")
            return
        if self._train and not self._train.accepted:
            self._order_train(self._train)
        self._send("ALIVE")

    def _order_train(self, train: _Train) -> None:
        # STOP and CLEAR change the ticket, so wait until their answers have told the new one.
        if (
            train.ticket is None
            and not self._stopping
            and self._answered >= max(self._stop_sequence, self._clear_sequence)
        ):
            train.ticket, train.sequence = self._ticket, self._sequence + 1
        if train.ticket is not None:
            self._send("TRAIN", train.ticket, *train.order)

    def _send(self, word: str, *arguments: int) -> int:
        self._sequence += 1
        self._sent_s = self._sent_at_s[self._sequence] = self._clock.now()
        self._sent_at_s.pop(self._sequence - 64, None)
        if self._unanswered_since_s is None:
            self._unanswered_since_s = self._sent_s
        try:
            self._link.write(wire.frame(word, self._sequence, *arguments))
        except DeviceError as error:
            self._fail(str(error))
        return self._sequence

    def _take(self, fields: list[str]) -> None:
        if fields[0] == "FLASH" and len(fields) == 4 and (values := wire.numbers(fields[1:])):
            self._take_flash(*values)
        elif fields[0] == "STATE" and len(fields) == 8 and (values := wire.numbers(fields[1:6])):
            self._take_state(values, fields[6], fields[7])

    def _take_flash(self, ticket: int, number: int, time_us: int) -> None:
        train = self._train
        if train is None or ticket != train.ticket or not train.flashes < number <= train.order[1]:
            return
        train.accepted = True
        self._count_flashes(train, number, self._host_s(time_us))

    def _count_flashes(self, train: _Train, number: int, host_s: float) -> None:
        """Report flashes up to `number`; the timer's period places any whose own report was lost."""
        lost = range(number - train.flashes - 1, -1, -1)
        self._events += [Flash(host_s - back * train.period_s) for back in lost]
        train.flashes, train.last_flash_s = number, host_s

    def _take_state(self, values: list[int], state: str, result: str) -> None:
        sequence, next_ticket, train_ticket, flashes, time_us = values
        if sequence and not self._answered < sequence <= self._sequence:
            return  # a repeat
        if next_ticket == 0:
            self._fail("The lamp has restarted. Check its power.")
            return
        train = self._train
        if sequence:
            self._learn_clock(sequence, time_us)
            self._answered, self._ticket = sequence, next_ticket
            self._unanswered_since_s, self._is_excused = None, False
            if sequence >= self._clear_sequence:
                self._button = state == "button"
        if train and train_ticket == train.ticket:
            train.accepted = True
            if state != "lit":
                if train.last_flash_s is not None and train.flashes < flashes <= train.order[1]:
                    self._count_flashes(train, flashes, train.last_flash_s + (flashes - train.flashes) * train.period_s)
                reason = train.stopped_for if state == "stopped" and train.stopped_for else _ENDINGS.get(state, _BUTTON)
                self._end_train(reason, unreported=train.flashes < flashes)
        elif train and train.sequence and sequence >= train.sequence and next_ticket != train.ticket:
            refused = _BUTTON if self._button else f"The lamp refused the train ({result}). Check its limits."
            self._end_train(train.stopped_for or refused)
        elif sequence and state == "lit" and not self._silence:  # a late answer tells of the abandoned train
            self._fail("The lamp reports a train that was not ordered. Switch it off.")
        if self._stopping and sequence >= self._stop_sequence and state != "lit":
            self._stopping = False
            if self._silence:
                self._silence, self._was_silent = None, True
            if train and train.stopped_for:  # any other was ordered after the stop
                self._end_train(train.stopped_for)

    def _device_s(self, time_us: int) -> float:
        self._device_us += (time_us - self._device_us + 2**31) % 2**32 - 2**31  # it wraps every 71 minutes
        return self._device_us / 1e6

    def _learn_clock(self, sequence: int, time_us: int) -> None:
        """A command is answered no earlier than it was sent, a bound that our own polling cannot blur.
        Mirroring the host's time about the lamp's turns it into the delay that ClockFit expects."""
        device_s = self._device_s(time_us)
        if (sent_s := self._sent_at_s.get(sequence)) is not None:
            self._fit.observe(device_s, 2 * device_s - sent_s)

    def _host_s(self, time_us: int) -> float:
        device_s = self._device_s(time_us)
        return 2 * device_s - self._fit.host_s(device_s)

    def _end_train(self, reason: str | None, *, unreported: bool = False) -> None:
        if self._train is not None:
            self._train = None
            self._events.append(TrainEnd(reason, unreported))

    def _fail(self, message: str) -> None:
        self._failure = self._failure or message
        self._abandon_train()

    def _abandon_train(self) -> None:
        self._end_train(self.fault, unreported=self._train is not None and self._train.ticket is not None)
