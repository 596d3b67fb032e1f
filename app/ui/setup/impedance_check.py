"""The electrodes' impedances, within the electrode check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from PyQt5.QtCore import QObject, pyqtSignal

from ...live.checks import impedances
from ...store.schema import Impedances
from ..widgets.builders import button, label
from ..widgets.jobs import Jobs, explain


@dataclass(frozen=True)
class Wearer:
    """Whom and what a measurement is of."""

    source: str
    code: str


class ImpedanceCheck(QObject):
    """`measured` is kept only while the wearer stays the same."""

    beginning = pyqtSignal()  # the amplifier must be let go, by a job on the same queue
    changed = pyqtSignal()

    def __init__(self, jobs: Jobs, wearer: Callable[[], Wearer], sites: Callable[[], Mapping[str, str]]) -> None:
        """`sites` gives the channel map as it stands."""
        super().__init__()
        self._jobs, self._wearer, self._sites = jobs, wearer, sites
        self.measured: Impedances | None = None
        self.is_measuring = False
        self._of: Wearer | None = None
        self.button, self.readout = button("Measure impedance", self._measure), label(wrap=True)
        jobs.idle.connect(self._end)  # a cancelled job calls nothing else

    def follow(self) -> None:
        """Call it whenever the source or the subject may have changed."""
        if self._of != self._wearer():
            self._show(None, "")
            self._of = None
        elif self.measured:
            self._take(self.measured)

    def _measure(self) -> None:
        wearer = self._of = self._wearer()
        if not wearer.code:
            self._show(None, "Enter the subject's code first, so that the impedances go to the right session.")
            return
        self._show(None, "")
        self.is_measuring = True
        self.beginning.emit()
        self.changed.emit()
        self._jobs.submit(
            "Measuring impedance",
            lambda progress: impedances.measure(wearer.source, progress),
            self._take,
            failed=lambda error: self._show(None, explain(error)),
        )

    def _take(self, measured: Impedances) -> None:
        if self._of == self._wearer():
            self._show(measured, f"kΩ at {measured.measured:%H:%M}: {measured.listing(self._sites())}")

    def _show(self, measured: Impedances | None, text: str) -> None:
        self.measured = measured
        self.readout.setText(text)

    def _end(self) -> None:
        if self.is_measuring:
            self.is_measuring = False
            self.changed.emit()
