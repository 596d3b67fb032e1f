"""What the banner says: the one thing to do next, and apart from it the reasons."""

from dataclasses import dataclass

from ...live.guards.holds import Cause
from ...live.progress import Progress

_REMEDIES = {
    Cause.DISK: "Make sure that the disk has room and answers",
    Cause.DISCHARGE_GOES_ON: "Attend to the patient until the discharge is over",
    Cause.LAMP: "Check the lamp",
    Cause.NO_EEG: "Check the amplifier and its cable",
    Cause.LATE_EEG: "Restart the amplifier's program",
    Cause.UNUSABLE_EEG: "Check the cap, the reference and the ground",
    Cause.LAPSE: "Check the patient",
    Cause.NO_KEYBOARD: "Click this window",
    Cause.DIALOG: "Close any dialog",
}
_NOT_STOPPED = "The watch flagged a possible discharge and has NOT stopped the lamp."
_UNANSWERED = "A possible discharge is flagged and not yet answered."


@dataclass(frozen=True)
class Advice:
    step: str = ""  # empty where there is nothing to do
    reasons: tuple[str, ...] = ()


def advise(progress: Progress, *, can_reconnect: bool) -> Advice:
    """The step follows from the holds' causes, and names only a control that is enabled."""
    reasons = [hold.message for hold in progress.holds]
    is_free = not progress.holds or progress.phase in ("baseline", "train")  # a manual train has a hold of its own
    only_warned = bool(progress.unanswered_flags) and not progress.is_held_for(Cause.DISCHARGE)
    if only_warned:
        reasons.insert(0, _NOT_STOPPED if is_free else _UNANSWERED)
    if progress.needs_answer:
        step = f"Attend to the patient. {_after_the_patient(progress, can_reconnect=can_reconnect)}"
    elif not is_free:
        step = _way_on(progress, can_reconnect=can_reconnect)
    elif only_warned:
        step = "Look at the flagged stretch. If it is a discharge, press Esc."
    else:
        step = "Watch the traces. Esc stops the lamp." if reasons else ""
    return Advice(step, tuple(reasons))


def _after_the_patient(progress: Progress, *, can_reconnect: bool) -> str:
    """EEG that is being lost comes before any question."""
    if progress.is_held_for(Cause.DISK):
        return "Then make sure that the disk has room and answers."
    if can_reconnect:
        return "Then check the cables and press Reconnect."
    if progress.is_held_for(Cause.DISCHARGE):
        return "Then answer the flag: a PPR, or not?"
    if progress.upcoming is None:
        return "Then press End session: no train is left."
    return "To go on, hold the PPR panel's button for 1 s."


def _way_on(progress: Progress, *, can_reconnect: bool) -> str:
    if progress.device_fault and not progress.is_held_for(Cause.DISK):
        return "Check the device and its cable, then press Reconnect." if can_reconnect else "Wait for the device."
    for hold in progress.holds:
        if hold.cause in _REMEDIES:
            return f"{_REMEDIES[hold.cause]}, then press Resume (R)."
    if progress.cover_asked is not None:
        return f"{'Cover the lamp' if progress.cover_asked else 'Take the cover off'}, then confirm it in the panel."
    if progress.is_held_for(Cause.SERIES):
        return "Press Resume (R) to start the downward series."
    return "Press Resume (R) to go on."
