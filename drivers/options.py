"""The `name,key=value,...` part of a device's specification."""

import math
from collections.abc import Collection

from ..protocols.errors import InputError


def split_options(text: str, allowed: Collection[str]) -> tuple[str, dict[str, str]]:
    """The name, and {key: value} with the keys in lower case. A key outside `allowed` is refused."""
    name, *pairs = (part.strip() for part in text.split(","))
    options = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or key.lower() not in allowed:
            raise InputError(f"{pair!r} in {text!r} is no option. Use key=value with: {', '.join(allowed)}.")
        options[key.lower()] = value
    return name, options


def number_option(options: dict[str, str], key: str, low: float, high: float) -> float | None:
    """None where the option is not given. A value outside `low` to `high` is refused."""
    if key not in options:
        return None
    try:
        value = float(options[key])
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise InputError(f"{key}={options[key]} is not allowed. Give a number from {low:g} to {high:g}.")
    return value
