"""The one place that warns of a file's gaps and joins, whatever its format."""

from collections.abc import Sequence

from ...drivers.files.recording import Recording, Span
from ..analysis.spans import length_s
from ..store.schema import LOST_TIME

_LISTED = 3


def time_warnings(recording: Recording, *, has_table: bool) -> list[str]:
    warnings = []
    if recording.gaps:
        gaps = [f"{round(to_s - from_s, 3):g} s at {round(from_s, 2):g} s" for from_s, to_s in recording.gaps]
        in_all = f", {length_s(recording.gaps):.2f} s in all" if len(gaps) > _LISTED else ""
        warnings.append(f"{recording.name} {LOST_TIME}: {_listed(gaps)}{in_all}. Later times include it.")
    return [*warnings, *join_warnings(recording, has_table=has_table)]


def join_warnings(recording: Recording, *, has_table: bool) -> list[str]:
    if not recording.joins:
        return []
    warning = (
        f"{recording.name} is joined {join_places(recording.joins)}: how much time is missing there is not known "
        "exactly, so later times may differ from the clock's."
    )
    if has_table:
        warning += (
            f" The events table's times may be wrong after {round(recording.joins[0][0], 2):g} s; "
            "check them against the traces."
        )
    return [warning]


def join_places(joins: Sequence[Span]) -> str:
    """Such as "at 18 s, between 20 and 21.5 s"."""
    places = []
    for from_s, to_s in joins:
        first, last = f"{round(from_s, 2):g}", f"{round(to_s, 2):g}"
        places.append(f"at {first} s" if first == last else f"between {first} and {last} s")
    return _listed(places)


def _listed(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _LISTED} more" if len(texts) > _LISTED else ""
    return ", ".join(texts[:_LISTED]) + more
