"""How well the driving test, the checks of its origin, its timing and the watch for discharges do on real EEG."""

from pathlib import Path

from benchmarks import discharges, origin, timing, verdicts
from tests.support.environment import DATA, NO_DATA


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    for part in (verdicts, origin, timing, discharges):
        part.run(folder)
