"""Play a recording through the live window."""

import argparse
from pathlib import Path

from . import common
from .window import require_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING|SESSION")
    parser.add_argument("--speed", type=common.speed, default=1.0, metavar="N|max", help="times real time")
    common.add_reading_options(parser)


def execute(options: argparse.Namespace) -> int:
    session = common.open_named(options.recording, options)
    require_window()
    from ..ui.launch import launch

    return launch(replay=session, speed=options.speed)
