"""A person's earlier sessions, in the words that the window, the terminal and a session's warnings share."""

from collections.abc import Iterable

from ..quantities import counted
from ..store.catalogue import Entry, PastPpr
from ..store.history import History
from ..store.schema import Continued, Subject


def alerts(history: History, subject: Subject) -> list[str]:
    """What the operator must not miss."""
    names, dates = history.differing(subject)
    lines = []
    if names or dates:
        others = ", ".join([*(f"“{name}”" for name in names), *(f"born {date}" for date in dates)])
        lines.append(f"Is this the same person? Earlier sessions with this code say: {others}.")
    return [*lines, *_ppr_lines(history)]


def session_lines(history: History) -> list[str]:
    lines = []
    for entry in history.unread:
        whose = "A session of this subject" if entry.subject else "A session that may be this subject's"
        state = "partly damaged" if entry.info else entry.status
        lines.append(f"{whose} is {state}, so PPRs may be missing here: {entry.folder}")
    return [*lines, *map(_session_line, history.sessions)]


def history_warnings(history: History, subject: Subject) -> list[str]:
    """For the session's record, and so with no path or name that may be another person's."""
    warnings = _ppr_lines(history)
    if any(history.differing(subject)):
        warnings.append("An earlier session with this code has another name or birth date.")
    if history.unread:
        sessions = counted(len(history.unread), "earlier session")
        warnings.append(f"{sessions} that may be this subject's could not be read in full, so PPRs may be unknown.")
    return warnings


def continuation(first: Continued) -> str:
    return (
        f"This session goes on with that of {first.started:%Y-%m-%d %H:%M}, and leaves out the "
        f"{counted(len(first.given), 'train')} already given. Its findings are of its own trains: read both reports."
    )


def ppr_cell(entry: Entry) -> str:
    if entry.info is None:
        return "not known"
    cell = ", ".join(map(_rates, entry.pprs)) or "none marked"
    return f"{cell} (partly damaged)" if entry.is_partly_read else cell


def flag_cell(entry: Entry) -> str:
    return "not known" if entry.n_open_flags is None else str(entry.n_open_flags)


def driven_cell(entry: Entry) -> str:
    if entry.driven_hz is None:
        return "not assessed"
    return f"{', '.join(f'{hz:g}' for hz in entry.driven_hz)} Hz" if entry.driven_hz else "none found"


def _session_line(entry: Entry) -> str:
    return (
        f"{entry.recorded} · {entry.test} · {entry.status} · PPRs: {ppr_cell(entry)} · "
        f"undecided flags: {flag_cell(entry)} · driven: {driven_cell(entry)}"
    )


def _ppr_lines(history: History) -> list[str]:
    lines = []
    if history.binding:
        lines.append(f"PPR in the last 24 hours: {_listed(history.binding)}. The rates that it rules out are withheld.")
    if history.to_approve:
        lines.append(
            f"Known photosensitivity, from an earlier PPR: {_listed(history.to_approve)}. "
            "No rate is withheld for it, and a real lamp needs the physician's approval."
        )
    return lines


def _listed(pprs: Iterable[PastPpr]) -> str:
    return "; ".join(f"{_rates(ppr)} ({_when(ppr)})" for ppr in pprs)


def _when(ppr: PastPpr) -> str:
    return f"{ppr.time:%Y-%m-%d %H:%M}" if ppr.is_dated else f"undated, imported {ppr.time:%Y-%m-%d}"


def _rates(ppr: PastPpr) -> str:
    return f"{' or '.join(f'{round(hz, 1):g}' for hz in ppr.rates_hz)} Hz" if ppr.rates_hz else "no rate"
