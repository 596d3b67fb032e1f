"""Opening the source and the lamp that a specification names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ...drivers.clocks import Clock
from ...drivers.eeg.board_table import is_made_up
from ...drivers.eeg.simulated import PRESETS, SimulatedSubject
from ...drivers.eeg.source import MAX_CHANNELS, MAX_RATE_HZ, MAX_SAMPLES_PER_S, MIN_RATE_HZ, EegSource, StreamInfo
from ...drivers.lamp.driver import WireLamp
from ...drivers.lamp.lamp import Lamp
from ...drivers.lamp.links import SerialLink, SimulatedLink
from ...drivers.lamp.trigger import open_trigger_box
from ...drivers.options import number_option, split_options
from ...protocols.errors import InputError

_LAMP_OPTIONS = ("max_power_w", "max_hz", "light", "baud", "code", "latch")


@dataclass(frozen=True)
class SourceChoice:
    spec: str = "sim"
    channels: Mapping[str, str] = field(default_factory=dict)  # site -> label
    unit: str | None = None
    rate_hz: float | None = None
    sync: str | None = None  # the label of the channel that the lamp's sync pulse or a photodiode is on
    seed: int = 0

    @property
    def used(self) -> list[str]:
        """The channels that are named for a site or for sync."""
        return [*self.channels.values(), *filter(None, [self.sync])]


def is_simulated(spec: str) -> bool:
    return spec.partition(":")[0].partition(",")[0].strip().lower() == "sim"


def is_simulated_eeg(spec: str) -> bool:
    """The simulated subject, or a BrainFlow board that makes up or plays back its samples in real time."""
    kind, _, rest = spec.partition(":")
    return is_simulated(spec) or (kind.lower() == "brainflow" and is_made_up(rest))


def open_source(choice: SourceChoice, clock: Clock, *, sites_wanted: int = 3) -> EegSource:
    kind, _, rest = choice.spec.partition(":")
    if choice.rate_hz is not None and not MIN_RATE_HZ <= choice.rate_hz <= MAX_RATE_HZ:
        raise InputError(f"--rate {choice.rate_hz:g} is not allowed. Give {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz.")
    if is_simulated(choice.spec):
        source = _simulated_subject(choice, clock, sites_wanted)
    elif kind.lower() == "lsl" and rest:
        from ...drivers.eeg.lsl import LslSource

        source = LslSource(rest, clock, unit=choice.unit, rate_hz=choice.rate_hz)
    elif kind.lower() == "brainflow" and rest:
        from ...drivers.eeg.boards import BrainFlowSource

        source = BrainFlowSource(
            rest, clock, unit=choice.unit, rate_hz=choice.rate_hz, used=choice.used, sync=choice.sync
        )
    else:
        raise InputError(f"{choice.spec!r} is no source. Use sim[:PRESET], lsl:NAME or brainflow:BOARD[,key=value].")
    info, n_channels = source.info, len(source.info.channels)
    if not MIN_RATE_HZ <= info.rate_hz <= MAX_RATE_HZ or n_channels > min(
        MAX_CHANNELS, MAX_SAMPLES_PER_S / info.rate_hz
    ):
        source.close()
        raise InputError(
            f"{info.name} has {n_channels} channels at {info.rate_hz:g} Hz. Photic records {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz, up to {MAX_CHANNELS} channels and {MAX_SAMPLES_PER_S} values a second in all. "
            "Change the amplifier's settings."
        )
    return source


def follow_choice(source: EegSource, choice: SourceChoice) -> None:
    """Set up an open source for channels that were chosen after it was opened."""
    from ...drivers.eeg.boards import BrainFlowSource

    if isinstance(source, BrainFlowSource):
        source.use(choice.used, choice.sync)


def as_recorded(choice: SourceChoice, info: StreamInfo) -> SourceChoice:
    """The user counts positions at the source, where the channels that are left out still have theirs."""
    labels = [channel.label.strip() for channel in info.channels]

    def moved(name: str) -> str:
        if not info.left_out or not name.isdecimal() or name in labels:
            return name
        if label := info.left_out.get(int(name)):
            raise InputError(f"Channel {name} is {label}, a clock or counter. Choose another channel.")
        position = int(name) - sum(number < int(name) for number in info.left_out)
        if not 1 <= position <= len(labels):
            return name
        return labels[position - 1] if labels.count(labels[position - 1]) == 1 else str(position)

    channels = {site: moved(name) for site, name in choice.channels.items()}
    return replace(choice, channels=channels, sync=choice.sync and moved(choice.sync))


def left_out_warnings(info: StreamInfo) -> list[str]:
    names = ", ".join(info.left_out.values())
    return [f"Not recorded, since the file cannot hold a clock or counter whole: {names}."] if names else []


def _simulated_subject(choice: SourceChoice, clock: Clock, sites_wanted: int) -> SimulatedSubject:
    preset, options = split_options(choice.spec.strip()[3:].removeprefix(":"), ("channels",))
    if (preset := preset.lower() or "typical") not in PRESETS:
        raise InputError(f"The simulated subject has no preset {preset!r}. Choose one of: {', '.join(PRESETS)}.")
    usual = 19 if PRESETS[preset].is_photosensitive else 8
    n_channels = int(number_option(options, "channels", 1, MAX_CHANNELS) or max(usual, sites_wanted))
    return SimulatedSubject(
        clock, preset, seed=choice.seed, rate_hz=round(choice.rate_hz or 256), n_channels=n_channels
    )


def open_lamp(spec: str, clock: Clock) -> Lamp:
    name, options = split_options(spec, _LAMP_OPTIONS)
    kind, _, port = name.partition(":")
    max_power_w = number_option(options, "max_power_w", 0.01, 10_000)
    max_hz = number_option(options, "max_hz", 0.5, 60)
    lights = frozenset(options.get("light", "").lower().split("+")) - {""}
    if not lights <= {"white", "red", "green", "xenon"}:
        raise InputError(f"light={options['light']} is not allowed. Use white, red, green or xenon, joined by +.")
    if name.lower() == "sim":
        lamp = WireLamp(SimulatedLink(clock), clock)
        lamp.info = replace(lamp.info, simulated=True, max_power_w=20.0)
    elif kind.lower() == "serial" and port:
        lamp = WireLamp(SerialLink(port), clock)
    elif kind.lower() == "trigger" and port.partition(":")[2]:
        lamp = open_trigger_box(port, options, clock)
        lights = lights or frozenset({"xenon" if max_power_w else "white"})  # it cannot be asked
    else:
        raise InputError(f"{spec!r} is no lamp. Use sim, serial:PORT or trigger:MODEL:PORT.")
    lamp.info = replace(
        lamp.info,
        outputs=lamp.info.outputs & (lights or lamp.info.outputs),
        max_hz=min(lamp.info.max_hz, max_hz or lamp.info.max_hz),
        max_power_w=max_power_w or lamp.info.max_power_w,
    )
    return lamp
