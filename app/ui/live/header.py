"""What is happening, what comes next, and STOP."""

import math
from collections.abc import Callable, Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QSizePolicy, QWidget

from ....protocols.model import PlannedBlock
from ...analysis.course import WatchMode
from ...live.progress import Progress
from ...quantities import clock
from ...words.few_channels import few_channels_notice
from ..widgets import theme
from ..widgets.builders import button, column, label, row
from ..widgets.protocol_timeline import Outcome, Timeline, elapsed_s
from .advice import Advice
from .banner import Banner

_WATCH_MODES = {
    "stop": "Watch: stops the lamp on a possible discharge.",
    "warn": "Watch: WARNS ONLY, and does not stop the lamp.",
    "off": "Watch: OFF. Nothing sounds or stops the lamp for a discharge.",
}


class LiveHeader(QWidget):
    def __init__(self, stop: Callable[[], None], ppr: Callable[[], None]) -> None:
        super().__init__()
        self.now, self.eyes, self.next = label(role="large"), label(role="large"), label(role="title")
        self.who, self.badge, self.banner = label(role="muted"), label("SIMULATED", "badge"), Banner()
        self.cautions = label(role="problem", wrap=True)
        self.stop_button, self.ppr_button = (
            button("STOP (Esc)", lambda: None, role="stop"),
            button("PPR (P)", lambda: None, role="ppr"),
        )
        self.stop_button.pressed.connect(stop)  # on the way down, not on release
        self.ppr_button.pressed.connect(ppr)
        for urgent in (self.stop_button, self.ppr_button):
            urgent.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # what is being typed stays in its field
        self.stop_button.setFixedSize(230, 62)
        self.ppr_button.setFixedSize(130, 62)
        for text in (self.now, self.eyes, self.next, self.who):  # so that no text can push STOP off the screen
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.timeline = Timeline()
        top = row(
            (column(self.now, self.next), 3),
            (column(self.eyes, row(self.badge, (self.who, 1))), 2),
            self.ppr_button,
            self.stop_button,
        )
        self.watch = label(role="muted")
        self.watch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        legend = [label(outcome.value) for outcome in Outcome]
        for sign, outcome in zip(legend, Outcome, strict=True):
            sign.setStyleSheet(f"color: {outcome.colour.name()}")
        watch_and_legend = row((self.watch, 1), "□ to come", *legend)
        self.setLayout(column(top, self.timeline, watch_and_legend, self.cautions, self.banner))
        self._plans: Sequence[PlannedBlock] = ()
        self._who = ""

    def begin(self, plans: Sequence[PlannedBlock], who: str, *, simulated: bool) -> None:
        self._plans, self._who = plans, who
        self.timeline.set_plans(plans)
        self.badge.setVisible(simulated)
        self.show_cautions(())

    def show_watch(self, mode: WatchMode, n_sites: int) -> None:
        caution = None if mode == "off" else few_channels_notice(n_sites)
        self.watch.setText(f"{_WATCH_MODES[mode]} {caution or ''}".strip())
        if caution or mode != "stop":
            self.watch.setStyleSheet(f"color: {theme.ORANGE}")

    def tell(self, text: str | None) -> None:
        """Show the text in the banner; None hides the banner."""
        self.banner.show_advice(Advice(text or ""))

    def show_cautions(self, cautions: Sequence[str]) -> None:
        """What is amiss and does not hold the lamp. They stand apart from the banner, so that no hold hides one."""
        self.cautions.setText("\n".join(cautions))
        self.cautions.setVisible(bool(cautions))

    def show_progress(self, progress: Progress) -> None:
        plan, left = progress.plan, f"{math.ceil(progress.remaining_s)} s"
        if progress.phase == "idle" or plan is None:
            self.now.setText("Lamp dark, waiting for you" if progress.hold else "Lamp dark")
        elif progress.waits_for_dark:
            self.now.setText(f"Dark between trains, {left}")
        else:
            self.now.setText(
                {
                    "baseline": f"Baseline, {left}",
                    "train": f"{'Covered lamp' if plan.covered else 'Flashing'} at {plan.frequency_hz:g} Hz, {left}",
                    "relaxation": f"Relaxation, {left}",
                }[progress.phase]
            )
        coming = plan if progress.phase == "baseline" else progress.upcoming
        eyes = ""
        if coming and self.ppr_button.isVisible():  # a replay instructs nobody
            eyes = ", eyes close as it starts" if coming.eyes == "closure" else f", eyes {coming.eyes}"
        cover = ", lamp covered" if coming and coming.covered else ""
        self.next.setText(
            f"Next: {coming.train_s:.3g} s at {coming.frequency_hz:g} Hz{cover}{eyes}" if coming else "Next: the end"
        )
        self.eyes.setText(f"Eyes {progress.eyes}" if progress.eyes else "")
        behind_s = elapsed_s(self._plans, progress)
        self.timeline.set_elapsed(behind_s)
        self.who.setText(f"{clock(max(0.0, sum(plan.total_s for plan in self._plans) - behind_s))} left · {self._who}")

    def show_ending(self, headline: str, detail: str) -> None:
        self.now.setText(headline)
        self.next.setText(detail)
        self.eyes.setText("")
        self.who.setText(self._who)
