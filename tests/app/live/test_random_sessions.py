"""Random commands and faults, judged by the flashes that the lamp really gave.

PHOTIC_RANDOM_SESSIONS sets how many sessions are tried.
"""

import contextlib
import errno
import math
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from photic.app.live import engine, rig
from photic.app.live.guards import holds
from photic.drivers.channels import Channel
from photic.drivers.eeg.source import Chunk, StreamInfo
from photic.drivers.files import appender
from photic.drivers.lamp.device import LampDevice
from photic.drivers.lamp.driver import WireLamp
from photic.drivers.lamp.links import SimulatedLink
from photic.protocols.errors import InputError
from photic.protocols.loader import load
from tests.support import signals
from tests.support.sessions import CoarseClock, overlapping_screening

STEP_S = CoarseClock.STEP_S
PROTOCOLS = {"driving": load("driving"), "screening": load("screening"), "overlapping": overlapping_screening()}
DARK_S = {"driving": 7, "screening": 7, "overlapping": 3}
# How long each fault may last before the lamp has to be dark.
GRACE_S = {"silent": 1.2, "late": 0.3, "flat": 2.3, "disk": 1.4, "mute lamp": 0.8, "button": 0, "keyboard": 0}
NOISE = signals.noise(4, 128, 1)


class Amplifier:
    info = StreamInfo(name="made up", rate_hz=128.0, channels=(Channel("O1"),), simulated=True)

    def __init__(self, clock, faults):
        self._clock, self._faults, self._sent = clock, faults, 0

    def read(self):
        numbers = np.arange(self._sent, int(self._clock.now() * 128))
        self._sent += len(numbers)
        if "silent" in self._faults or not len(numbers):
            return None
        samples = NOISE[:, numbers % NOISE.shape[1]] * ("flat" not in self._faults)
        return Chunk(samples, numbers / 128 - 9 * ("late" in self._faults))

    def close(self):
        pass


@dataclass
class Seen:
    """A train as the patient saw it."""

    rate_hz: float
    series: str | None
    first_s: float
    last_s: float


class Session(RuleBasedStateMachine):
    n_trains = n_after_ppr = 0

    @initialize(name=st.sampled_from(list(PROTOCOLS)))
    def begin(self, name):
        self.folder, self.patch = tempfile.TemporaryDirectory(), pytest.MonkeyPatch()
        self.clock, self.name, self.faults = CoarseClock(), name, {}
        self.trains, self.ticket, self.breaches = [], None, []
        self.provoking = []  # for each mark, the trains that must count
        self.owed, self.offered = set(), set()  # the operator's words that light needs, and those on their way
        write = appender.write_fully
        self.patch.setattr(appender, "write_fully", lambda *what: self._refuse() or write(*what))
        self.patch.setattr(os, "fsync", lambda _: None)
        self.patch.setattr(engine.Analyst, "update", lambda *_: None)
        for module in (rig, engine):
            self.patch.setattr(module, "open_lamp", self._open_lamp)
        setup = rig.Setup(PROTOCOLS[name], Path(self.folder.name, "s"), speed=math.inf)
        self.engine = engine.Engine(rig.prepare(setup, self.clock, Amplifier(self.clock, self.faults)), attended=True)

    def _refuse(self):
        if "disk" in self.faults:
            raise OSError(errno.ENOSPC, "No space left on device")

    def _open_lamp(self, spec, clock):
        self.device = LampDevice("Simulated-lamp", self._flash)
        link = SimulatedLink(clock, self.device)
        read = link.read
        link.read = lambda: self._unless_mute(read())
        return WireLamp(link, clock)

    def _unless_mute(self, data):
        return b"" if "mute lamp" in self.faults else data

    def _flash(self, due_s):
        if self.owed:
            self.breaches.append(f"a flash at {due_s} s, before the operator's {self.owed}")
        if (ticket := (id(self.device), self.device._train)) != self.ticket:
            self.ticket = ticket
            self._judge(Seen(round(1 / self.device._period_s, 3), self.engine.progress.plan.series, due_s, due_s))
        self.trains[-1].last_s = due_s
        return due_s

    def _judge(self, train):
        if self.trains and train.first_s - self.trains[-1].last_s < DARK_S[self.name] - 0.01:
            self.breaches.append(f"{train} came too soon after {self.trains[-1]}")
        for cause in (cause for causes in self.provoking for cause in causes):
            direction = cause.series or "up"
            beyond_hz = (train.rate_hz - cause.rate_hz) * (1 if direction == "up" else -1)
            is_opposite = train.series not in (None, direction)
            if (beyond_hz <= 0) if is_opposite else (beyond_hz >= 0):
                self.breaches.append(f"{train} was given after a PPR in {cause}")
        self.trains.append(train)
        Session.n_trains += 1
        Session.n_after_ppr += any(self.provoking)

    def _step(self):
        self.engine.conductor.heartbeat()
        self.engine.step()
        self.owed, self.offered = self.owed - self.offered, set()
        if any(self.clock.now() - since_s >= GRACE_S[fault] for fault, since_s in self.faults.items()):
            self.owed.add("resume" if set(self.faults) != {"keyboard"} else "return")
        self.clock.tick()
        self.device.advance(self.clock.now())
        assert not self.breaches

    def _stopped(self, word="resume"):
        self.owed.add(word)
        self.offered = set()

    @rule(seconds=st.sampled_from([STEP_S, 0.5, 1.5, 3, 8, 21]))
    def wait(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self._step()

    @rule(n_trains=st.integers(1, 3), into_s=st.sampled_from([0, 0.5, 2.5, 11]))
    def go_on_calmly(self, n_trains, into_s):
        self.mend()
        self.wait(1.25)
        if self.engine.progress.device_fault:
            self.engine.reconnect()
            self.wait(0.25)
        wanted = len(self.trains) + n_trains
        while len(self.trains) < wanted and (self.engine.progress.upcoming or self.engine.progress.plan):
            if self.engine.progress.holds:
                self.confirm()
                self.resume()
            self._step()
        self.wait(into_s)

    @rule(how=st.sampled_from(["stop", "pause", "error"]))
    def stop(self, how):
        if how == "error":
            self.engine.conductor.fail(OSError(errno.EIO, "Input/output error"))
        else:
            self.engine.conductor.stop("Paused." if how == "pause" else None)
        self._stopped()

    @rule()
    def mark_ppr(self):
        self.engine.conductor.mark_ppr()
        self._stopped("confirmation")
        is_early = self.trains and self.trains[-1].last_s - self.trains[-1].first_s < 0.6
        n_marks = len(self.engine.pprs)
        causes = self.trains[-2 if is_early else -1 :]
        if len(causes) > 1 and [causes[0]] in self.provoking:  # that one has had its own PPR
            causes = causes[1:]
        self._step()
        if len(self.engine.pprs) > n_marks:
            self.provoking.append(causes)

    @rule(n_trains=st.integers(1, 4), into_s=st.sampled_from([0, 0.5, 2.5]), repeat=st.booleans())
    def provoke(self, n_trains, into_s, repeat):
        self.go_on_calmly(n_trains, into_s)
        if repeat:
            self.press("repeat")
            self._step()
        self.mark_ppr()

    @precondition(lambda self: any(ppr.candidates_hz for ppr in self.engine.pprs))
    @rule(which=st.integers(0, 1))
    def say_which_train(self, which):
        index, ppr = next((index, ppr) for index, ppr in enumerate(self.engine.pprs) if ppr.candidates_hz)
        self.engine.conductor.attribute_ppr(index + 1, rate_hz := ppr.candidates_hz[which])
        self.provoking[index] = [train for train in self.provoking[index] if train.rate_hz == rate_hz]
        self._step()

    @rule()
    def confirm(self):
        self.engine.conductor.go_on_after_ppr()
        self.offered.add("confirmation")

    @rule()
    def resume(self):
        self.engine.conductor.resume()
        self.offered.add("resume")

    @rule(command=st.sampled_from(["repeat", "skip"]))
    def press(self, command):
        getattr(self.engine.conductor, command)()

    @rule(rate_hz=st.sampled_from([1, 4, 8, 12, 20, 30, 60]), train_s=st.sampled_from([3, 120]))
    def manual(self, rate_hz, train_s):
        with contextlib.suppress(InputError):
            self.engine.conductor.manual(rate_hz, train_s)
            self.offered.add("resume")

    @rule(fault=st.sampled_from(list(GRACE_S)))
    def cause(self, fault):
        self.faults.setdefault(fault, self.clock.now())
        if fault == "button":
            self.device.set_button(True, self.clock.now())
        elif fault == "keyboard":
            self.engine.conductor.obstruct({holds.NO_KEYBOARD})

    @rule()
    def mend(self):
        self.faults.clear()
        self.owed.discard("return")
        self.device.set_button(False, self.clock.now())
        self.engine.conductor.obstruct(set())

    @rule(seconds=st.sampled_from([1.5, 30]))
    def sleep(self, seconds):
        self._step()
        self.clock._steps += round(seconds / STEP_S)
        self.device.advance(self.clock.now())
        self._stopped()

    def teardown(self):
        if not hasattr(self, "engine"):
            return
        try:
            self.go_on_calmly(2, 0)  # whatever was left queued or allowed now shows
            self.engine.conductor.finish()
            self.wait(1.25)
            self.engine.release()
            self._check_record()
        finally:
            self.patch.undo()
            self.folder.cleanup()

    def _check_record(self):
        study = self.engine.study()
        listed_hz = [entry.frequency_hz for entry in (*study.blocks, *study.course.possibly_given)]
        for train in self.trains:
            listed_hz.remove(train.rate_hz)
        accounted_hz = {entry.frequency_hz for entry in (*study.course.not_tested, *study.course.possibly_given)}
        assert {plan.frequency_hz for plan in PROTOCOLS[self.name].blocks} <= accounted_hz | {
            train.rate_hz for train in self.trains
        }


@pytest.mark.timeout(0)
def test_no_command_or_fault_lights_the_lamp_against_the_rules():
    n_sessions = int(os.environ.get("PHOTIC_RANDOM_SESSIONS", 100))
    options = settings(max_examples=n_sessions, stateful_step_count=20, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(Session, settings=options)
    print(f"{Session.n_trains} trains, {Session.n_after_ppr} of them after a PPR")
    assert Session.n_after_ppr > 0
