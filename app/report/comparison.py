"""The report of two sessions side by side, as a PDF."""

import shutil
import tempfile
from pathlib import Path
from typing import TypedDict

from ..store.disk.safe_writing import replacing
from ..store.folder import Session
from ..words import comparison
from ..words.comparison import Compared
from .figures.profile_figure import draw_profiles
from .letterhead import letterhead
from .pdf import Paper
from .typesetting import typeset


class _Side(TypedDict):
    """One session's column in comparison.typ."""

    letter: str
    simulated: bool
    running: str  # for the header of each page
    facts: list[tuple[str, str]]


def require_harmless(path: Path, *sessions: Session) -> None:
    """A comparison may replace no file of a session, not even its report."""
    for session in sessions:
        session.require_harmless(path)


def write_comparison(first: Compared, second: Compared, path: Path, *, paper: Paper = "a4") -> None:
    require_harmless(path, first.session, second.session)
    clinic = letterhead()
    data = {
        "paper": "us-letter" if paper == "letter" else "a4",
        "clinic": clinic.name,
        "has_logo": clinic.logo is not None,
        "notice": first.results.notice,
        "version": first.results.software_version,
        "sides": [_side("A", first), _side("B", second)],
        "cautions": comparison.cautions(first, second),
        "findings": comparison.finding_rows(first, second),
        "columns": comparison.COLUMNS,
        "rows": comparison.rate_rows(first.results, second.results),
        "legend": comparison.LEGEND,
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        if clinic.logo:
            shutil.copy(clinic.logo, folder / "logo.png")
        data["caption"] = draw_profiles(folder / "profiles.svg", {"A": first.results, "B": second.results})
        pdf = typeset("comparison.typ", data, folder)
    with replacing(path) as temporary:
        temporary.write_bytes(pdf)


def _side(letter: str, side: Compared) -> _Side:
    session, results = side
    info, who = session.info, session.subject
    subject = [who.code, who.name, who.sex, who.born and f"born {who.born}", who.remarks]
    return _Side(
        letter=letter,
        simulated=results.session.simulated,
        running=" · ".join(filter(None, [who.code[:20], info.when])),
        facts=[
            ("Subject", ", ".join(filter(None, subject)) or "not stated"),
            ("Recorded", f"{info.when}, {results.session.status}"),
            ("Test", info.test_name if info.protocol else "an outside file"),
            ("Source", info.devices.source_name),
        ],
    )
