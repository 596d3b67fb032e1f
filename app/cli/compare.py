"""Write a report of two sessions side by side, as a PDF."""

import argparse
from pathlib import Path

from ...protocols.errors import InputError
from . import common
from .streams import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A", help="a session or recording, such as before treatment")
    parser.add_argument("second", type=Path, metavar="B", help="the one to set beside it; differences are B less A")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    common.add_paper_option(parser)
    common.add_reading_options(parser)


def execute(options: argparse.Namespace) -> int:
    from ..analysis.pipeline import analyze_study
    from ..report.comparison import require_harmless, write_comparison
    from ..words.comparison import Compared, cautions

    common.require_pdf_name(options.out)
    if options.first.resolve() == options.second.resolve():
        raise InputError(f"A and B are both {options.first}. Give two different sessions.")
    sessions = [common.open_named(path, options) for path in (options.first, options.second)]
    require_harmless(options.out, *sessions)
    common.require_new_file(options.out, options.force)
    with common.progress_bar("Analysing") as progress:
        first, second = (Compared(session, analyze_study(session.study, progress=progress)) for session in sessions)
    common.warn(cautions(first, second))
    write_comparison(first, second, options.out, paper=options.paper)
    show(options.out)
    return 0
