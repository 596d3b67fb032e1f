"""What a protocol file holds."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

FORMAT = 1
MIN_RATE_HZ, MAX_RATE_HZ = 0.5, 60.0
MAX_TRAIN_S = 120.0
MAX_BLOCKS = 500
MAX_REPEATS = 5

Colour = Literal["white", "red", "green", "red+green", "xenon"]
Eyes = Literal["closed", "open", "open then closed", "closure"]
Series = Literal["up", "down"]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_Rate = Annotated[_Number, Field(ge=MIN_RATE_HZ, le=MAX_RATE_HZ)]


class _Table(BaseModel):
    """Each field's description is what an error message gives as allowed."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Light(_Table):
    colour: Colour = Field(default="white", description="white, red, green, red+green or xenon")
    intensity_percent: int = Field(default=100, ge=1, le=100, strict=True, description="a whole number, 1 to 100")
    pulse_ms: _Number = Field(default=5.0, ge=0.1, le=100, description="0.1 to 100 ms")
    energy_j: _Number | None = Field(default=None, gt=0, le=40, description="above 0, up to 40 J")
    distance_cm: _Number = Field(default=30.0, ge=0, le=300, description="0 to 300 cm")

    @model_validator(mode="after")
    def _xenon_states_its_energy(self) -> Self:
        if self.colour == "xenon" and self.energy_j is None:
            raise ValueError("a xenon flash needs energy_j, so that the lamp's power can be checked")
        return self


class Analysis(_Table):
    band_hz: tuple[_Number, _Number] = Field(default=(1.0, 30.0), description="[low, high] in Hz")
    channels: int = Field(default=3, ge=3, le=64, strict=True, description="a whole number, 3 to 64")
    bands: Literal["clinical", "octaves"] = Field(default="clinical", description="clinical or octaves")

    @model_validator(mode="after")
    def _band_is_ordered(self) -> Self:
        low, high = self.band_hz
        if not (low >= 0.1 and 2 * low <= high <= 100):
            raise ValueError(
                f"band_hz = [{low:g}, {high:g}] must lie within 0.1 to 100 Hz, with high at least twice low"
            )
        return self


class Step(_Table):
    """A block for each of its rates, all with the same timing."""

    frequencies_hz: tuple[_Rate, ...] = Field(
        min_length=1, description="a list of rates from 0.5 to 60 Hz, such as [4, 6, 8]"
    )
    baseline_s: _Number = Field(ge=1, le=600, description="1 to 600 s")
    train_s: _Number = Field(ge=1, le=MAX_TRAIN_S, description="1 to 120 s")
    relaxation_s: _Number = Field(ge=0, le=600, description="0 to 600 s")
    eyes: Eyes = Field(default="closed", description='"closed", "open", "open then closed" or "closure"')
    series: Series | None = Field(default=None, description='"up" or "down"')
    repeats: int = Field(default=0, ge=0, le=MAX_REPEATS, strict=True, description="a whole number, 0 to 5")
    covered: bool = Field(default=False, strict=True, description="true for a control with the lamp covered, or false")

    @model_validator(mode="after")
    def _a_control_tests_no_rate(self) -> Self:
        if self.covered and (self.series or self.repeats):
            key = "series" if self.series else "repeats"
            raise ValueError(f"a step with covered = true tests no rate, so it can have no {key}; remove one of them")
        return self

    @model_serializer(mode="wrap")
    def _covered_only_if_used(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Earlier releases refuse a stored step with a key that they do not know."""
        return {key: value for key, value in serialize(self).items() if key != "covered" or self.covered}

    @model_validator(mode="after")
    def _trains_have_two_flashes(self) -> Self:
        if round(min(self.frequencies_hz) * self.train_s) < 2:
            raise ValueError(f"train_s = {self.train_s:g} is too short for two flashes; lengthen it")
        return self


@dataclass(frozen=True)
class PlannedBlock:
    """One train, with the baseline before it and the relaxation after it."""

    frequency_hz: float
    baseline_s: float
    train_s: float
    relaxation_s: float
    eyes: Eyes = "closed"
    series: Series | None = None
    repeats: int = 0  # how many more times it may be given while its rate's verdict is open
    covered: bool = False  # a control, for which the lamp is covered

    @property
    def n_flashes(self) -> int:
        """Rate times length, rounded, and at least one."""
        return max(1, int(self.frequency_hz * self.train_s + 0.5))

    @property
    def total_s(self) -> float:
        return self.baseline_s + self.train_s + self.relaxation_s


class Protocol(_Table):
    format: Literal[1] = Field(description=f"{FORMAT}; a higher number needs a newer Photic")
    name: str = Field(min_length=1, max_length=100, description="text of 1 to 100 characters, in quotes")
    description: str = Field(default="", max_length=2000, description="up to 2000 characters, in quotes")
    source: str = Field(default="", max_length=2000, description="up to 2000 characters, in quotes")
    light: Light = Field(default=Light(), description="a [light] table")
    analysis: Analysis = Field(default=Analysis(), description="an [analysis] table")
    steps: tuple[Step, ...] = Field(min_length=1, description="one or more [[steps]] tables")

    @model_validator(mode="after")
    def _blocks_are_in_order(self) -> Self:
        blocks = self.blocks
        if len(blocks) > MAX_BLOCKS:
            raise ValueError(f"{len(blocks)} trains; at most {MAX_BLOCKS} are allowed")
        # A PPR cuts a series short; that bounds the sensitive range only if the series is ordered.
        for series, eyes in dict.fromkeys((block.series, block.eyes) for block in blocks if block.series):
            rates = [block.frequency_hz for block in blocks if (block.series, block.eyes) == (series, eyes)]
            order = "rise" if series == "up" else "fall"
            if rates != sorted(rates, reverse=series == "down"):
                raise ValueError(f'frequencies_hz of series = "{series}" must {order}, not {rates}')
        return self

    @property
    def blocks(self) -> tuple[PlannedBlock, ...]:
        """Every step's blocks, in the order in which they run."""
        return tuple(
            PlannedBlock(
                frequency_hz=rate_hz,
                baseline_s=step.baseline_s,
                train_s=step.train_s,
                relaxation_s=step.relaxation_s,
                eyes=step.eyes,
                series=step.series,
                repeats=step.repeats,
                covered=step.covered,
            )
            for step in self.steps
            for rate_hz in step.frequencies_hz
        )

    @property
    def total_s(self) -> float:
        return sum(block.total_s for block in self.blocks)

    @property
    def has_control(self) -> bool:
        return any(step.covered for step in self.steps)

    @property
    def longest_s(self) -> float:
        """With every repeat that it allows."""
        return sum(block.total_s * (1 + block.repeats) for block in self.blocks)
