"""Running a protocol. The lamp flashes only while this loop turns and finds nothing wrong."""

import logging
import math
import queue
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ...drivers.eeg.simulated import SimulatedSubject
from ...drivers.eeg.source import EegSource
from ...drivers.errors import DeviceError
from ...drivers.files.recording import Recording
from ...drivers.lamp.lamp import Flash
from ...protocols.errors import InputError
from ..analysis.excerpt import needed_span
from ..analysis.results import BlockResult, Results
from ..analysis.study import Block, EyeState, Study
from ..analysis.summary import summarize
from ..store import events
from ..store.folder import save_results, study_of
from .acquisition import Acquisition
from .analyst import Analyst
from .devices import open_lamp, open_source
from .holds import OPERATOR_STOP, Cause, Hold
from .progress import Progress, captions
from .rig import Rig
from .sequencer import Sequencer

FROZEN_S = 1.0
AFTER_STOP_S = 5.0  # with no operator at a window, how long recording goes on after a stop
_LAMP_REPLY_S = 1.0

_log = logging.getLogger(__name__)


def describe_failure(error: BaseException) -> str:
    """Exceptions' own texts may quote what the user typed, so only their kind is shown and logged."""
    if isinstance(error, OSError) and error.strerror:
        return f"Writing to disk failed ({error.strerror}). Free some space, then resume."
    return f"An internal error occurred ({type(error).__name__})."


class Engine:
    """`run` belongs to one thread. The commands below it may be called from any."""

    def __init__(self, rig: Rig, *, attended: bool) -> None:
        self.setup, self.info, self.ledger = rig.setup, rig.recorder.info, rig.recorder.ledger
        self.progress = Progress()
        self._clock, self._recorder, self._attended = rig.clock, rig.recorder, attended
        self._acquisition = Acquisition(rig.source, rig.recorder, rig.clock)
        self._sequencer = Sequencer(rig.setup.protocol, rig.lamp, self._log, attended=attended)
        self._analyst = Analyst(self.study, full=rig.setup.full, on_final=self._save_results, on_error=self.fail)
        self._markers = rig.markers
        self._commands: queue.SimpleQueue[Callable[[float], None]] = queue.SimpleQueue()
        self._heartbeat_s = time.monotonic()
        self._last_fault: Hold | None = None
        self._end_at_s = math.inf
        self._reconnecting = threading.Lock()
        for chunk in rig.first_chunks:
            self._acquisition.take(chunk)

    def run(self) -> Results:
        try:
            while self.step():
                self._clock.tick()
        finally:
            self._release()
        results = summarize(self.study(), self._analyst.finish())
        if self._recorder.fault:
            raise DeviceError(f"The disk refused the end of the recording. What it took is in {self.setup.folder}.")
        save_results(self.setup.folder, results)
        return results

    def step(self) -> bool:
        """One turn of the loop; False once the session is over. Recording outlives an error in the rest."""
        for part in (self._acquisition.poll, self._conduct, self._recorder.flush, self._analyse):
            try:
                part()
            except Exception as error:
                self.fail(error)
        now_s, sequencer = self._clock.now(), self._sequencer
        if self._recorder.is_overflowing or now_s >= self._end_at_s + _LAMP_REPLY_S:
            return False
        if sequencer.is_done:
            blocks = self.ledger.blocks
            return bool(blocks) and self._recorded_s < needed_span(blocks[-1])[1]
        return now_s < self._end_at_s or sequencer.phase == "train"

    def stop(self, reason: str | None = None) -> None:
        """Darken the lamp at once, from the calling thread, and hold the protocol."""
        self._stop(OPERATOR_STOP if reason is None else Hold(Cause.REQUEST, reason))

    def _stop(self, hold: Hold) -> None:
        # Queued first: whatever re-arms the lamp after the next line finds this before it can light it.
        self._commands.put(lambda now_s: self._halt(hold, now_s))
        self._sequencer.lamp.stop()

    def fail(self, error: BaseException) -> None:
        hold = Hold(Cause.ERROR, describe_failure(error))
        if hold != self._sequencer.hold and not isinstance(error, OSError):
            _log.error("%s\n%s", hold.message, "".join(traceback.format_tb(error.__traceback__)))
        self._stop(hold)

    def end(self, reason: str, *, after_s: float = 0.0) -> None:
        """Stop, record for `after_s` more, and finish."""

        def set_end(now_s: float) -> None:
            self._end_at_s = min(self._end_at_s, now_s + after_s)

        self.stop(reason)
        self._commands.put(set_end)

    def finish(self) -> None:
        def conclude(now_s: float) -> None:
            self._sequencer.conclude()
            self._end_at_s = min(self._end_at_s, now_s)

        self.stop()
        self._commands.put(conclude)

    def describe_ppr(self, number: int, details: str) -> None:
        self._commands.put(lambda now_s: self._log(events.PprDescribed(t=now_s, index=number - 1, text=details)))

    def mark_ppr(self) -> None:
        self.stop("The operator marked a photoparoxysmal response (PPR).")
        self._commands.put(self._sequencer.mark_ppr)

    def resume(self) -> None:
        self._commands.put(lambda now_s: self._sequencer.resume(now_s) if self._end_at_s == math.inf else None)

    def skip(self) -> None:
        if self.progress.phase == "train":
            self.stop("Train cut short by the operator. Resume to go on with the next.")
        else:
            self._commands.put(self._sequencer.skip)

    def repeat(self) -> None:
        self._commands.put(self._sequencer.repeat)

    def manual(self, frequency_hz: float, train_s: float) -> None:
        if refusal := self._sequencer.lamp.info.refusal(self.setup.protocol.light, frequency_hz, train_s):
            raise InputError(refusal)
        low_hz, high_hz = self.ledger.ppr_rate_hz("up"), self.ledger.ppr_rate_hz("down")
        if (low_hz or high_hz) and (low_hz or 0) <= frequency_hz <= (high_hz or math.inf):
            raise InputError(f"{frequency_hz:g} Hz may lie in the sensitive range, so it is not given.")
        if self._end_at_s == math.inf:
            self._commands.put(lambda now_s: self._sequencer.manual(frequency_hz, train_s, now_s))

    def note(self, text: str, *, at_s: float | None = None) -> None:
        """`at_s` is a time of the recording, for a note that took a while to type."""

        def log(now_s: float) -> None:
            self._recorder.log(events.Noted(t=at_s or self._time_s(now_s), text=text))

        self._commands.put(log)

    def note_eyes(self, state: EyeState) -> None:
        self._commands.put(lambda now_s: self._log(events.EyesChanged(t=now_s, text=state)))

    def heartbeat(self) -> None:
        """The window calls this as it draws."""
        self._heartbeat_s = time.monotonic()

    def reconnect(self) -> None:
        """Open anew whichever device has failed. It takes seconds, so call it from a thread of its own."""
        with self._reconnecting:
            if (lamp := self._sequencer.lamp).has_failed:
                lamp.close()
                lamp = open_lamp(self.setup.lamp, self._clock)
                lamp.stop()
                self._commands.put(lambda _: setattr(self._sequencer, "lamp", lamp))
            if self._acquisition.fault:
                detached: queue.SimpleQueue[EegSource | None] = queue.SimpleQueue()
                self._commands.put(lambda _: detached.put(self._acquisition.detach()))
                if old := detached.get(timeout=10):
                    old.close()
                source = open_source(self.setup.source, self._clock, sites_wanted=self.info.settings.analysis.channels)
                if source.info != self._acquisition.stream:
                    source.close()
                    raise DeviceError(
                        "The amplifier's channels or rate have changed. Restore them, or start a new session."
                    )
                self._commands.put(lambda _: self._acquisition.attach(source))

    @property
    def sites(self) -> Mapping[str, int]:
        return self.info.settings.sites

    @property
    def results(self) -> Mapping[int, BlockResult]:
        return self._analyst.results.copy()

    @property
    def notes(self) -> Sequence[tuple[float, str]]:
        return captions(self.ledger.notes, self.ledger.pprs, self.ledger.eyes)

    def recording(self) -> Recording:
        return self._recorder.recording()

    def blocks(self) -> Sequence[Block]:
        return [*self.ledger.blocks, *filter(None, [self.ledger.open_block(self._recorded_s)])]

    def study(self) -> Study:
        return replace(study_of(self.info, self.recording(), self.ledger), blocks=tuple(self.blocks()))

    @property
    def _recorded_s(self) -> float:
        return self._recorder.n_samples / self._recorder.rate_hz

    def _time_s(self, host_s: float) -> float:
        return round(max(0.0, self._acquisition.sample_clock.time_s(host_s)), 6)

    def _conduct(self) -> None:
        now_s, sequencer = self._clock.now(), self._sequencer
        while not self._commands.empty():
            self._commands.get()(now_s)
        fault = Hold(Cause.FAULT, message) if (message := self._fault(now_s)) else None
        if fault and (fault != self._last_fault or sequencer.hold is None or sequencer.phase == "baseline"):
            self._halt(fault, now_s)
        self._last_fault = fault
        for event in sequencer.lamp.poll():
            if isinstance(event, Flash):
                sequencer.on_flash(event)
                if isinstance(source := self._acquisition.source, SimulatedSubject):
                    source.see_flash(event.host_s)
                continue
            if event.reason and not self.ledger.train_was_stopped:
                while not self._commands.empty():  # a stop from another thread has the truer reason
                    self._commands.get()(now_s)
                if not self.ledger.train_was_stopped:
                    self._last_fault = Hold(Cause.FAULT, event.reason)
                    self._halt(self._last_fault, now_s)
            sequencer.on_train_end(event, now_s)
        sequencer.step(now_s)
        self.progress = self._progress(now_s)

    def _progress(self, now_s: float) -> Progress:
        sequencer = self._sequencer
        progress = Progress(
            phase=sequencer.phase,
            eyes=sequencer.eyes,
            hold=sequencer.hold.message if sequencer.hold else None,
            device_fault=bool(self._acquisition.fault) or sequencer.lamp.has_failed,
            can_repeat=sequencer.can_repeat,
        )
        if current := sequencer.current:
            remaining_s = max(0.0, sequencer.until_s - now_s)
            progress = replace(progress, plan=current.plan, index=current.index, remaining_s=remaining_s)
        if sequencer.queue:
            progress = replace(progress, upcoming=sequencer.queue[0].plan, upcoming_index=sequencer.queue[0].index)
        return progress

    def _fault(self, now_s: float) -> str | None:
        frozen = self._attended and time.monotonic() - self._heartbeat_s > FROZEN_S
        if frozen and self._sequencer.is_lighting(now_s):
            return "The window froze for 1 s, so the traces could not be watched."
        return self._acquisition.fault or self._recorder.fault or self._sequencer.lamp.fault

    def _halt(self, hold: Hold, now_s: float) -> None:
        self._sequencer.lamp.stop()
        if hold.cause is Cause.OPERATOR and self._sequencer.hold and self._sequencer.phase in ("idle", "relaxation"):
            return  # already held, for a reason that stays on show
        if hold != self._sequencer.hold:
            self._log(events.Stopped(t=now_s, text=hold.message))
        self._sequencer.halt(hold, now_s)
        if not self._attended:
            self._end_at_s = min(self._end_at_s, now_s + AFTER_STOP_S)

    def _log(self, event: events.Event) -> None:
        """Log an event that bears the host's time, at its time on the EEG's axis."""
        self._recorder.log(event.model_copy(update={"t": self._time_s(event.t)}))
        if self._markers:
            self._markers.publish(event, event.t)

    def _analyse(self) -> None:
        ledger, recorded_s = self.ledger, self._recorded_s
        self._analyst.update(
            recorded_s, ledger.blocks, lambda: ledger.open_block(recorded_s) if ledger.train_has_ended else None
        )

    def _save_results(self, study: Study) -> None:
        save_results(self.setup.folder, summarize(study, self._analyst.final_results()))

    def _release(self) -> None:
        """The lamp first, the recording second, the amplifier last; each whatever became of the others."""
        sequencer, source = self._sequencer, self._acquisition.source
        try:
            sequencer.lamp.close()
            self._acquisition.detach()
            if abs(drift := self._acquisition.sample_clock.drift) > 0.005 and self._recorded_s > 20:
                rate_hz = self._recorder.rate_hz
                text = f"The amplifier ran at {rate_hz / (1 + drift):.1f} Hz, not the stated {rate_hz:g} Hz."
                self._log(events.Warned(t=self._clock.now(), text=text))
        finally:
            try:
                self._recorder.close("complete" if sequencer.is_done else "aborted")
            finally:
                if source:
                    source.close()
