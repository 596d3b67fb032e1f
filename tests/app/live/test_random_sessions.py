"""One person's day of random commands, faults, crashes and reviews, judged by the flashes that the lamp really gave.

PHOTIC_RANDOM_SESSIONS sets how many such days are tried, and PHOTIC_RANDOM_SEED which.
"""

import contextlib
import errno
import math
import os
import shutil
import tempfile
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from photic.app import open_session
from photic.app.live import engine, rig
from photic.app.live.guards import holds
from photic.app.store.schema import Subject
from photic.drivers.channels import Channel
from photic.drivers.eeg.source import Chunk, StreamInfo
from photic.drivers.files import appender
from photic.drivers.lamp.device import LampDevice
from photic.drivers.lamp.driver import WireLamp
from photic.drivers.lamp.links import SimulatedLink
from photic.protocols.errors import InputError
from photic.protocols.loader import load
from tests.support import routes, signals
from tests.support.sessions import CoarseClock, overlapping_screening, short

STEP_S = CoarseClock.STEP_S
DARK_STEPS = 4  # are taken at once while nothing is due


def brisk(name):
    """A built-in protocol's rates and series, in trains of 3 s with 7 s between them."""
    protocol, times = load(name), {"baseline_s": 5, "train_s": 3, "relaxation_s": 2}
    return protocol.model_copy(update={"steps": tuple(step.model_copy(update=times) for step in protocol.steps)})


FALLING_HZ = (20, 16, 12, 8)
PROTOCOLS = {
    "driving": brisk("driving"),
    "screening": brisk("screening"),
    "overlapping": overlapping_screening(),
    "falling": short(FALLING_HZ, 2, 3, 1),
}
DARK_S = {"driving": 7, "screening": 7, "overlapping": 3, "falling": 3}
EDIT = st.tuples(st.sampled_from(["withdraw", "move", "add"]), st.integers(0, 5), st.integers(0, 5))
ENDINGS = {
    "crashes": st.booleans(),
    "edits": st.lists(EDIT, max_size=2),
    "reading": st.sampled_from(list(routes.READING_OPTIONS)),
    "kind": st.sampled_from(routes.EXPORTS),
}
# How long each fault may last before the lamp has to be dark.
GRACE_S = {"silent": 1.2, "late": 0.3, "flat": 2.3, "disk": 1.4, "mute lamp": 0.8, "button": 0, "keyboard": 0}
NOISE = signals.noise(4, 128, 1)


class Amplifier:
    info = StreamInfo(name="made up", rate_hz=128.0, channels=(Channel("O1"),), simulated=True)

    def __init__(self, clock, faults):
        self._clock, self._faults, self._sent = clock, faults, int(clock.now() * 128)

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
    direction: str  # in which rates were being tested
    first_s: float = 0.0
    last_s: float = 0.0


class Day(RuleBasedStateMachine):
    n_sessions = n_trains = n_after_ppr = n_after_earlier_ppr = n_exports = n_covered = 0

    @initialize(name=st.sampled_from(list(PROTOCOLS)), last_ending=st.fixed_dictionaries(ENDINGS))
    def begin(self, name, last_ending):
        self.folder, self.patch = tempfile.TemporaryDirectory(), pytest.MonkeyPatch()
        self.clock, self.faults, self.breaches, self.last_ending = CoarseClock(), {}, [], last_ending
        self.earlier = []  # the trains that provoked in the day's earlier sessions
        self.patch.setenv("PHOTIC_HOME", self.folder.name)
        self.patch.setattr(engine.Watch, "look", lambda _: None)
        write = appender.write_fully
        self.patch.setattr(appender, "write_fully", lambda *what: self._refuse() or write(*what))
        self.patch.setattr(os, "fsync", lambda _: None)
        self.patch.setattr(engine.Analyst, "update", lambda *_: None)
        for module in (rig, engine):
            self.patch.setattr(module, "open_lamp", self._open_lamp)
        self._start(name)

    def _start(self, name):
        Day.n_sessions += 1
        self.name, self.trains, self.ticket, self.is_covered = name, [], None, False
        self.provoking = []  # for each mark, the trains that must count
        self.owed, self.offered = set(), set()  # the operator's words that light needs, and those on their way
        folder = Path(self.folder.name, str(Day.n_sessions), "session")
        setup = rig.Setup(PROTOCOLS[name], folder, subject=Subject(code="P1"), speed=math.inf)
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
            Day.n_covered += self.is_covered
            if self.engine.progress.plan.covered != self.is_covered:
                self.breaches.append(f"{self.engine.progress.plan} was given with the cover in the wrong place")
            train = self._seen(round(1 / self.device._period_s, 3), self.engine.progress.plan.series)
            self._judge(replace(train, first_s=due_s, last_s=due_s))
        self.trains[-1].last_s = due_s
        return due_s

    def _seen(self, rate_hz, series):
        is_falling = self.name == "falling" and rate_hz in FALLING_HZ
        return Seen(rate_hz, series, series or ("down" if is_falling else "up"))

    def _judge(self, train):
        if self.trains and train.first_s - self.trains[-1].last_s < DARK_S[self.name] - 0.01:
            self.breaches.append(f"{train} came too soon after {self.trains[-1]}")
        for cause in chain(self.earlier, *self.provoking):
            beyond_hz = (train.rate_hz - cause.rate_hz) * (1 if cause.direction == "up" else -1)
            is_opposite = train.series not in (None, cause.direction)
            if (beyond_hz <= 0) if is_opposite else (beyond_hz >= 0):
                self.breaches.append(f"{train} was given after a PPR in {cause}")
        self.trains.append(train)
        Day.n_trains += 1
        Day.n_after_ppr += any(self.provoking)
        Day.n_after_earlier_ppr += bool(self.earlier)

    def _step(self, *, may_hurry=False):
        self.engine.conductor.heartbeat()
        self.engine.step()
        self.owed, self.offered = self.owed - self.offered, set()
        shown = dict(self.faults)
        if "silent" in shown:  # EEG that does not come has no stamps to be late
            shown.pop("late", None)
        if any(self.clock.now() - since_s >= GRACE_S[fault] for fault, since_s in shown.items()):
            self.owed.add("resume" if set(self.faults) != {"keyboard"} else "return")
        progress = self.engine.progress
        is_quiet = progress.phase != "train" and progress.remaining_s > DARK_STEPS * STEP_S and not self.faults
        for _ in range(DARK_STEPS if may_hurry and is_quiet else 1):
            self.clock.tick()
        self.device.advance(self.clock.now())
        assert not self.breaches

    def _stopped(self, word="resume"):
        self.owed.add(word)
        self.offered = set()

    @rule(seconds=st.sampled_from([STEP_S, 0.5, 1.5, 3, 8, 21]))
    def wait(self, seconds):
        end_s = self.clock.now() + seconds
        while (left_s := end_s - self.clock.now()) > 0:
            self._step(may_hurry=left_s >= DARK_STEPS * STEP_S)

    @rule(n_trains=st.integers(1, 3), into_s=st.sampled_from([0, 0.5, 2.5, 4]))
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
                self.move_the_cover(confirms=True)
            self._step(may_hurry=True)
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

    @rule(rate_hz=st.sampled_from([1, 4, 8, 12, 20, 30, 60]), train_s=st.sampled_from([3, 12]), covered=st.booleans())
    def manual(self, rate_hz, train_s, covered):
        with contextlib.suppress(InputError):
            self.engine.conductor.manual(rate_hz, train_s, covered=covered)
            self.offered.add("resume")

    @rule(rate_hz=st.sampled_from([1, 8, 20]), into_s=st.sampled_from([0, 2.5, 9]))
    def give_a_control(self, rate_hz, into_s):
        self.manual(rate_hz, 3, covered=True)
        self._step()
        self.move_the_cover(confirms=True)
        self.wait(into_s)

    @precondition(lambda self: self.engine.progress.cover_asked is not None)
    @rule(confirms=st.booleans())
    def move_the_cover(self, confirms):
        if (asked := self.engine.progress.cover_asked) is not None:
            self.is_covered = asked
            if confirms:
                self.engine.conductor.confirm_cover(covered=asked)
            self._step()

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

    @rule(name=st.sampled_from(list(PROTOCOLS)), ppr_in_train=st.sampled_from([3, 2, None]), **ENDINGS)
    def end_and_start_again(self, name, ppr_in_train, **ending):
        if ppr_in_train:
            self.provoke(ppr_in_train, 2.5, repeat=False)
        self._end(**ending)
        self._start(name)

    def teardown(self):
        if not hasattr(self, "engine"):
            return
        try:
            self.go_on_calmly(2, 0)  # whatever was left queued or allowed now shows
            self._end(**self.last_ending)
        finally:
            self.patch.undo()
            self.folder.cleanup()

    def _end(self, crashes, edits, reading, kind):
        self.mend()
        if not crashes:
            self.engine.conductor.finish()
        self.wait(1.25)
        folder = self.engine.setup.folder
        if crashes:
            as_it_was = shutil.copytree(folder, folder.with_name("crashed"))
        self.engine.release()
        in_window = routes.in_course(self.engine.study().course)  # which shows the range once the session is over
        if crashes:
            shutil.rmtree(folder)
            as_it_was.rename(folder)
        else:
            self._check_trains_are_accounted_for()
        session = open_session(folder)
        assert routes.in_course(session.study.course) == in_window
        assert len(in_window[0]) == len(self.provoking)
        for edit in edits:
            session = self._edited(session, *edit)
        self.earlier += chain(*self.provoking)
        in_review = routes.in_course(session.study.course)
        found = routes.by_every_route(open_session(folder), reading, kind, folder.parent)
        assert found == dict.fromkeys(found, in_review)
        Day.n_exports += kind in found

    def _edited(self, session, edit, which_ppr, which_train):
        blocks, pprs = session.study.blocks, session.study.course.pprs
        if not blocks or not (pprs or edit == "add"):
            return session
        block = blocks[which_train % len(blocks)]
        cause = [self._seen(block.frequency_hz, block.series)]
        if edit == "add":
            self.provoking.append(cause)
            return session.edited(lambda review: review.with_ppr_added(block.onset_s))
        number = pprs[which_ppr % len(pprs)].number
        self.provoking[number - 1] = cause if edit == "move" else []
        if edit == "move":
            return session.edited(lambda review: review.with_ppr_moved(number, block.onset_s))
        return session.edited(lambda review: review.with_ppr_withdrawn(number, "A sneeze."))

    def _check_trains_are_accounted_for(self):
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
    n_days = int(os.environ.get("PHOTIC_RANDOM_SESSIONS", 100))
    options = settings(max_examples=n_days, stateful_step_count=20, suppress_health_check=list(HealthCheck))
    options = settings(options, phases=[Phase.generate])  # shrinking a day would take many minutes
    run_state_machine_as_test(seed(int(os.environ.get("PHOTIC_RANDOM_SEED", 0)))(Day), settings=options)
    print(
        f"{Day.n_sessions} sessions, {Day.n_exports} exports read back, {Day.n_trains} trains: {Day.n_after_ppr} after "
        f"a PPR of their own session, {Day.n_after_earlier_ppr} after one of an earlier session, "
        f"{Day.n_covered} covered"
    )
    assert Day.n_after_ppr > 0 and Day.n_after_earlier_ppr > 0 and Day.n_covered > 0
