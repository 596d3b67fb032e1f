"""The session's report as a PDF."""

import json
import shutil
import tempfile
import threading
from pathlib import Path
from typing import Literal

import matplotlib
import typst

from ..analysis.pipeline import OnProgress, no_progress
from ..analysis.results import Results
from ..store import stand_ins
from ..store.folder import Session
from ..store.safe_writing import replacing
from ..store.schema import REPORT_FILE
from . import text
from .block_figure import draw_block
from .pages import report_data
from .ppr_pages import photosensitivity
from .session_figures import draw_band_shares, draw_profile, draw_scalp_maps
from .stamp import stamp_of, stamped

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
    """`results` should hold the full analysis; what they lack is left blank.

    Returns where it is: a session's own report takes another name while the old one is held open.
    """
    session.require_harmless(path, is_report=True)
    study = session.study
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, data = Path(name), report_data(session, results)
        data["photosensitivity"] = photosensitivity(session, results, folder)
        draw_profile(folder / "profile.png", results)
        for done, block in enumerate(results.blocks):
            progress(done, len(results.blocks) + 1)
            draw_block(folder / f"block{block.number}.png", study, block, text.leading_site(block))
        if rows := data["energy"]["rows"]:
            draw_band_shares(folder / "shares.png", results, rows[0][2])
            data["scalp_map"] = draw_scalp_maps(folder / "scalp.png", results, list(study.sites))
        data["paper"] = "us-letter" if paper == "letter" else "a4"
        (folder / "data.json").write_text(json.dumps(data), encoding="utf-8")
        shutil.copy(Path(__file__).with_name("photosensitivity.typ"), folder)
        template = str(shutil.copy(Path(__file__).with_name("report.typ"), folder))
        fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
        typst.compile(template, str(folder / REPORT_FILE), font_paths=[str(fonts)])
        path = _save(stamped((folder / REPORT_FILE).read_bytes(), stamp_of(session, paper)), path, session)
    progress(1, 1)
    return path


def _save(pdf: bytes, path: Path, session: Session) -> Path:
    home = session.folder or session.read_from
    is_own = home is not None and path.name == REPORT_FILE and path.parent.resolve() == home.resolve()
    with (stand_ins.saving if is_own else replacing)(path) as temporary:
        temporary.write_bytes(pdf)
    return stand_ins.latest(path) if is_own else path
