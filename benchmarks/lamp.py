"""The firmware's timing in simavr, and the trigger route's over a pty while the window draws."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.display import Probe
from benchmarks.measuring import at_most, targets
from photic.protocols.model import Light
from tests.support.lamps import BUILT_IN_RATES_HZ, FirmwareBench, build_board, rate_error_and_jitter_s
from tests.support.ptys import PtyDevice
from tests.support.sessions import protocol_file
from tests.support.x11 import screen


def run(folder: Path) -> None:
    targets([*_firmware(build_board(folder)), *_trigger(folder)])


def _firmware(board: list[Path]) -> Iterator[tuple[str, ...]]:
    errors = []
    for rate_hz in BUILT_IN_RATES_HZ:
        with contextlib.closing(FirmwareBench(board)) as bench:
            errors.append(rate_error_and_jitter_s(bench, rate_hz))
    rate_error, jitter_s = np.max(errors, axis=0)
    yield at_most("Firmware: rate error, worst built-in rate", 1e6 * rate_error, 100, "ppm")
    yield at_most("Firmware: jitter, peak to peak", 1e6 * jitter_s, 20, "µs")
    for cause, limit_ms in (("a stop command", 5), ("the button", 5), ("the host falling silent", 300)):
        delays_s = []
        for wait_s in np.linspace(0.52, 0.77, 24):
            with contextlib.closing(FirmwareBench(board)) as bench:
                lamp = bench.connect()
                lamp.start(Light(pulse_ms=8), 60, 600)
                bench.run(wait_s, lamp)
                caused_s = bench.now()
                if cause == "a stop command":
                    lamp.stop()
                bench.set_button(cause == "the button")
                bench.run(0.5)
                delays_s.append(bench.dark_since_s - caused_s)
        yield at_most(f"Firmware: low after {cause}, worst of 24", 1000 * max(delays_s), limit_ms, "ms")


def _trigger(folder: Path) -> Iterator[tuple[str, ...]]:
    rate_hz, train_s = 20, 60
    with screen() as environment, PtyDevice() as box:
        Probe(environment, protocol_file(folder, [rate_hz], 2, train_s), f"trigger:biosemi:{box.port}").figures(
            train_s + 60
        )
    arrivals_s = np.array([time_s for time_s, data in box.received if any(data)])
    numbers = np.rint((arrivals_s - arrivals_s[0]) * rate_hz)
    late_s = arrivals_s - numbers / rate_hz
    late_s -= late_s.min()  # no pulse is early, so the earliest marks the deadlines
    yield at_most("Trigger box: lateness at the pty, p99", 1000 * np.quantile(late_s, 0.99), 2, "ms")
    yield "Trigger box: pulses dropped as late", f"{rate_hz * train_s - len(arrivals_s)} of {rate_hz * train_s}", "", ""
