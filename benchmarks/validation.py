"""How well the driving test, the timing of the response and the watch for discharges do on real EEG."""

from pathlib import Path

from benchmarks import discharges, timing, verdicts
from tests.support.environment import DATA, NO_DATA


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    for part in (verdicts, timing, discharges):
        part.run(folder)
