"""The software's version."""

from functools import cache


@cache
def software_version() -> str:
    from importlib.metadata import version

    return version("photic")
