"""What every lamp offers, and whether it can deliver a train."""

from dataclasses import dataclass
from typing import Protocol

from ...protocols.model import Light


@dataclass(frozen=True)
class LampInfo:
    name: str
    outputs: frozenset[str]  # of white, red, green, xenon
    min_hz: float = 0.5
    max_hz: float = 60.0
    min_pulse_ms: float = 0.1
    max_pulse_ms: float = 100.0
    max_duty_percent: int = 50
    max_train_s: float = 122.0
    max_power_w: float | None = None  # a xenon strobe's, as its owner states it
    simulated: bool = False

    def refusal(self, light: Light, frequency_hz: float, train_s: float) -> str | None:
        """Why this lamp cannot give such a train, with the remedy; None if it can."""
        if not set(light.colour.split("+")) <= self.outputs:
            return (
                f"The lamp has no {light.colour} light, only {', '.join(sorted(self.outputs))}. "
                "Change the protocol's colour, or state the lamp's own with light=COLOUR."
            )
        if not self.min_hz <= frequency_hz <= self.max_hz:
            return f"The lamp gives {self.min_hz:g} to {self.max_hz:g} Hz, not {frequency_hz:g} Hz. Change the rate."
        longest_ms = min(self.max_pulse_ms, 10 * self.max_duty_percent / frequency_hz)
        if not self.min_pulse_ms <= light.pulse_ms <= longest_ms:
            return (
                f"At {frequency_hz:g} Hz the lamp gives pulses of {self.min_pulse_ms:g} to {longest_ms:.3g} ms, "
                f"not {light.pulse_ms:g} ms. Change pulse_ms."
            )
        if train_s > self.max_train_s:
            return f"The lamp gives trains of up to {self.max_train_s:g} s, not {train_s:g} s. Shorten train_s."
        if light.colour == "xenon" and light.energy_j is not None:
            if self.max_power_w is None:
                return "State the xenon strobe's power from its data plate: add ,max_power_w=WATTS to the lamp."
            if (power_w := light.energy_j * frequency_hz) > self.max_power_w * (1 + 1e-9):
                return (
                    f"{light.energy_j:g} J at {frequency_hz:g} Hz is {power_w:g} W, above the strobe's "
                    f"{self.max_power_w:g} W. Lower the energy or the rate."
                )
        return None


@dataclass(frozen=True)
class Flash:
    host_s: float


@dataclass(frozen=True)
class TrainEnd:
    reason: str | None  # None if it ran its course
    unreported: bool = False  # it may have given flashes that it has not reported


class Lamp(Protocol):
    info: LampInfo

    @property
    def fault(self) -> str | None:
        """Why the lamp cannot flash now, with the remedy."""

    @property
    def has_failed(self) -> bool:
        """Whether the fault is one that `arm` cannot lift, and that opening the lamp anew may mend."""
        ...

    def arm(self) -> None:
        """Lift the latch that `stop`, the lamp's button or a passing silence set."""

    def start(self, light: Light, frequency_hz: float, n_flashes: int) -> None:
        """Order one train. While the latch is set, it ends at once without a flash."""

    def stop(self) -> None:
        """Go dark and latch. Any thread may call it, and it never raises."""

    def poll(self) -> list[Flash | TrainEnd]:
        """What has happened. Polling is also the keep-alive: a lamp that is not polled goes dark."""
        ...

    def close(self) -> None: ...
