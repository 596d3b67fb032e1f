"""The session's report as a PDF."""

import shutil
import tempfile
import threading
from dataclasses import asdict
from pathlib import Path
from typing import Literal

from ..analysis.pipeline import OnProgress, no_progress
from ..analysis.results import Results
from ..store.disk import stand_ins
from ..store.disk.safe_writing import replacing
from ..store.folder import Session
from ..store.schema import REPORT_FILE
from .body import report_data
from .figures.evidence import draw_evidence
from .letterhead import letterhead
from .photosensitivity import photosensitivity_pages
from .stamp import stamp_of, stamped
from .typesetting import typeset

Paper = Literal["a4", "letter"]
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's style is global


def write_report(
    session: Session,
    results: Results,
    path: Path,
    *,
    paper: Paper = "a4",
    appendix: bool = False,
    progress: OnProgress = no_progress,
) -> Path:
    """The appendix needs `results` of the full analysis.

    Returns where it is: a session's own report takes another name while the old one is held open.
    """
    if appendix and not all(block.is_full for block in results.blocks):
        raise ValueError("The appendix needs the full analysis.")
    session.require_harmless(path, is_report=True)
    study, clinic = session.study, letterhead()
    stamp = stamp_of(session, paper, appendix, clinic)
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        data = {
            **report_data(session, results),
            "paper": "us-letter" if paper == "letter" else "a4",
            "clinic": clinic.name,
            "logo": Path(shutil.copy(clinic.logo, folder)).name if clinic.logo else None,
            "photosensitivity": photosensitivity_pages(session, results, folder),
            "evidence": asdict(draw_evidence(folder, study, results, progress)) if results.blocks else None,
            "appendix": None,
        }
        if appendix and results.blocks:
            from .appendix import appendix_of  # its figures' modules take a while to load

            data["appendix"] = appendix_of(study, results, folder, progress)
        path = _save(stamped(typeset("report.typ", data, folder), stamp), path, session)
    progress(1, 1)
    return path


def _save(pdf: bytes, path: Path, session: Session) -> Path:
    home = session.folder or session.read_from
    is_own = home is not None and path.name == REPORT_FILE and path.parent.resolve() == home.resolve()
    with (stand_ins.saving if is_own else replacing)(path) as temporary:
        temporary.write_bytes(pdf)
    return stand_ins.latest(path) if is_own else path
