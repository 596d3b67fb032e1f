"""The error for bad input. It lives in the lowest layer that reads users' files."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the remedy."""
