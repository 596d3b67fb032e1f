"""The error for bad input. It lives in the lowest layer that reads users' files."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the remedy."""


class OptionNeededError(InputError):
    """A file cannot be read as it is, but may be with a reading option, such as its rate or its stream."""


class InputWarning(UserWarning):
    """Text of the user's that may not show as it was meant. The command prints it on standard error."""
