"""Readers that come with the `formats` extra, and the message for a file that a reader fails on."""

import importlib

from ....protocols.errors import InputError


def require(package: str, name: str, format_name: str) -> None:
    """Refuse the file called `name` unless the package that reads its format loads."""
    try:
        importlib.import_module(package)
    except (ImportError, OSError) as error:
        raise InputError(
            f"{name} is in {format_name} format, which needs the package {package} ({error}). "
            'Install the extra photic[formats]: in Photic\'s folder, pip install ".[formats]".'
        ) from error


def unreadable(name: str, error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
    return InputError(
        f"{name} cannot be read: {cause}. Check that it and its companion files are whole, or export it as EDF."
    )
