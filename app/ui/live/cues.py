"""When a session sounds."""

from collections.abc import Callable

from ...live.progress import Progress
from ..widgets.sounds import Sound


class Cues:
    def __init__(self, play: Callable[[Sound], None]) -> None:
        self._play = play
        self._n_flags = self._n_instructions = 0

    def follow(self, progress: Progress, n_flags: int) -> None:
        """A cue for each eye instruction since the last frame, in their order, and the alarm for a new flag."""
        for eyes in progress.instructions[self._n_instructions :]:
            self._play(Sound.OPEN_EYES if eyes == "open" else Sound.CLOSE_EYES)
        if n_flags > self._n_flags:
            self._play(Sound.ALARM)
        self._n_flags, self._n_instructions = n_flags, len(progress.instructions)
