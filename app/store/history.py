"""What one person's earlier sessions showed. It is read from them each time, and kept nowhere else."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta

from .catalogue import Entry, PastPpr, list_sessions
from .schema import Subject

BINDING = timedelta(hours=24)


@dataclass(frozen=True, kw_only=True)
class History:
    sessions: tuple[Entry, ...] = ()  # the newest first, and one of each set of copies
    binding: tuple[PastPpr, ...] = ()  # of the last 24 hours, at a known rate
    to_approve: tuple[PastPpr, ...] = ()  # the others, which make the photosensitivity known
    unread: tuple[Entry, ...] = ()  # wholly or in part; this person's, or of nobody knows whom

    def differing(self, subject: Subject) -> tuple[list[str], list[str]]:
        """The earlier sessions' names and birth dates that are not these."""
        earlier = [entry.subject for entry in self.sessions if entry.subject]
        names = [other.name for other in earlier if differ(other.name, subject.name)]
        dates = [other.born for other in earlier if differ(other.born, subject.born)]
        return list(dict.fromkeys(names)), list(dict.fromkeys(dates))


def is_same(first: str, second: str) -> bool:
    """Whatever their case, spacing and Unicode form. An empty text is the same as none."""
    return bool(first.strip()) and _folded(first) == _folded(second)


def differ(first: str, second: str) -> bool:
    """Whether both are stated, and not the same."""
    return bool(first.strip() and second.strip()) and not is_same(first, second)


def _folded(text: str) -> list[str]:
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold()).split()


def is_recent(time: datetime) -> bool:
    """A time in the future is, since a clock was wrong. One with no zone is taken as local."""
    now = datetime.now().astimezone() if time.tzinfo else datetime.now()
    return now - time <= BINDING


def read_history(code: str, *, simulated: bool) -> History:
    """`simulated` is of the session to come: simulated sessions count for no other kind."""
    if not code.strip():
        return History()
    entries = list_sessions(lambda subject: is_same(code, subject.code), simulated=simulated)
    copies: dict[object, list[Entry]] = {}
    for entry in entries:
        if info := entry.info:
            origin = (info.started, info.devices.source_name) if info.started else info.imported_from or entry.folder
            copies.setdefault(origin, []).append(entry)
    # Copies can be reviewed apart. A PPR that stands in any of them counts.
    pprs = {(ppr.time, ppr.rates_hz): ppr for entry in entries for ppr in entry.pprs}.values()
    binding = tuple(ppr for ppr in pprs if ppr.courses and is_recent(ppr.time))
    return History(
        sessions=tuple(max(same, key=_fullness) for same in copies.values()),
        binding=binding,
        to_approve=tuple(ppr for ppr in pprs if ppr not in binding),
        unread=tuple(entry for entry in entries if entry.info is None or entry.is_partly_read),
    )


def _fullness(entry: Entry) -> tuple[int, int, bool]:
    return len(entry.pprs), len(entry.given), entry.driven_hz is not None
