"""A whole `screening` at 32 channels and 1,000 Hz, with Photic, its screen and a busy program all on one core."""

import os
from pathlib import Path

from benchmarks.display import Probe, busy_program
from benchmarks.measuring import at_least, at_most, targets
from photic.protocols.loader import load
from tests.support.ptys import PtyLamp
from tests.support.x11 import screen


def run(folder: Path) -> None:
    plans = load("screening").blocks
    limit_s = sum(plan.baseline_s + plan.train_s + plan.relaxation_s for plan in plans) + 120
    with PtyLamp() as lamp:  # first, since a lamp has a processor of its own
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        with screen() as environment, busy_program():
            probe = Probe(environment, "screening", f"serial:{lamp.port}", wide=True)
            figures = probe.figures(limit_s, may_hold=True)
    targets(
        [
            at_most("False holds", len(figures["holds"]), 0, ""),
            at_least("Trains given whole", figures["n_whole"], len(plans), ""),
            ("Frames a second", f"{figures['fps']:.3g}", "", ""),
            ("Longest frame", f"{figures['longest_frame_ms']:.0f} ms", "", ""),
        ]
    )
    for message in figures["holds"]:
        print(f"Held: {message}")
