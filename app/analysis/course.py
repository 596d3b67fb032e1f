"""How a recording went: its stops, notes, flags and PPRs. It is `session` in `results.json`."""

from typing import Literal

from pydantic import Field

from .measured import Measured, OrWhy, Value

SessionStatus = Literal["complete", "aborted", "interrupted", "imported"]
WatchMode = Literal["stop", "warn", "off"]
During = Literal["train", "hyperventilation", "elsewhere"]


class Moment(Value):
    time_s: float
    text: str


class Stop(Moment):
    cause: str = "unknown"


class Ppr(Measured):
    """A photoparoxysmal response, as a person marked it."""

    number: int  # from 1, in the order in which the marks were made
    time_s: float
    frequency_hz: OrWhy[float]
    series: str | None = None
    details: str = ""
    candidates_hz: tuple[float, ...] | None = None  # where either of two trains may have provoked it
    eyes: str | None = None  # the condition that the protocol asked for
    marked_by: Literal["operator", "reviewer"]
    marked_s: float  # where it was first marked
    timed_by: Literal["key", "watch", "reviewer"]  # a key is pressed some time after the onset
    onset_s: float
    latency_s: OrWhy[float]  # from the first flash
    duration_s: OrWhy[float]
    outlasted: OrWhy[bool]  # the last flash
    began_after_train: bool | None = None  # where its onset was timed and its train's end is known
    withdrawn: str | None = None  # the reviewer's reason


class Flag(Value):
    """A stretch that the watch took for a possible discharge."""

    onset_s: float
    detected_s: float
    end_s: float
    sites: tuple[str, ...]
    is_over: bool

    @property
    def middle_s(self) -> float:
        return (self.onset_s + self.end_s) / 2


class Discharge(Measured):
    """A flag, with what was going on and what a person made of it."""

    onset_s: float
    detected_s: float  # when a live session would have known
    end_s: float
    sites: tuple[str, ...]
    end_known: bool
    began_in_dark: bool
    frequency_hz: float | None = None  # of the train in which it began
    decision: Literal["open", "confirmed", "dismissed"]
    ppr_numbers: tuple[int, ...] = ()
    during: During = "elsewhere"  # where it began
    away_from_lamp: bool = False  # neither in a train nor just after one, so confirming it makes no PPR


class Hyperventilation(Value):
    from_s: float
    to_s: float
    end_known: bool  # if not, the notes mark none, and `to_s` is assumed


class Tally(Value):
    n_flags: int
    n_dismissed: int  # of those
    minutes: float  # that were scanned, less gaps


class Scan(Measured):
    """The flags by where they began. No moment counts twice: a train within hyperventilation is a train."""

    trains: Tally
    hyperventilation: OrWhy[Tally]
    elsewhere: Tally
    unscanned_s: tuple[tuple[float, float], ...] = ()


class NotTested(Value):
    frequency_hz: float
    reason: str


class PossiblyGiven(Value):
    """A train that was ordered, of which the lamp reported no flash and no sure end."""

    time_s: float
    frequency_hz: float


class SensitiveRange(Measured):
    low_hz: OrWhy[float]
    high_hz: OrWhy[float]
    eyes: str | None = None
    undecided_hz: tuple[float, ...] | None = None  # rates that would count if their flags were confirmed
    untested_hz: tuple[float, ...] | None = None  # rates beyond a bound, in its series, that were not given whole


class Course(Measured):
    """How the recording went, beside what was measured in it."""

    status: SessionStatus = "imported"
    simulated: bool = False
    evidence: str = "the lamp's own reports"
    stops: tuple[Stop, ...] = ()
    notes: tuple[Moment, ...] = ()
    annotations: tuple[Moment, ...] = ()  # an outside file's: near the trains, or naming a seizure or discharge
    further_annotations: tuple[Moment, ...] = ()  # its others
    seizure_notes: tuple[Moment, ...] = ()  # the annotations and notes that name a seizure, spasm or discharge
    hyperventilation: tuple[Hyperventilation, ...] = ()
    pprs: tuple[Ppr, ...] = ()
    withdrawn_pprs: tuple[Ppr, ...] = ()
    discharges: tuple[Discharge, ...] = ()
    scan: Scan | None = None  # None where no channel could be watched
    watch: WatchMode | None = None  # as the session ran; None for an outside recording
    watched_sites: tuple[str, ...] = ()
    derivations: dict[str, str] = Field(default_factory=dict)  # site -> the bipolar channel that stands for it
    sensitive_range: SensitiveRange | None = None
    sensitive_ranges: tuple[SensitiveRange, ...] = ()  # for each eye condition, where there are several
    not_tested: tuple[NotTested, ...] = ()
    possibly_given: tuple[PossiblyGiven, ...] = ()
    warnings: tuple[str, ...] = ()
