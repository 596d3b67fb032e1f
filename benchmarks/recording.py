"""Long and wide recordings."""

import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measuring import at_most, photic, targets
from photic.app import open_session
from tests.support import signals
from tests.support.outlets import Outlet
from tests.support.sessions import protocol_file, short, simulate


def run(folder: Path) -> None:
    with ProcessPoolExecutor(1) as pool:  # side by side: neither is timed by the clock
        long = pool.submit(_two_hours, folder)
        wide = list(_wide(folder))
        targets([long.result(), *wide])


def _two_hours(folder: Path) -> tuple[str, ...]:
    engine, usage, ended = simulate(short([10] * 185, 20, 9, 10), folder / "long"), [], threading.Event()

    def watch() -> None:
        while not ended.wait(0.25):
            usage.append((engine.recording().duration_s, psutil.Process().memory_info().rss / 1e6))

    threading.Thread(target=watch).start()
    results = engine.run()
    ended.set()
    times_s, memory_mb = np.array(usage).T
    early, late = (np.median(memory_mb[np.abs(times_s - at_s) < 300]) for at_s in (600, 6900))
    name = f"Two simulated hours, {len(results.blocks)} blocks: memory at 10 and 115 min"
    return name, f"{early:.0f} and {late:.0f} MB", "flat", "met" if late < 1.1 * early else "MISSED"


def _wide(folder: Path) -> Iterator[tuple[str, ...]]:
    sent = signals.noise(7.3, 2048, 64)
    with Outlet(sent, 2048, [*signals.SITES, *(f"E{number}" for number in range(61))]) as outlet:
        cost = photic(
            "run",
            protocol_file(folder, [10] * 4, 12, 9, 9),
            "--source",
            f"lsl:{outlet.name}",
            "--lamp",
            "sim",
            "--out",
            folder / "wide",
        )
    recording, wrong = open_session(folder / "wide").study.recording, 0
    for start in range(0, recording.n_samples, sent.shape[1]):
        kept = recording.read(range(64), start, start + sent.shape[1])
        wrong += np.count_nonzero(~(np.abs(kept - sent[:, : kept.shape[1]]) < 0.02))
    yield at_most(
        f"64 channels at 2,048 Hz over LSL for {recording.duration_s:.0f} s: lost or changed", wrong, 0, "samples"
    )
    yield (
        "The same, with its report: processor and memory",
        f"{cost.cpu_s / cost.seconds:.0%} of a core, {cost.peak_mb:.0f} MB",
        "",
        "",
    )
