"""A session in one line."""

from ..analysis.results import Results
from ..quantities import counted
from ..store.folder import Session
from .origin import explained_by


def tally(results: Results) -> str:
    """A train that the lamp or the eye explains is counted apart, since "0 of 9 driven" would state an absence."""
    n_driven = sum(bool(block.driven) for block in results.blocks)
    n_controls = sum(bool(block.covered) for block in results.blocks)
    n_explained = sum(not block.covered and bool(explained_by(block)) for block in results.blocks)
    n_others = len(results.blocks) - n_controls - n_explained
    parts = [f"{n_driven} of {counted(n_others, 'train')} driven"] if n_others or not results.blocks else []
    if n_explained:
        parts.append(f"{counted(n_explained, 'train')} explained by the lamp or the eye")
    if n_controls:
        parts.append(counted(n_controls, "covered-lamp control"))
    return ", ".join(parts)


def session_title(session: Session, results: Results) -> str:
    info, subject = session.info, session.subject
    return " · ".join(filter(None, [subject.code, subject.name, info.when, info.test_name, tally(results)]))
