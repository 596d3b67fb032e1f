"""A seeded model of the way from an amplifier to Photic: lost packets, bursts, stalls, a wrong rate, wrong stamps."""

import contextlib
import math
import time
from dataclasses import dataclass
from types import SimpleNamespace
from unittest import mock

import numpy as np

from photic.app.live.sample_clock import SampleClock
from photic.drivers.channels import Channel
from photic.drivers.clocks import RealClock, VirtualClock
from photic.drivers.eeg import lsl
from photic.drivers.eeg.board_table import known_of
from photic.drivers.eeg.packet_counter import PacketCounter
from photic.drivers.eeg.source import Chunk, StreamInfo
from tests.support.outlets import Outlet
from tests.support.sessions import wait_for
from tests.support.signals import SITES

RATE_HZ, PACKET = 256, 12
KINDS = ("exact", "sending", "counted", "counter")
_DELAY_S = 0.004


@dataclass(frozen=True)
class Line:
    stamps: str = "exact"  # one of KINDS; "counter" is a Muse's, with times of arrival
    loss: float = 0.0  # the share of packets
    run: int = 1  # packets lost at a time
    burst: int = 1  # packets delivered at a time
    stalls: bool = False  # of 0.1 to 0.5 s, about every 8 s
    rate_error: float = 0.0
    offset_s: float = 0.0
    backlog: float = 0.0  # the seconds of delay gained each second
    seed: int = 0

    @property
    def rate_hz(self):
        return RATE_HZ * (1 + self.rate_error)

    def packets(self, seconds):
        """Of those that are not lost: the true numbers (packets, PACKET), the stamps, and when each arrives."""
        random, n = np.random.default_rng(self.seed), int(seconds * self.rate_hz / PACKET)
        numbers = np.arange(n * PACKET).reshape(n, PACKET)
        is_kept = np.convolve(random.random(n) < self.loss / self.run, np.ones(self.run))[:n] == 0
        is_kept[0] = True
        taken_s = numbers[:, -1] / self.rate_hz
        sent_s = taken_s[np.minimum(n - 1, np.arange(n) // self.burst * self.burst + self.burst - 1)]
        sent_s = sent_s + _DELAY_S + random.exponential(0.003, n)
        if self.stalls:
            sent_s += random.uniform(0.1, 0.5, n) * (random.random(n) < 0.006)
        numbers, taken_s, sent_s = numbers[is_kept], taken_s[is_kept], np.maximum.accumulate(sent_s)[is_kept]
        counted_s = (PACKET * np.arange(1, len(numbers) + 1) - 1) / RATE_HZ
        last_s = {"exact": taken_s, "counted": counted_s}.get(self.stamps, sent_s)
        stamps_s = last_s[:, None] - np.arange(PACKET)[::-1] / RATE_HZ + self.offset_s  # as liblsl counts back
        return numbers, stamps_s, sent_s + 0.001 + self.backlog * taken_s


class PollingClock(VirtualClock):
    STEP_S = 0.016


class Inlet:
    """What LslSource uses of pylsl's. `eeg` gives (3, n) samples for their true numbers."""

    def __init__(self, line, clock, seconds, eeg):
        self._clock, self._eeg = clock, eeg
        self._numbers, self._stamps_s, self._arrivals_s = line.packets(seconds)
        self._next = 0

    def pull(self):
        stop = int(np.searchsorted(self._arrivals_s, self._clock.now(), "right"))
        due, self._next = slice(self._next, stop), stop
        return self._numbers[due].ravel(), self._stamps_s[due].ravel()

    def pull_chunk(self, timeout_s, most, buffer):
        numbers, stamps_s = self.pull()
        if len(numbers):
            buffer[: len(numbers)] = self._eeg(numbers).T
        return None, stamps_s.tolist()

    def info(self, timeout_s):
        pylsl = lsl.load_pylsl()
        described = pylsl.StreamInfo("model", "EEG", len(SITES), RATE_HZ, "double64", "model")
        described.set_channel_labels(list(SITES))
        described.set_channel_units("microvolts")
        return described

    def time_correction(self, timeout_s):
        return 0.0

    def open_stream(self, timeout_s):
        """It is always open."""

    def close_stream(self):
        """It is always open."""


class _Muse:
    def __init__(self, inlet, clock, eeg):
        counter = known_of("muse_2").counter
        self.info = StreamInfo("model", RATE_HZ, tuple(map(Channel, SITES)), counter_period=counter.period)
        self._inlet, self._clock, self._eeg, self._counter = inlet, clock, eeg, PacketCounter(counter)

    def read(self):
        numbers, _ = self._inlet.pull()
        if not len(numbers):
            return None
        counter = self._counter.samples((numbers // PACKET + 65_400) % 2**16)
        return Chunk(self._eeg(numbers), np.full(len(numbers), self._clock.now()), counter)

    def close(self):
        """There is nothing to release."""


def open_line(line, clock, seconds, eeg):
    """The real LslSource on a modelled inlet, or the real packet counter."""
    inlet = Inlet(line, clock, seconds, eeg)
    if line.stamps == "counter":
        return _Muse(inlet, clock, eeg)
    pylsl = lsl.load_pylsl()
    library = SimpleNamespace(
        **{name: getattr(pylsl, name) for name in dir(pylsl) if name.startswith("cf_")},
        StreamInlet=lambda *_, **__: inlet,
        resolve_streams=lambda wait_s: [described],
        local_clock=clock.now,
    )
    described = inlet.info(0)
    with mock.patch.object(lsl, "load_pylsl", lambda: library), mock.patch.object(inlet, "info", lambda _: described):
        return lsl.LslSource("model", clock, unit=None, rate_hz=None)


@dataclass(frozen=True)
class Carried:
    """What the sample clock made of a line."""

    clock: SampleClock
    given: np.ndarray  # each sample's number
    true: np.ndarray
    joins: tuple
    flashes_s: np.ndarray  # on the EEG's axis, each placed at the moment that it was lit
    errors_s: np.ndarray  # of those, from where the samples of that moment were put
    late_at_s: float  # when the EEG was first over 1 s late


def carry(line, seconds, flashes_s=()):
    host = PollingClock()
    source = open_line(line, host, seconds + 1, lambda numbers: np.tile(numbers, (3, 1)))
    return _follow(line, source, host, 0.0, seconds, flashes_s)


class LineOutlet(Outlet):
    """A real outlet that sends as the line does. Each sample's value is its true number."""

    def __init__(self, line, seconds):
        super().__init__(np.zeros((3, 1)), RATE_HZ, SITES)
        self._packets, self.start_s = line.packets(seconds), None

    def _loop(self):
        while self._running and not self._outlet.wait_for_consumers(0.05):
            pass
        lead_s = np.median([self._clock() - time.perf_counter() for _ in range(21)])
        self.start_s = time.perf_counter() + 0.2
        for numbers, stamps_s, due_s in zip(*self._packets, strict=True):
            time.sleep(max(0.0, self.start_s + due_s - time.perf_counter()))
            if not self._running:
                return
            chunk = np.tile(numbers[:, None], 3).astype(np.float32)
            self._outlet.push_chunk(chunk, self.start_s + lead_s + stamps_s[-1])


def carry_on_loopback(line, seconds, flashes_s):
    """The same through real liblsl, in real time."""
    with LineOutlet(line, seconds + 1) as outlet:
        source = lsl.LslSource(outlet.name, host := RealClock(), unit=None, rate_hz=None)
        with contextlib.closing(source):
            return _follow(line, source, host, wait_for(lambda: outlet.start_s), seconds, flashes_s)


def _follow(line, source, host, start_s, seconds, flashes_s):
    clock, pieces, placed_s, late_at_s = SampleClock(source.info), [], [], math.inf
    while host.now() < start_s + seconds:
        host.tick()
        if chunk := source.read():
            pieces += clock.push(chunk)
            if clock.ages.late_s > 1:
                late_at_s = min(late_at_s, host.now())
        while len(placed_s) < len(flashes_s) and start_s + flashes_s[len(placed_s)] <= host.now():
            placed_s.append(clock.time_s(start_s + flashes_s[len(placed_s)]))
    pieces += clock.restart()
    given = np.concatenate([first + np.arange(samples.shape[1]) for first, samples in pieces])
    true = np.concatenate([samples[0] for _, samples in pieces]).astype(int)
    errors_s = np.array(placed_s) - np.interp(np.array(flashes_s) * line.rate_hz, true, given) / RATE_HZ
    return Carried(clock, given, true, tuple(clock.take_joins()), np.array(placed_s), errors_s, late_at_s)
