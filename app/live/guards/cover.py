"""Whether the lamp is covered for a control. Only the operator can tell, so each change waits for their word."""

from . import holds
from .holds import Cause, Holds


class Cover:
    """It belongs to the engine's thread. With `is_simulated` there is neither a lamp to cover nor anyone to ask."""

    def __init__(self, standing: Holds, *, is_simulated: bool) -> None:
        self.is_on: bool | None = False  # None from a question until its answer: it may have been moved meanwhile
        self.asked: bool | None = None  # what the operator is to confirm
        self._holds, self._is_simulated = standing, is_simulated

    def require(self, *, covered: bool) -> bool:
        """Whether the cover is known to be so. If not, the lamp is held and the operator is asked."""
        if self._is_simulated:
            self.is_on = covered
        if self.is_on != covered:
            self.is_on, self.asked = None, covered
            self._holds.place(holds.COVER_ON if covered else holds.COVER_OFF)
        return self.is_on == covered

    def confirm(self, *, covered: bool) -> bool:
        """False if that is not what is being asked."""
        if self.asked != covered:
            return False
        self.is_on = covered
        self.withdraw_question()
        return True

    def withdraw_question(self) -> None:
        self.asked = None
        self._holds.lift({Cause.COVER})
