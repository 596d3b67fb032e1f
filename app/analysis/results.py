"""The results, as Python values and as `results.json`. docs/results.md describes each field."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

FORMAT = 1
ALPHA = 0.01  # a block is driven below this p-value
NOTICE = "Photic is research software, not a certified medical device. It measures and does not diagnose."

Status = Literal["complete", "incomplete", "stopped", "interrupted", "cut", "excluded"]
SessionStatus = Literal["complete", "aborted", "interrupted", "imported"]
WatchMode = Literal["stop", "warn", "off"]
Verdict = Literal["driven", "not driven", "not assessable", "excluded"]
During = Literal["train", "hyperventilation", "elsewhere"]
Origin = Literal["lamp", "eye", "brain and lamp", "brain and eye"]  # of a signal that is not the brain's alone


class Why:
    """In place of a value: the reason that there is none."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


_T = TypeVar("_T")
if TYPE_CHECKING:

    class OrWhy(Generic[_T]):
        """To a type checker: a field that is given a value or a `Why`, and reads as that value or None."""

        def __get__(self, instance: object, owner: type) -> _T | None: ...
        def __set__(self, instance: object, value: _T | Why | None) -> None: ...

else:
    OrWhy = _T | None
_DOES_NOT_APPLY: Any = None  # the default of an optional OrWhy


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Measured(Value):
    """A field that is given a `Why` is None, and has its reason in `reasons`. An optional field with neither
    does not apply, and is left out of the JSON."""

    reasons: dict[str, str] = {}

    @model_validator(mode="before")
    @classmethod
    def _gather_reasons(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        reasons = {name: value.reason for name, value in fields.items() if isinstance(value, Why)}
        return fields | dict.fromkeys(reasons) | {"reasons": reasons} if reasons else fields

    @model_validator(mode="after")
    def _nulls_have_reasons(self) -> Self:
        for name, field in type(self).model_fields.items():
            if field.is_required() and getattr(self, name) is None and name not in self.reasons:
                raise ValueError(f"{name} is None without a reason")
        return self

    @model_serializer(mode="wrap")
    def _reasons_last(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = serialize(self)
        reasons = fields.pop("reasons")
        kept = {name: value for name, value in fields.items() if value is not None or name in reasons}
        return kept | {"reasons": reasons}

    def updated(self, **fields: Any) -> Self:
        """A copy with these fields replaced."""
        # Checked here, not with extra="forbid", so that a stored file with added fields still opens.
        if unknown := fields.keys() - type(self).model_fields.keys():
            raise TypeError(f"{type(self).__name__} has no field {', '.join(sorted(unknown))}")
        current = {name: Why(self.reasons[name]) if name in self.reasons else value for name, value in self}
        del current["reasons"]
        return self.model_validate(current | fields)


NEEDS_FULL = Why("part of the full analysis (--full)")


class Harmonic(Measured):
    order: int
    frequency_hz: float
    amplitude_uv: OrWhy[float]
    noise_uv: OrWhy[float]
    snr_db: OrWhy[float]
    phase_locking: OrWhy[float]


class Spectra(Measured):
    """Global wavelet spectra E(f) in µV², and the baseline's Fourier density in µV²/Hz."""

    frequencies_hz: tuple[float, ...]
    before: OrWhy[tuple[float, ...]]
    during: OrWhy[tuple[float, ...]]
    after: OrWhy[tuple[float, ...]]
    rest_density: OrWhy[tuple[float, ...]]


class Coherence(Measured):
    """Of EEG and light at the flash rate, over the train and outside the cone of influence."""

    mean: float
    threshold: float
    significant_share: float
    phase_deg: float
    cross_power: OrWhy[float]


class Recurrence(Measured):
    threshold_rule: str
    eeg_rate: float
    light_rate: float
    joint_rate: float
    joint_rate_over_chance: OrWhy[float]
    determinism: OrWhy[float]
    laminarity: OrWhy[float]
    mean_line_length: OrWhy[float]


class ChannelResult(Measured):
    k_drive: OrWhy[float]
    k_drive_interval: OrWhy[tuple[float, float]]
    peak_hz: OrWhy[float]
    reproduced: OrWhy[bool]
    k_hold: OrWhy[float]
    t_rise_s: OrWhy[float]
    t_delay_s: OrWhy[float]
    timing_meaningful: bool  # k_hold and the times describe a response only if there is one
    artefact_share: float
    harmonics: tuple[Harmonic, ...]
    spectra: OrWhy[Spectra]
    coherence: OrWhy[Coherence]
    recurrence: OrWhy[Recurrence]


class BandEnergy(Measured):
    """One band of one channel, after Ding (2011). Energies are in µV²."""

    ted: tuple[float | None, ...]  # per second; None where the second is missing or dirty
    share: tuple[float | None, ...]
    me_rest: OrWhy[float]
    me_train: OrWhy[float]
    share_rest: OrWhy[float]
    share_train: OrWhy[float]
    t: OrWhy[float]
    p_value: OrWhy[float]


class ChannelEnergy(Measured):
    bands: dict[str, BandEnergy]
    tfed: tuple[tuple[float, ...] | None, ...] | None = None  # (seconds, frequencies), occipital channels


class BlockEnergy(Value):
    seconds_s: tuple[int, ...]  # the start of each second, from the train's onset
    frequencies_hz: tuple[float, ...]
    bands_hz: dict[str, tuple[float, float]]
    channels: dict[str, ChannelEnergy]


class Locked(Measured):
    """Read from the locked driving curve, with 95 % intervals."""

    onset_s: OrWhy[float]  # from the first flash
    onset_interval_s: OrWhy[tuple[float, float]]
    offset_s: OrWhy[float]  # from the train's end
    offset_interval_s: OrWhy[tuple[float, float]]
    hold: OrWhy[float]  # the train's last third over its largest third
    hold_interval: OrWhy[tuple[float, float]]


class Evoked(Measured):
    """The main peak of the flash evoked potential, at 1 to 3 Hz."""

    site: str
    n_flashes: int
    latency_ms: OrWhy[float]
    amplitude_uv: OrWhy[float]  # with its sign
    repeatability: OrWhy[float]  # the correlation of odd with even flashes
    delay_known: bool  # if not, the latency includes the amplifier's own delay


class Energy(Value):
    """A response's squared size less the background's share, in µV². Noise can make it negative."""

    value_uv2: float
    noise_uv2: float  # its standard deviation without a response
    gain_uv2: float  # what each µV² of response adds to its variance


class Evidence(Measured):
    """What a block adds to the figures of its rate."""

    smallest_uv: float
    both: Energy
    left: Energy | None = None
    right: Energy | None = None
    test_gain: float | None = None  # the non-centrality that 1 µV² of the response, as it was found, gives the test


class Phasors(Value):
    """A Fourier coefficient for each of a train's lines, with its phase counted from the flashes."""

    real: tuple[float, ...]
    imaginary: tuple[float, ...]
    noise: tuple[float, ...] = ()  # the background's size there


class CapLines(Value):
    """The top and the sides of the head."""

    elsewhere: Phasors  # their mean
    gradient_noise: tuple[float, ...]  # of the back less that
    power: tuple[float, ...]  # the mean of their powers, less the background's


class Lines(Value):
    """What a block adds to the session's latency and to the judgement of its signal's origin."""

    flash_hz: float
    orders: tuple[int, ...]
    back: Phasors  # the mean of the occipital channels
    sharp: dict[str, Phasors]  # the high harmonics by site, in units of the background
    cap: CapLines | None = None


class Latency(Measured):
    """The response's delay, from the phases of all harmonics at all rates."""

    ms: float
    interval_ms: tuple[float, float]  # of 95 %
    delay_known: bool  # if not, the latency includes the amplifier's own delay


class BlockResult(Measured):
    number: int
    frequency_hz: float
    onset_s: float
    duration_s: float
    status: Status
    status_reason: str | None = None
    provisional: bool = False
    n_flashes: int
    baseline_s: float
    relaxation_s: float
    series: str | None = None
    eyes: str | None = None
    verdict: Verdict
    driven: OrWhy[bool]
    p_value: OrWhy[float]
    p_corrected: OrWhy[float]
    tested_channels: tuple[str, ...]
    tested_harmonics: tuple[int, ...]
    response_uv: OrWhy[float]
    smallest_uv: OrWhy[float] = _DOES_NOT_APPLY  # where not driven: the response that is found 9 times in 10
    foreign_lines_hz: tuple[float, ...] = ()  # harmonics at which the EEG has a line without this train
    evidence: Evidence | None = None
    lines: Lines | None = None
    asymmetry: OrWhy[float]
    artefact_share: float
    missing_share: float
    discharge_share: float = 0.0  # of the train, flagged as a possible discharge and left out
    time_in_doubt: bool | None = None  # lost time could hide a response, so neither it nor its rate is "not driven"
    adrift: bool | None = None  # the tested EEG follows a join in the train, so its delay from the flashes is unknown
    artefacts: tuple[str, ...] = ()
    lamp_latency_ms: float | None = None
    rig_delay_ms: float | None = None  # remembered from a check of the rig, and added to the flash times
    off_rate_line_hz: float | None = None
    frontal_exceeds_occipital: bool | None = None
    origin: Origin | None = None
    origin_caution: str | None = None  # the cause, and what to do
    covered: bool | None = None  # a control, given with the lamp covered
    covered_signal: OrWhy[bool] = _DOES_NOT_APPLY  # whether that control shows a signal all the same
    notes: tuple[str, ...] = ()
    repeats_allowed: int | None = None  # how many more trains the protocol could give while the verdict was open
    locked: Locked | None = None
    evoked: Evoked | None = None
    channels: dict[str, ChannelResult]
    band_energy: OrWhy[BlockEnergy]

    @property
    def is_full(self) -> bool:
        """Whether the full analysis has been run, even if it could compute nothing."""
        # Format 1 stores this only as the reason, so here is the one place that reads it.
        return self.reasons.get("band_energy") != NEEDS_FULL.reason


class ProfilePoint(Measured):
    frequency_hz: float
    n_blocks: int
    n_driven: int
    driven: OrWhy[bool] = _DOES_NOT_APPLY  # from all the rate's trains together
    origin: Origin | None = None
    origin_caution: str | None = None
    p_value: float | None = None
    smallest_uv: OrWhy[float] = _DOES_NOT_APPLY
    response_uv: OrWhy[float]
    response_interval_uv: OrWhy[tuple[float, float]] = _DOES_NOT_APPLY  # intervals are of 95 %
    left_uv: OrWhy[float] = _DOES_NOT_APPLY
    left_interval_uv: OrWhy[tuple[float, float]] = _DOES_NOT_APPLY
    right_uv: OrWhy[float] = _DOES_NOT_APPLY
    right_interval_uv: OrWhy[tuple[float, float]] = _DOES_NOT_APPLY
    snr_db: OrWhy[float]
    k_drive: OrWhy[float]
    eyes: str | None = None  # of a point in `by_eyes`
    by_eyes: tuple["ProfilePoint", ...] = ()  # where the rate was given under several conditions


class BandSummary(Measured):
    band: str
    n_blocks: int
    n_driven: int
    k_drive: OrWhy[float]
    k_hold: OrWhy[float]
    t_rise_s: OrWhy[float]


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


class Results(Measured):
    format: int = FORMAT
    software_version: str
    notice: str = NOTICE
    session: Course
    duration_s: float
    gaps_s: tuple[tuple[float, float], ...]
    joins_s: tuple[tuple[float, float], ...] = ()
    excluded_s: tuple[tuple[float, float], ...]
    blocks: tuple[BlockResult, ...]
    resonance_profile: tuple[ProfilePoint, ...]
    alpha_peak_hz: OrWhy[float]
    bands: tuple[BandSummary, ...]
    latency: OrWhy[Latency] = _DOES_NOT_APPLY
    origin_unchecked: str | None = None  # what Photic had no means to tell from driving

    def to_json(self) -> str:
        return "".join(self.json_parts())

    def json_parts(self) -> Iterator[str]:
        """A block at a time, so that saving a long session takes no more memory than a short one."""
        before, after = self.model_copy(update={"blocks": ()}).model_dump_json(indent=1).split('\n "blocks": []')
        yield before + '\n "blocks": ['
        for index, block in enumerate(self.blocks):
            yield (",\n" if index else "\n") + block.model_dump_json(indent=1)
        yield "]" + after
