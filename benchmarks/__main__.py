"""python3 run.py benchmark [SECTION ...]"""

import importlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SECTIONS = (
    "peers",
    "window",
    "one_core",
    "commands",
    "lamp",
    "transport",
    "recording",
    "archive",
    "cohort",
    "validation",
)
PARTS = ("verdicts", "origin", "discharges")  # of `validation`, which can be run alone
_HERE = "--here"


def main(wanted: list[str]) -> None:
    """Each section has a process of its own, so that neither its memory nor its failure touches the next."""
    if unknown := set(wanted) - {*SECTIONS, *PARTS}:
        sys.exit(f"There is no section {unknown.pop()!r}. Choose from: {', '.join(SECTIONS + PARTS)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed, began_s = [], time.monotonic()
    for name in wanted or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        start_s = time.monotonic()
        if status := subprocess.run([sys.executable, "-u", "-m", "benchmarks", _HERE, name]).returncode:
            failed.append(name)
        print(f"`{name}` {'FAILED after' if status else 'took'} {time.monotonic() - start_s:.0f} s.", flush=True)
    print(f"\nIn all, {(time.monotonic() - began_s) / 60:.1f} minutes.")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


def _run_section(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PHOTIC_HOME"] = str(Path(folder, "home"))
        importlib.import_module(f"benchmarks.{name}").run(Path(folder))


if __name__ == "__main__":
    if sys.argv[1:2] == [_HERE]:
        _run_section(sys.argv[2])
    else:
        main(sys.argv[1:])
