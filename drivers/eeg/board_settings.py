"""The settings that a board is sent: those that the user gives, and those that the other choices imply."""

import contextlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...protocols.errors import InputError
from ..channels import Channel, find_channel
from .board_table import Board
from .cyton import keeping_channels
from .source import MAX_RATE_HZ, MAX_SAMPLES_PER_S, MIN_RATE_HZ

_MODEST_RATE_HZ = 2000.0  # every ANT amplifier offers it, and the largest fits Photic's limits at it


@dataclass(frozen=True)
class Settings:
    commands: tuple[str, ...]
    rate_hz: float  # what the board is expected to send afterwards


def split_commands(text: str) -> tuple[str, ...]:
    """The value of `config=`: commands joined by +, with %2C for a comma and %2B for a plus."""
    parts = filter(None, map(str.strip, text.split("+")))
    return tuple(re.sub("%2[BC]", lambda code: chr(int(code[0][1:], 16)), part, flags=re.I) for part in parts)


def settings_for(
    board: Board, given: Sequence[str], *, usual_hz: float, n_channels: int, rate_hz: float | None
) -> Settings:
    """`given` are the user's commands, and `rate_hz` the user's word for the rate."""
    for command in given:
        if board.impedance_command and re.search(board.impedance_command, command):
            raise InputError(f"The setting {command!r} measures impedance, which spoils the EEG. Leave it out.")
    if board.is_cyton:
        given = keeping_channels(given, has_daisy=board.has_daisy)
    if (prefix := board.rate_command) is None:
        return Settings(commands=tuple(given), rate_hz=rate_hz or usual_hz)
    for command in given:
        if prefix in command:
            if not (match := re.fullmatch(rf"{prefix}\s*([1-9]\d{{0,5}})", command)):
                raise InputError(f"The setting {command!r} names no rate. Leave it out, and give --rate.")
            if rate_hz and round(rate_hz) != int(match[1]):
                raise InputError(f"The setting {command!r} contradicts the rate {rate_hz:g} Hz. Give one of them.")
            rate_hz = rate_hz or float(match[1])
    most_hz = min(MAX_RATE_HZ, MAX_SAMPLES_PER_S / n_channels)
    rate_hz = rate_hz or (usual_hz if usual_hz <= most_hz else _MODEST_RATE_HZ)
    if not MIN_RATE_HZ <= rate_hz <= most_hz:
        raise InputError(
            f"{rate_hz:g} Hz is not allowed with this board's {n_channels} channels. "
            f"Give a rate of the board's from {MIN_RATE_HZ:g} to {int(most_hz)} Hz."
        )
    others = [command for command in given if prefix not in command]
    return Settings(commands=(f"{prefix}{round(rate_hz)}", *others), rate_hz=rate_hz)


def needs_mode(board: Board, channels: Sequence[Channel], used: Collection[str]) -> bool:
    """Whether one of the `used` channels, each a label or a position, is empty outside the board's mode."""
    for name in used:
        with contextlib.suppress(InputError):  # a wrong name is refused where it is looked up for use
            if board.mode and channels[find_channel(channels, name)].label in board.mode.labels:
                return True
    return False
