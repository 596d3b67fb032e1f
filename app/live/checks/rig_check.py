"""The check of the whole rig: a short series, flashed at nobody and read back from the sync channel."""

import contextlib
import shutil
import tempfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ....drivers.channels import find_channel
from ....drivers.clocks import RealClock
from ....dsp.arrays import bridge
from ....dsp.flashes.flash_delay import seen_train
from ....protocols.errors import InputError
from ....protocols.model import Light, Protocol, Step
from ...store import settings
from ...store.recorder import Recorder
from ...store.schema import Devices, RigDelay, SessionInfo, Settings
from ...version import software_version
from ..devices import SourceChoice, as_recorded, is_simulated, is_simulated_eeg, open_lamp, open_source
from ..engine import Engine
from ..rig import Rig, Setup, first_second, require_deliverable, with_range
from .rig_verdict import CheckedTrain, Fault, RigVerdict, judge

# Neither rate divides a usual sampling rate, so rounding to samples averages out of the delay.
SERIES = Step(frequencies_hz=(4.7, 17.3), baseline_s=1.5, train_s=3.0, relaxation_s=1.0)
_REACH_S = 0.9  # how far from a train its flashes are looked for


@dataclass(frozen=True)
class CheckChoice:
    source: SourceChoice
    lamp: str
    light: Light
    at_nobody: bool  # the operator's statement

    @property
    def obstacle(self) -> str | None:
        """Why these devices cannot be checked."""
        if is_simulated_eeg(self.source.spec) or is_simulated(self.lamp):
            return (
                "The check measures real light with a real amplifier, so it cannot be practised on simulated "
                "devices. Choose your amplifier and your lamp."
            )
        if not self.source.sync:
            return "The check needs a photodiode or the lamp's sync wire on a channel. Name that sync channel."
        return None


class RigCheck:
    """It runs the engine of any session, with its gate and guards. No EEG is analysed, and any hold ends it."""

    def __init__(self, rig: Rig, *, attended: bool) -> None:
        self._engine, self._clock = Engine(rig, attended=attended), rig.clock
        self.setup, self.conductor = rig.setup, self._engine.conductor

    def measure(self) -> RigVerdict:
        """The recording is deleted, and the delay remembered if the check passes."""
        try:
            try:
                while self._engine.step() and not self.conductor.sequencer.holds.standing:
                    self._clock.tick()
            finally:
                self._engine.release()
            return self._remembering(self._verdict())
        finally:
            shutil.rmtree(self.setup.folder, ignore_errors=True)

    def _verdict(self) -> RigVerdict:
        if holds := self.conductor.sequencer.holds.standing:
            # A hold's further sentences tell how to resume, which a check cannot.
            return RigVerdict(faults=(Fault.STOPPED,), stop_reason=holds[0].message.split(". ")[0].rstrip(".") + ".")
        recording, sync = self._engine.recording(), self._engine.info.settings.sync_channel
        assert sync is not None
        trains, delays_s, lost_samples = [], [], False
        for plan, block in zip(self.setup.protocol.blocks, self._engine.ledger.blocks, strict=True):
            start_s, samples = recording.read_span([sync], (block.onset_s - _REACH_S, block.end_s + _REACH_S))
            seen = seen_train(samples[0], recording.rate_hz, [flash_s - start_s for flash_s in block.flashes_s])
            lost_samples |= bool(np.isnan(samples).any())
            delays_s += seen.delays_s
            trains.append(
                CheckedTrain(
                    ordered_hz=plan.frequency_hz,
                    n_ordered=plan.n_flashes,
                    n_reported=len(block.flashes_s),
                    n_counted=seen.n_flashes,
                    true_hz=seen.rate_hz and round(seen.rate_hz, 3),
                )
            )
        return judge(trains, delays_s, rate_hz=recording.rate_hz, lost_samples=lost_samples)

    def _remembering(self, verdict: RigVerdict) -> RigVerdict:
        source, lamp, rate_hz = self.setup.source.spec, self.setup.lamp, self._engine.recorder.rate_hz
        if verdict.delay_ms is None or verdict.jitter_ms is None:
            return verdict
        if not verdict.passed:  # the timing was measured and is bad, so an earlier delay is in doubt
            settings.remember_delay(source, lamp, None)
            return verdict
        delay = RigDelay(
            delay_ms=verdict.delay_ms,
            jitter_ms=verdict.jitter_ms,
            rate_hz=rate_hz,
            measured=datetime.now().astimezone(),
        )
        settings.remember_delay(source, lamp, delay)
        return verdict.model_copy(update={"remembered": settings.delay_of(source, lamp, rate_hz) == delay})


def prepare_check(choice: CheckChoice) -> Rig:
    """Open the devices, and a temporary folder that `RigCheck.measure` deletes."""
    if choice.obstacle:
        raise InputError(choice.obstacle)
    if not choice.at_nobody:
        raise InputError(
            "The check flashes a real lamp and watches no EEG. See that nobody can see the lamp, then add --nobody."
        )
    clock, protocol = RealClock(), Protocol(format=1, name="check of the rig", light=choice.light, steps=(SERIES,))
    with contextlib.ExitStack() as on_failure:
        lamp = open_lamp(choice.lamp, clock)
        on_failure.callback(lamp.close)
        require_deliverable(protocol, lamp.info)
        source = open_source(choice.source, clock)
        on_failure.callback(source.close)
        stream = source.info
        sync = find_channel(stream.channels, as_recorded(choice.source, stream).sync or "")
        chunks = first_second(source, clock)
        samples = bridge(np.concatenate([chunk.samples for chunk in chunks], axis=1))
        folder = Path(tempfile.mkdtemp(prefix="photic-check-"))
        on_failure.callback(shutil.rmtree, folder, ignore_errors=True)
        info = SessionInfo(
            software_version=software_version(),
            started=datetime.now().astimezone(),
            protocol=protocol,
            devices=Devices(source=choice.source.spec, source_name=stream.name, lamp=choice.lamp),
            settings=Settings(sites={}, sync_channel=sync),
            is_rig_check=True,
        )
        channels = [with_range(*pair) for pair in zip(stream.channels, samples, strict=True)]
        rig = Rig(
            setup=Setup(protocol=protocol, folder=folder, source=choice.source, lamp=choice.lamp, watch="off"),
            clock=clock,
            source=source,
            lamp=lamp,
            recorder=Recorder(folder, info, channels, stream.rate_hz),
            first_chunks=chunks,
            markers=None,
        )
        on_failure.pop_all()
        return rig
