"""From the operator's choices to a session that is ready to run; whatever is wrong is refused here."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...drivers.channels import POSTERIOR, Channel, find_channel, kinds_of, match_sites, require_posterior
from ...drivers.clocks import Clock, RealClock, VirtualClock
from ...drivers.eeg.source import Chunk, EegSource
from ...drivers.errors import DeviceError
from ...drivers.lamp.lamp import Lamp, LampInfo
from ...dsp.arrays import Floats, bridge
from ...dsp.quality import usual_rms
from ...protocols.errors import InputError
from ...protocols.model import Protocol
from ..analysis.course import WatchMode
from ..analysis.derivations import site_warnings
from ..analysis.plausibility import implausible
from ..analysis.study import parietal_sites
from ..store import settings
from ..store.disk.locations import remember_session
from ..store.disk.safe_writing import require_unused
from ..store.events import Warned
from ..store.history import History, read_history
from ..store.recorder import Recorder, require_space
from ..store.schema import Continued, Devices, Impedances, Screening, SessionInfo, Settings, Subject
from ..version import software_version
from ..words.history import continuation, history_warnings
from .devices import (
    SourceChoice,
    as_recorded,
    follow_choice,
    is_simulated,
    is_simulated_eeg,
    left_out_warnings,
    open_lamp,
    open_source,
)
from .earlier import earlier_limits
from .guards.gate import Limit
from .lsl_markers import Markers

_FIRST_SAMPLES_S = 6.0
_RECORDABLE_UV = (0.05, 6e6)  # below the file's resolution, and beyond its range


@dataclass(frozen=True)
class Setup:
    protocol: Protocol
    folder: Path
    source: SourceChoice = field(default_factory=SourceChoice)
    lamp: str = "sim"
    subject: Subject = field(default_factory=Subject)
    operator: str = ""
    screening: Screening | None = None
    speed: float | None = None  # for simulated devices; infinity is as fast as possible
    markers: bool = False  # publish flashes and phases over LSL
    full: bool = False
    watch: WatchMode = "warn"
    impedances: Impedances | None = None  # of this subject on this source
    continues: Continued | None = None

    def history(self) -> History:
        """The subject's earlier sessions that count for this one."""
        return read_history(self.subject.code, simulated=is_simulated_eeg(self.source.spec) or is_simulated(self.lamp))

    def clock(self) -> Clock:
        if is_simulated(self.source.spec) and is_simulated(self.lamp):
            return VirtualClock(self.speed or 1.0)
        if self.speed not in (None, 1):
            raise InputError("--speed is for simulated devices only. Leave it out, or use --source sim --lamp sim.")
        return RealClock()


@dataclass(frozen=True)
class Rig:
    """Open devices, the first second of EEG, and a new session folder."""

    setup: Setup
    clock: Clock
    source: EegSource
    lamp: Lamp
    recorder: Recorder
    first_chunks: Sequence[Chunk]
    markers: Markers | None
    earlier_limits: tuple[Limit, ...] = ()  # from this person's PPRs of the last 24 hours


def prepare(setup: Setup, clock: Clock | None = None, source: EegSource | None = None) -> Rig:
    """A `source` that is already open is taken over, and closed if anything fails."""
    with contextlib.ExitStack() as on_failure:
        if source:
            on_failure.callback(source.close)
        clock = clock or setup.clock()
        history = setup.history()
        if not is_simulated(setup.lamp):
            _require_screening(setup.screening, history)
        require_unused(setup.folder)
        markers = Markers(clock) if setup.markers else None
        lamp = open_lamp(setup.lamp, clock)
        on_failure.callback(lamp.close)
        require_deliverable(setup.protocol, lamp.info)
        if source is None:
            source = open_source(setup.source, clock, sites_wanted=setup.protocol.analysis.channels)
            on_failure.callback(source.close)
        follow_choice(source, setup.source)
        stream, chosen = source.info, as_recorded(setup.source, source.info)
        sites = match_sites(stream.channels, chosen.channels)
        require_posterior(sites, stream.channels, stream.name)
        sync = find_channel(stream.channels, chosen.sync) if chosen.sync else None
        posterior = [sites[site] for site in POSTERIOR if site in sites]
        _require_units([stream.channels[index] for index in posterior], stream.name)
        require_space(setup.folder, len(stream.channels), stream.rate_hz, 1.5 * setup.protocol.longest_s)
        chunks = first_second(source, clock)
        samples = bridge(np.concatenate([chunk.samples for chunk in chunks], axis=1))
        delay = settings.delay_of(setup.source.spec, setup.lamp, stream.rate_hz) if sync is None else None
        info = SessionInfo(
            software_version=software_version(),
            started=datetime.now().astimezone(),
            subject=setup.subject,
            operator=setup.operator,
            screening=setup.screening,
            protocol=setup.protocol,
            devices=Devices(
                source=setup.source.spec, source_name=stream.name, lamp=setup.lamp, lamp_name=lamp.info.name
            ),
            settings=Settings(
                parietal=parietal_sites(setup.source.channels),
                sites={site: index for site, index in sites.items() if index != sync},
                labels=tuple(channel.label for channel in stream.channels),
                kinds=kinds_of(stream.channels, sites),
                inverted_channels=stream.inverted,
                sync_channel=sync,
                rig_delay=delay,
                analysis=setup.protocol.analysis,
                watch=setup.watch,
                seed=setup.source.seed if is_simulated(setup.source.spec) else None,
            ),
            simulated=stream.simulated or lamp.info.simulated,
            impedances=setup.impedances,
            continues=setup.continues,
            warnings=(
                *history_warnings(history, setup.subject),
                *([continuation(setup.continues)] if setup.continues else []),
                *(() if setup.source.channels else stream.warnings),
                *left_out_warnings(stream),
                *site_warnings(stream.channels, sites, chosen.channels),
                *_amplitude_warnings(samples[posterior], stream.rate_hz),
                *([delay.notice] if delay else []),
            ),
        )
        channels = [with_range(*pair) for pair in zip(stream.channels, samples, strict=True)]
        recorder = Recorder(setup.folder, info, channels, stream.rate_hz)
        if warning := remember_session(setup.folder, setup.subject.code, simulated=info.simulated):
            recorder.log(Warned(t=0.0, text=warning))
        rig = Rig(
            setup=setup,
            clock=clock,
            source=source,
            lamp=lamp,
            recorder=recorder,
            first_chunks=chunks,
            markers=markers,
            earlier_limits=earlier_limits(history),
        )
        on_failure.pop_all()
        return rig


def _require_screening(screening: Screening | None, history: History) -> None:
    if not (screening and screening.consent):
        raise InputError(
            "A real lamp can provoke a seizure. Ask the safety questions and obtain consent, then add --screened."
        )
    is_approved = screening.approved_despite_risk and screening.answers.get("photosensitivity") == "yes"
    if history.to_approve and not is_approved:
        raise InputError("This subject had a PPR in an earlier session, so the physician must approve the test.")


def require_deliverable(protocol: Protocol, lamp: LampInfo) -> None:
    for plan in protocol.blocks:
        if refusal := lamp.refusal(protocol.light, plan.frequency_hz, plan.train_s):
            raise InputError(f"This lamp cannot deliver the protocol {protocol.name!r}. {refusal}")


def _require_units(channels: Sequence[Channel], origin: str) -> None:
    for channel in channels:
        if channel.uv_per_unit is None:
            stated = f"the unit {channel.unit!r}, which is no voltage" if channel.unit else "no unit"
            raise InputError(f"{origin} gives {stated} for {channel.label}. State it with --unit uV, mV or V.")


def first_second(source: EegSource, clock: Clock) -> list[Chunk]:
    chunks, n_samples, deadline_s = [], 0, clock.now() + _FIRST_SAMPLES_S
    while n_samples < source.info.rate_hz:
        if clock.now() > deadline_s:
            raise DeviceError(f"{source.info.name} is connected but sends no EEG. Start its stream and try again.")
        clock.tick()
        if chunk := source.read():
            chunks.append(chunk)
            n_samples += len(chunk.times_s)
    return chunks


def _amplitude_warnings(samples_uv: Floats, rate_hz: float) -> list[str]:
    rms_uv = usual_rms(samples_uv, rate_hz)
    if rms_uv is None or not (problem := implausible(rms_uv)):
        return []
    if rms_uv < _RECORDABLE_UV[0] or np.abs(samples_uv).max() > _RECORDABLE_UV[1]:
        raise InputError(f"{problem} It could not be recorded faithfully, so the session was not started.")
    return [problem]


def with_range(channel: Channel, first: Floats) -> Channel:
    """±262 mV in steps of 1/32 µV holds a 24-bit amplifier's range; a larger offset gets a larger range."""
    usual = 2**18 if channel.uv_per_unit or channel.auxiliary else 2**13
    return replace(channel, full_scale=max(channel.full_scale or usual, 1.39 * float(np.abs(first).max())))
