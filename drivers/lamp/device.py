"""The lamp's side of the wire protocol in Python: the simulated lamp, and the core of the trigger route."""

from collections.abc import Callable

from . import wire

_LEAD_S = 0.010
_LIMITS = (500, 60_000, 100, 100_000, 50, 122_000)  # mHz, mHz, µs, µs, %, ms


class LampDevice:
    """Behaves as the firmware does; one conformance suite holds both to that.

    `fire(due_s)` makes a flash and returns when it did, or None if it dropped it.
    """

    def __init__(self, name: str, fire: Callable[[float], float | None] = lambda due_s: due_s) -> None:
        self._name, self._fire = name, fire
        self._reader = wire.FrameReader()
        self._outbox = bytearray()
        self._state = "idle"
        self._pressed = False
        self._ticket = self._train = self._flashes = 0
        self._first_s = self._period_s = self._pulse_s = self._alive_until_s = 0.0
        self._ordered = self._passed = 0

    @property
    def next_event_s(self) -> float | None:
        """When `advance` next has something to do."""
        if self._state != "lit":
            return None
        if self._passed == self._ordered:
            return min(self._alive_until_s, self._first_s + (self._passed - 1) * self._period_s + self._pulse_s)
        return min(self._alive_until_s, self._first_s + self._passed * self._period_s)

    def advance(self, now_s: float) -> None:
        while (due_s := self.next_event_s) is not None and due_s <= now_s:
            if due_s == self._alive_until_s:
                self._end("starved", now_s)
            elif self._passed == self._ordered:
                self._end("done", now_s)
            else:
                self._passed += 1
                if (fired_s := self._fire(due_s)) is not None:
                    self._flashes += 1
                    self._outbox += wire.frame("FLASH", self._train, self._flashes, _micros(fired_s))

    def set_button(self, pressed: bool, now_s: float) -> None:
        self.advance(now_s)
        self._pressed = pressed
        if pressed and self._state != "button":
            self._state = "button"
            self._report(0, "ok", now_s)

    def receive(self, data: bytes, now_s: float) -> None:
        self.advance(now_s)
        for fields in self._reader.feed(data):
            if fields and (values := wire.numbers(fields[1:])):
                self._obey(fields[0], values[0], values[1:], now_s)
            else:
                self._end("garbled", now_s)  # it may have been a STOP

    def take_output(self) -> bytes:
        output, self._outbox = bytes(self._outbox), bytearray()
        return output

    def _obey(self, word: str, sequence: int, arguments: list[int], now_s: float) -> None:
        result = "ok"
        match word, len(arguments):
            case "HELLO", 0:
                self._end("stopped", now_s)
                self._ticket = self._ticket or _micros(now_s) % 2**30 + 1
                outputs = sum(wire.OUTPUT_BITS.values())
                self._outbox += wire.frame("LAMP", sequence, wire.VERSION, *_LIMITS, outputs, self._name)
            case "ALIVE", 0:
                self._alive_until_s = now_s + wire.KEEP_ALIVE_S
            case "STOP", 0:
                self._end("stopped", now_s)
                self._ticket += self._ticket > 0
            case "CLEAR", 0:
                if self._state == "button" and not self._pressed:
                    self._state = "idle"
                    self._ticket += self._ticket > 0
            case "TRAIN", 6:
                result = self._start(arguments, now_s)
            case _:
                self._end("garbled", now_s)
                result = "unknown"
        self._report(sequence, result, now_s)

    def _start(self, arguments: list[int], now_s: float) -> str:
        ticket, rate_mhz, count, pulse_us, percent, outputs = arguments
        if ticket == 0 or ticket != self._ticket:
            return "ticket"
        self._ticket += 1  # a refused order must not succeed when it is repeated later
        if self._state in ("lit", "button"):
            return "busy"
        min_mhz, max_mhz, min_us, max_us, duty, max_ms = _LIMITS
        period_us = 10**9 // max(rate_mhz, 1)
        if not (
            min_mhz <= rate_mhz <= max_mhz
            and min_us <= pulse_us <= min(max_us, period_us * duty // 100)
            and 1 <= count <= max_ms * 1000 // period_us
            and 1 <= percent <= 100
            and 1 <= outputs <= wire.OUTPUT_BITS["xenon"]
        ):
            return "limits"
        self._state, self._train, self._flashes, self._passed, self._ordered = "lit", ticket, 0, 0, count
        self._first_s, self._period_s, self._pulse_s = now_s + _LEAD_S, 1000 / rate_mhz, pulse_us / 1e6
        self._alive_until_s = now_s + wire.KEEP_ALIVE_S
        return "ok"

    def _end(self, state: str, now_s: float) -> None:
        if self._state == "lit":
            self._state = state
            self._report(0, "ok", now_s)

    def _report(self, sequence: int, result: str, now_s: float) -> None:
        self._outbox += wire.frame(
            "STATE", sequence, self._ticket, self._train, self._flashes, _micros(now_s), self._state, result
        )


def _micros(seconds: float) -> int:
    return round(seconds * 1e6) % 2**32
