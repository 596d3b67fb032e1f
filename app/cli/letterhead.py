"""Show or set the clinic's name and logo, which head every report."""

import argparse
from pathlib import Path

from . import common
from .streams import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", metavar="TEXT", help='the clinic\'s name; "" removes it')
    logo = parser.add_mutually_exclusive_group()
    logo.add_argument("--logo", type=Path, metavar="FILE", help="a PNG or JPEG picture, of which Photic keeps a copy")
    logo.add_argument("--no-logo", action="store_true", help="remove the logo")


def execute(options: argparse.Namespace) -> int:
    from ..report.letterhead import letterhead, set_letterhead
    from ..store import settings

    common.warn(filter(None, [settings.take_notice()]))
    set_letterhead(name=options.name, logo=options.logo, remove_logo=options.no_logo)
    clinic = letterhead()
    show(f"Name: {clinic.name or 'none'}\nLogo: {clinic.logo or 'none'}")
    return 0
