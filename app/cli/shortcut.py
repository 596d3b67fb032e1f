"""Put Photic's icon in the menu, or on the desktop."""

import argparse
import os

from .streams import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--desktop", action="store_true", help="on the desktop instead of in the menu")
    parser.add_argument("--remove", action="store_true", help="take the icon away again")


def execute(options: argparse.Namespace) -> int:
    from ..desktop import shortcuts

    path = shortcuts.shortcut_path(on_desktop=options.desktop)
    if options.remove:
        show(f"Removed {path}" if shortcuts.remove(path) else f"There is no {path} to remove.")
        return 0
    shortcuts.create(path, shortcuts.window_command())
    show(f"Wrote {path}")
    if os.environ.get("PHOTIC_HOME"):
        show("The icon uses PHOTIC_HOME only if it is set for your whole login, not just for this terminal.")
    return 0
