"""Put Photic's icon in the menu, or on the desktop."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--desktop", action="store_true", help="on the desktop instead of in the menu")
    parser.add_argument("--remove", action="store_true", help="take the icon away again")


def execute(options: argparse.Namespace) -> int:
    raise NotImplementedError
