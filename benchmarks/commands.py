"""The commands, from start to exit."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import at_most, photic, targets
from photic.protocols.loader import load
from tests.support import signals
from tests.support.sessions import simulate


def run(folder: Path) -> None:
    session = folder / "session"
    simulate(load("driving"), session).run()
    full_s = statistics.median(photic("analyze", session, "--full", "--out", folder / f"{n}").seconds for n in range(3))
    targets(
        [
            at_most("`photic --help`", _seconds(9, "--help"), 0.3, "s"),
            at_most("`photic analyze`, six minutes", _seconds(5, "analyze", session), 3, "s"),
            at_most("The same with `--full` and the report", full_s, 20, "s"),
            *_scaling(folder),
        ]
    )


def _seconds(repeats: int, *arguments: object) -> float:
    return statistics.median(photic(*arguments).seconds for _ in range(repeats))


def _scaling(folder: Path) -> Iterator[tuple[str, ...]]:
    def full_s(n_blocks: int, n_channels: int) -> float:
        labels = [*signals.SITES, *(f"E{number}" for number in range(3, n_channels))]
        eeg = dict(zip(labels, signals.noise(39 * n_blocks, n_channels=n_channels), strict=True))
        trains = [(20 + 39 * n, f"PHOTO {4 + 2 * (n % 9)}Hz", 9) for n in range(n_blocks)]
        return _seconds(1, "analyze", signals.write_edf(folder / "scaled.edf", eeg, trains), "--full")

    usual_s = full_s(9, 3)
    yield at_most("`--full` on ten times the length", full_s(90, 3) / usual_s, 10, "times")
    yield at_most("`--full` on ten times the channels", full_s(9, 30) / usual_s, 10, "times")
