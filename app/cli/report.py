"""Write a session's report as a PDF."""

import argparse
from pathlib import Path

from . import common
from .streams import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    parser.add_argument(
        "--full",
        action="store_true",
        help="add the appendix, with the papers' figures for each train; "
        "scan all of a recording of over 3 hours for discharges",
    )
    common.add_paper_option(parser)
    common.add_reading_options(parser)


def execute(options: argparse.Namespace) -> int:
    from ..analysis.pipeline import analyze_study
    from ..report.pdf import write_report
    from ..store.disk import stand_ins

    common.require_pdf_name(options.out)
    session = common.open_named(options.session, options)
    session.require_harmless(options.out, is_report=True)
    common.require_new_file(options.out, options.force)
    if options.full:
        session = common.scanned_whole(session)
    with common.progress_bar("Analysing") as progress:
        results = analyze_study(session.study, full=options.full, progress=progress)
    with common.progress_bar("Writing the report") as progress:
        path = write_report(
            session, results, options.out, paper=options.paper, appendix=options.full, progress=progress
        )
    if path != options.out:
        common.warn(filter(None, [stand_ins.notice(options.out)]))
    show(path)
    return 0
