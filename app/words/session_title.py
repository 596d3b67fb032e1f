"""A session in one line."""

from ..analysis.results import Results
from ..quantities import counted
from ..store.folder import Session
from .origin import explained_by


def tally(results: Results) -> str:
    n_driven = sum(bool(block.driven) for block in results.blocks)
    n_controls = sum(bool(block.covered) for block in results.blocks)
    n_explained = sum(not block.covered and bool(explained_by(block)) for block in results.blocks)
    parts = [f"{n_driven} of {counted(len(results.blocks) - n_controls, 'train')} driven"]
    if n_explained:
        parts.append(f"{n_explained} explained by the lamp or the eye")
    if n_controls:
        parts.append(f"and {counted(n_controls, 'covered-lamp control')}")
    return ", ".join(parts)


def session_title(session: Session, results: Results) -> str:
    info, subject = session.info, session.subject
    return " · ".join(filter(None, [subject.code, subject.name, info.when, info.test_name, tally(results)]))
