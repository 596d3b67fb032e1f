"""The real window under Xvfb at 1920x1080, with 32 channels at 1,000 Hz in a bipolar montage above the measures."""

import contextlib
import random
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.display import Keyboard, Probe, busy_program
from benchmarks.measuring import at_least, at_most, targets
from tests.support.ptys import PtyLamp
from tests.support.sessions import PHOTIC, protocol_file, wait_for
from tests.support.x11 import screen

STOPS, BUSY_STOPS = 100, 50
_RATES_HZ = (4, 8, 12, 16, 20)
_BASELINE_S, _TRAIN_S, _RELAXATION_S = 20, 9, 3


def run(folder: Path) -> None:
    with screen() as environment:
        targets(_rows(environment, folder))


def _rows(environment: dict[str, str], folder: Path) -> Iterator[tuple[str, ...]]:
    yield at_most("The window is up in", statistics.median(_start_s(environment) for _ in range(5)), 2, "s")
    yield from _session(environment, folder)
    p99_ms = 1000 * np.quantile(_stop_delays_s(environment, folder, STOPS, n_busy=0), 0.99)
    yield at_most(f"Esc in a train to STOP on the wire, p99 of {STOPS}", p99_ms, 10, "ms")
    worst_ms = 1000 * max(_stop_delays_s(environment, folder, BUSY_STOPS, n_busy=2))
    yield at_most(f"The same with both cores busy, worst of {BUSY_STOPS}", worst_ms, 20, "ms")


def _start_s(environment: dict[str, str]) -> float:
    shown = ["xdotool", "search", "--onlyvisible", "--name", "^Photic$"]
    start_s = time.perf_counter()
    with subprocess.Popen([PHOTIC], env=environment, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: subprocess.run(shown, env=environment, capture_output=True).returncode == 0)
        up_s = time.perf_counter() - start_s
        process.terminate()
    return up_s


def _figures(environment: dict[str, str], folder: Path, *, wide: bool) -> dict[str, float]:
    """The watch and each block's full analysis run, as they always do. The simulated subject's cost is counted too."""
    rates_hz = _RATES_HZ if wide else _RATES_HZ[::2]
    protocol = protocol_file(folder, rates_hz, _BASELINE_S, _TRAIN_S, _RELAXATION_S)
    limit_s = len(rates_hz) * (_BASELINE_S + _TRAIN_S + _RELAXATION_S) + 60
    with PtyLamp() as lamp:
        return Probe(environment, protocol, f"serial:{lamp.port}", wide=wide).figures(limit_s)


def _session(environment: dict[str, str], folder: Path) -> Iterator[tuple[str, ...]]:
    figures = _figures(environment, folder, wide=True)
    yield at_least("Frames a second, 32 channels at 1,000 Hz", figures["fps"], 30, "")
    yield at_least("The same, in the slowest 5 s", figures["slowest_fps"], 30, "")
    yield at_most("Longest frame", figures["longest_frame_ms"], 100, "ms")
    yield at_most("Processor, all processes, of one core", figures["cpu_percent"], 50, "%")
    yield at_most("Memory, all processes", figures["memory_mb"], 500, "MB")
    yield at_most("From a sample's arrival to its trace, p99", figures["trace_p99_ms"], 50, "ms")
    yield at_most("From a block's last needed sample to its row, worst", figures["row_ms"], 100, "ms")
    yield at_most("The same with 8 channels at 256 Hz", _figures(environment, folder, wide=False)["row_ms"], 100, "ms")


def _await_train(lamp: PtyLamp, keyboard: Keyboard) -> None:
    """Resume whenever the lamp stays dark: on a busy machine Photic may hold it by itself."""
    for _ in range(20):
        deadline_s = time.perf_counter() + 2
        while (now_s := time.perf_counter()) < deadline_s:
            if lamp.flashes and now_s - lamp.flashes[-1] < 0.06:
                return
            time.sleep(0.005)
        keyboard.tap("r")
    raise RuntimeError("no train began")


def _stop_delays_s(environment: dict[str, str], folder: Path, n_stops: int, *, n_busy: int) -> list[float]:
    delays_s, pauses = [], random.Random(0)
    with contextlib.ExitStack() as stack:
        lamp = stack.enter_context(PtyLamp())
        keyboard = stack.enter_context(contextlib.closing(Keyboard(environment)))
        protocol = protocol_file(folder, [20] * (n_stops + 20), 1, 30, 0)
        probe = Probe(environment, protocol, f"serial:{lamp.port}", wide=True)
        stack.callback(probe.process.wait)
        stack.callback(probe.process.kill)
        _await_train(lamp, keyboard)
        for _ in range(n_busy):
            stack.enter_context(busy_program())
        while len(delays_s) < n_stops:
            _await_train(lamp, keyboard)
            time.sleep(pauses.uniform(0.1, 0.4))
            if time.perf_counter() - lamp.flashes[-1] > 0.06:  # held meanwhile, so there is nothing to stop
                continue
            seen, pressed_s = len(lamp.received), time.perf_counter()
            keyboard.tap("Escape")
            time.sleep(0.15)
            stopped_s = wait_for(lambda seen=seen: [at_s for at_s, data in lamp.received[seen:] if b"STOP" in data])[0]
            delays_s.append(stopped_s - pressed_s)
            keyboard.tap("r")
    return delays_s
