"""A session in one line."""

from ..analysis.results import Results
from ..quantities import counted
from ..store.folder import Session


def tally(results: Results) -> str:
    n_driven = sum(bool(block.driven) for block in results.blocks)
    return f"{n_driven} of {counted(len(results.blocks), 'train')} driven"


def session_title(session: Session, results: Results) -> str:
    info, subject = session.info, session.subject
    return " · ".join(filter(None, [subject.code, subject.name, info.when, info.test_name, tally(results)]))
