"""What a session showed, in plain sentences. They state measurements and never a diagnosis."""

from typing import TYPE_CHECKING

from ..analysis.results import Results
from . import text

if TYPE_CHECKING:
    from ..store.folder import Session


def findings(session: "Session", results: Results) -> list[str]:
    """The gravest first. Each entry is a paragraph that can stand alone."""
    return [*text.course_lines(results), f"{text.tally(results)}."]
