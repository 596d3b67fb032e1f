"""What a Cyton's commands do to its channels, from OpenBCI's firmware."""

import re
from collections.abc import Sequence

from ...protocols.errors import InputError

CHANNEL_LETTERS = "12345678QWERTYUI"
DAISY_OFF, DAISY_ON, DEFAULTS, RESET = "c", "C", "d", "v"
_PER_CHIP = 8
_ONE_COMMAND = re.compile(r"x.{7}X|z.{3}Z|[/~`].|.")


def _one_by_one(given: Sequence[str]) -> list[str]:
    """The board reads a stream of characters, so one setting may hold several commands."""
    return _ONE_COMMAND.findall("".join(given))


def keeping_channels(given: Sequence[str], *, has_daisy: bool) -> tuple[str, ...]:
    """The user's commands, so that they leave the Daisy as the board's name says."""
    commands = _one_by_one(given)
    if (contrary := DAISY_OFF if has_daisy else DAISY_ON) in commands:
        raise InputError(
            f"The setting {contrary!r} switches the Daisy, which would mix up the channels. "
            "Leave it out: the board cyton has 8 channels, and cyton_daisy 16."
        )
    if RESET in commands and not has_daisy:  # the board then looks for its Daisy again
        return (*given, DAISY_OFF)
    return tuple(given)


def upside_down(given: Sequence[str], n_channels: int) -> list[int]:
    """The channels, from 0, that carry the reference less the electrode after these commands.

    The board sends P less N. SRB2 puts the reference on one channel's P, and SRB1 on every N of that chip.
    """
    on_srb2: dict[int, bool] = {}  # by channel
    on_srb1: dict[int, bool] = {}  # by chip: the last command for any of its channels decides
    for command in _one_by_one(given):
        if command in (DEFAULTS, RESET):
            on_srb2, on_srb1 = {}, {}
        elif match := re.fullmatch(rf"x([{CHANNEL_LETTERS}])....([01])([01])X", command):
            channel = CHANNEL_LETTERS.index(match[1])
            on_srb2[channel], on_srb1[channel // _PER_CHIP] = match[2] == "1", match[3] == "1"
    return [n for n in range(n_channels) if on_srb2.get(n, True) and not on_srb1.get(n // _PER_CHIP, False)]
