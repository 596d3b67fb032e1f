"""What a check of the rig found, and whether that is good enough."""

import math
from collections.abc import Sequence
from enum import StrEnum

import numpy as np
from pydantic import BaseModel, computed_field

MAX_RATE_ERROR = 0.01
MAX_DELAY_MS = 250.0  # well within the margin that is read around a block
MAX_JITTER_MS = 3.0  # beyond what rounding to samples adds


class Fault(StrEnum):
    STOPPED = "stopped"
    LOST_SAMPLES = "lost samples"
    LAMP_COUNT = "lamp count"
    NOTHING_SEEN = "nothing seen"
    COUNT = "count"
    RATE = "rate"
    DELAY = "delay"
    JITTER = "jitter"


_ADVICE = {
    Fault.STOPPED: "The check was stopped before its end. Remove the cause, and run it again.",
    Fault.LOST_SAMPLES: "The amplifier lost samples. Check its cable or radio link.",
    Fault.LAMP_COUNT: "The lamp reports other flashes than were ordered. Close other programs, and check its cable.",
    Fault.NOTHING_SEEN: "The sync channel shows no flash. If the lamp flashed, check the channel's name and wiring, "
    "and point the photodiode at the lamp. If it did not, check its power and trigger cable.",
    Fault.COUNT: "The sync channel does not show each flash once. Shield the photodiode from room light, and make "
    "the pulse longer than one sample. With one flash to a train, the trigger box latches: state that it does.",
    Fault.RATE: f"The true rate is over {100 * MAX_RATE_ERROR:g} % from the ordered one. Check the amplifier's "
    "sampling rate, and that the lamp follows its trigger.",
    Fault.DELAY: f"The delay is over {MAX_DELAY_MS:g} ms. Shorten the buffering of the amplifier or its USB adapter.",
    Fault.JITTER: "The delay varies too much from flash to flash. Close other programs and connect both devices "
    "without a hub, or record every session with the sync channel.",
}


class CheckedTrain(BaseModel):
    ordered_hz: float
    n_ordered: int
    n_reported: int  # by the lamp
    n_counted: int  # on the sync channel
    true_hz: float | None


class RigVerdict(BaseModel):
    """The delay is how much later the recording shows a flash than the lamp's time for it; jitter is its SD."""

    trains: tuple[CheckedTrain, ...] = ()
    delay_ms: float | None = None
    jitter_ms: float | None = None
    allowed_jitter_ms: float | None = None
    faults: tuple[Fault, ...]
    stop_reason: str | None = None
    remembered: bool = False

    @computed_field
    @property
    def passed(self) -> bool:
        return not self.faults

    @computed_field
    @property
    def advice(self) -> list[str]:
        return [_ADVICE[fault] for fault in self.faults]

    @property
    def headline(self) -> str:
        return "The rig passed the check." if self.passed else "The rig did NOT pass the check."

    def lines(self) -> list[str]:
        """All but the headline."""
        lines = [self.stop_reason] if self.stop_reason else []
        for train in self.trains:
            rate = "no rate can be measured" if train.true_hz is None else f"true rate {train.true_hz:.2f} Hz"
            lines.append(f"{train.ordered_hz:g} Hz: {train.n_counted} of {train.n_ordered} flashes counted; {rate}.")
        if self.delay_ms is not None:
            jitter = f"jitter {self.jitter_ms:.1f} ms (up to {self.allowed_jitter_ms:.1f} ms passes)"
            lines.append(f"Delay {self.delay_ms:+.1f} ms, {jitter}.")
        elif self.trains:
            lines.append("The delay cannot be measured unless every flash is counted.")
        if self.remembered:
            lines.append("The delay is remembered for these two devices, and applied to sessions with no sync channel.")
            lines.append("If you now remove the photodiode or the wire, clear the sync channel too.")
        elif self.passed:
            lines.append("The delay could not be saved in the settings, so it will not be applied.")
        return [*lines, *self.advice]


def judge(
    trains: Sequence[CheckedTrain], delays_s: Sequence[float], *, rate_hz: float, lost_samples: bool
) -> RigVerdict:
    """`delays_s` are those of all the trains' flashes, and `rate_hz` is the amplifier's."""
    faults = [Fault.LOST_SAMPLES] if lost_samples else []
    if any(train.n_reported != train.n_ordered for train in trains):
        faults.append(Fault.LAMP_COUNT)
    if not any(train.n_counted for train in trains):
        faults.append(Fault.NOTHING_SEEN)
    elif any(train.n_counted != train.n_reported for train in trains):
        faults.append(Fault.COUNT)
    if any(train.n_counted != train.n_ordered or train.n_reported != train.n_ordered for train in trains):
        return RigVerdict(trains=tuple(trains), faults=tuple(faults))
    delay_ms, jitter_ms = 1000 * float(np.mean(delays_s)), 1000 * float(np.std(delays_s, ddof=1))
    allowed_ms = math.hypot(MAX_JITTER_MS, 1000 / rate_hz / math.sqrt(12))
    is_off = {
        Fault.RATE: any(abs((train.true_hz or 0) / train.ordered_hz - 1) > MAX_RATE_ERROR for train in trains),
        Fault.DELAY: abs(delay_ms) > MAX_DELAY_MS,
        Fault.JITTER: jitter_ms > allowed_ms,
    }
    return RigVerdict(
        trains=tuple(trains),
        delay_ms=round(delay_ms, 2),
        jitter_ms=round(jitter_ms, 2),
        allowed_jitter_ms=round(allowed_ms, 2),
        faults=(*faults, *(fault for fault, is_so in is_off.items() if is_so)),
    )
