"""When a session sounds."""

from collections.abc import Callable

from ...live.progress import Progress
from ..widgets.sounds import Sound


class Cues:
    def __init__(self, play: Callable[[Sound], None]) -> None:
        self._play = play
        self._n_flags = 0
        self._eyes: str | None = None

    def follow(self, progress: Progress, n_flags: int) -> None:
        """The alarm for each new flag, and a cue for each new eye instruction."""
        if n_flags > self._n_flags:
            self._play(Sound.ALARM)
        if progress.eyes and progress.eyes != self._eyes:
            self._play(Sound.OPEN_EYES if progress.eyes == "open" else Sound.CLOSE_EYES)
        self._n_flags, self._eyes = n_flags, progress.eyes
