"""python3 run.py benchmark [SECTION ...]"""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

SECTIONS = ("peers", "window", "commands", "lamp", "recording", "archive", "validation")


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(SECTIONS):
        sys.exit(f"There is no section {unknown.pop()!r}. Choose from: {', '.join(SECTIONS)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in wanted or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            os.environ["PHOTIC_HOME"] = str(Path(folder, "home"))
            importlib.import_module(f"benchmarks.{name}").run(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
