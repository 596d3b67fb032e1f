"""Timing, and printing the figures as Markdown."""

import contextlib
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from tests.support.sessions import PHOTIC


def median_s(work: Callable[[], object], repeats: int, *, warm: bool = True) -> float:
    if warm:
        work()
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return statistics.median(times_s)


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    cpu_s: float


def photic(*arguments: object, with_workers: bool = False) -> Cost:
    """One run of the command, from start to exit. `with_workers` counts the memory of its children too."""
    import psutil

    start_s, peak = time.perf_counter(), 0
    process = subprocess.Popen([PHOTIC, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    watched = psutil.Process(process.pid)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        with contextlib.suppress(psutil.NoSuchProcess):  # a worker may end while it is looked at
            family = [watched, *watched.children(recursive=True)] if with_workers else [watched]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1 if with_workers else 0.01)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode:
        raise RuntimeError(f"photic {arguments} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start_s, peak / 1e6, ended[2].ru_utime + ended[2].ru_stime)


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def at_most(name: str, value: float, limit: float, unit: str) -> tuple[str, str, str, str]:
    return name, f"{value:.3g} {unit}", f"≤ {limit:g} {unit}", "met" if value <= limit else "MISSED"


def at_least(name: str, value: float, limit: float, unit: str) -> tuple[str, str, str, str]:
    return name, f"{value:.3g} {unit}", f"≥ {limit:g} {unit}", "met" if value >= limit else "MISSED"


def targets(rows: Iterable[Sequence[object]]) -> None:
    table(("Measure", "Figure", "Target", ""), rows)
