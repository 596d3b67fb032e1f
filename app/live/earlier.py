"""What follows for a session from the same person's earlier ones."""

from dataclasses import dataclass, replace

from ...protocols.model import PlannedBlock, Protocol
from ..store.disk.folder_lock import is_in_use
from ..store.history import History, is_recent
from ..store.schema import Continued
from .guards.gate import Limit, forbidding, limits_after

_MEASURING_ERROR = 0.02  # of the rate of an outside recording's train


@dataclass(frozen=True, kw_only=True)
class Remainder:
    """What is left of an interrupted protocol."""

    protocol: Protocol
    continues: Continued
    plans: tuple[PlannedBlock, ...]  # those that would be given


def earlier_limits(history: History) -> tuple[Limit, ...]:
    limits: list[Limit] = []
    for ppr in history.binding:
        for trains in ppr.courses:
            for limit in limits_after(ppr.protocol, trains):
                # A train that was measured as 16.04 Hz must rule out 16 Hz.
                nominal_hz = round(2 * limit.frequency_hz) / 2
                if ppr.protocol is None and abs(nominal_hz / limit.frequency_hz - 1) <= _MEASURING_ERROR:
                    limits.append(replace(limit, frequency_hz=nominal_hz))
                limits.append(limit)
    return tuple(dict.fromkeys(limits))


def remainder(history: History, *, simulated: bool) -> Remainder | None:
    """Of the last session of this kind, if it was cut short within 24 hours: a protocol is one sitting."""
    for entry in history.sessions:
        info = entry.info
        if not (info and info.protocol and info.started) or info.simulated != simulated:
            continue
        if entry.status.startswith("complete") or entry.is_partly_read or not is_recent(info.started):
            return None
        if entry.status.startswith("interrupted") and is_in_use(entry.folder):  # another Photic is recording it
            return None
        limits = earlier_limits(history)
        not_given = [plan for index, plan in enumerate(info.protocol.blocks) if index not in entry.given]
        plans = tuple(plan for plan in not_given if not forbidding(plan, limits))
        continues = Continued(folder=entry.folder.name, started=info.started, given=tuple(sorted(entry.given)))
        has_rates_to_test = any(not plan.covered for plan in plans)
        return Remainder(protocol=info.protocol, continues=continues, plans=plans) if has_rates_to_test else None
    return None
