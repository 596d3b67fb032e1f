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
from ..store.folder import Session
from ..store.safe_writing import replacing
from . import text
from .block_figure import draw_block
from .pages import report_data
from .ppr_pages import photosensitivity
from .session_figures import draw_band_shares, draw_profile, draw_scalp_maps

Paper = Literal["a4", "letter"]
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's style is global


def write_report(
    session: Session, results: Results, path: Path, *, paper: Paper = "a4", progress: OnProgress = no_progress
) -> None:
    """`results` should hold the full analysis; what they lack is left blank."""
    session.require_harmless(path, is_report=True)
    study = session.study
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as name:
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
        with replacing(path) as temporary:
            typst.compile(template, str(temporary), font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))])
    progress(1, 1)
