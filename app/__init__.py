"""Photic for notebooks: `analyze` gives results, `open_session` a session."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import analyze, open_session

__all__ = ["analyze", "open_session"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `photic --help` does not wait for scipy.
    if name in __all__:
        from . import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
