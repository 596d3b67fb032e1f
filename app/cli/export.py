"""Export a session as EDF+, BDF+, BIDS or CSV."""

import argparse
from pathlib import Path

from ...protocols.errors import InputError
from . import common
from .streams import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument("--format", type=str.lower, choices=("edf", "bdf", "bids", "csv"), required=True)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PATH", help="a file for edf and bdf, a folder for bids and csv"
    )
    parser.add_argument("--anonymize", action="store_true", help="leave out names, notes and dates")
    parser.add_argument(
        "--full",
        action="store_true",
        help="add coherence and joint recurrence to the CSV; scan all of a recording of over 3 hours for discharges",
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    common.add_reading_options(parser)


def execute(options: argparse.Namespace) -> int:
    from ..analysis.pipeline import analyze_study
    from ..export.formats import export, files_of
    from ..store.disk.safe_writing import require_unused

    out, kind = options.out, options.format
    if kind in ("edf", "bdf") and out.suffix.lower() != f".{kind}":
        raise InputError(f"--out {out} is not the name of a {kind.upper()} file. End it with .{kind}.")
    if not (files := files_of(kind, out)):
        require_unused(out)
    session = common.open_named(options.session, options)
    for file in files:
        session.require_harmless(file)
        common.require_new_file(file, options.force)
    if options.full:
        session = common.scanned_whole(session)
    with common.progress_bar("Exporting") as progress:
        results = analyze_study(session.study, full=options.full, progress=progress) if kind == "csv" else None
        warnings = export(session, kind, out, anonymize=options.anonymize, results=results, progress=progress)
    common.warn(warnings)
    show(*files or [out], sep="\n")
    return 0
