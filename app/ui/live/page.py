"""A session or a replay as it runs. The page only watches and commands."""

from collections.abc import Callable, Sequence

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QWidget

from ....drivers.channels import OCCIPITAL, POSTERIOR
from ....protocols.model import PlannedBlock
from ...analysis import summary
from ...analysis.results import BlockResult
from ...analysis.study import Block
from ...live.engine import Engine
from ...live.replay import Replay
from ...live.running_transform import HISTORY_S, LiveTransform
from ...report import text
from ...store.schema import SessionInfo
from ..widgets import theme
from ..widgets.builders import STRETCH, button, choice, column, holding, row
from ..widgets.jobs import Jobs
from ..widgets.profile_plot import ProfilePlot
from ..widgets.table import Table
from ..widgets.trace_panel import TracePanel
from .controls import SessionControls
from .header import LiveHeader
from .plots import LivePlots
from .stop_keys import StopKeys

FRAME_MS = 25
_RESULTS_MS = 10
_TURNS = 4


class LivePage(QWidget):
    """Watches a session or a replay, by timers on the window's thread."""

    left = pyqtSignal()

    def __init__(self, run: Engine | Replay, info: SessionInfo, plans: Sequence[PlannedBlock], jobs: Jobs) -> None:
        super().__init__()
        self.run, self._plans = run, plans
        self._sites = [s for s in OCCIPITAL if s in run.sites] or [s for s in POSTERIOR if s in run.sites][:3]
        recording, picks = run.recording(), [run.sites[site] for site in self._sites]
        top_hz = max(plan.frequency_hz for plan in plans)
        self._transform = LiveTransform(recording.rate_hz, picks, info.settings.analysis.band_hz, top_hz)
        self.controls = SessionControls(run, jobs) if isinstance(run, Engine) else None
        self.header = LiveHeader(run.stop, self.controls.mark_ppr if self.controls else lambda: None)
        self.traces, self.plots, self.profile = TracePanel(), LivePlots(), ProfilePlot()
        self.table = Table("Blocks", (*text.COLUMNS, "Remarks"), len(text.COLUMNS))
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # it would swallow the one-key commands
        self.site = choice({site: site for site in self._sites}, "Site of the plots", "Oz")
        self.traces.controls.addLayout(row("Plots and table from", self.site))
        self._footer = self.controls or holding(
            row(button("Resume", run.resume, key="R"), STRETCH, button("End replay", self.left.emit))
        )
        self.measures = holding(column((self.plots, 8), (row((self.table, 5), (self.profile, 2)), 6)))
        middle = row((column((self.traces, 10), (self.measures, 14)), 1))
        if self.controls:
            middle.addWidget(self.controls.panel)
            self.setFocusProxy(self.controls)
        self.setLayout(column(self.header, (middle, 1), self._footer, margin=6))
        self._stop_keys = StopKeys(self.header, pause=self.controls.pause.click if self.controls else run.stop)

        who = " · ".join(
            filter(
                None,
                [
                    info.subject.code,
                    info.protocol.name if self.controls and info.protocol else f"replay of {info.devices.source_name}",
                ],
            )
        )
        self.header.begin(plans, who, simulated=info.simulated)
        self.header.ppr_button.setVisible(self.controls is not None)
        self.plots.begin(self._transform, "µV" if recording.channels[picks[0]].uv_per_unit else "a.u.")
        self._warning = " ".join(info.warnings) if self.controls else ""
        self._shown: tuple[str, list[BlockResult]] | None = None
        self._profiled: object = None
        self._turns = 0
        self._frame_timer, self._plot_timer = self._timer(self.draw_frame), self._timer(self._draw_next_plot)
        self._results_timer = self._timer(self._show_table)
        self._plot_timer.setSingleShot(True)
        self._frame_timer.start(FRAME_MS)
        self._results_timer.start(_RESULTS_MS)

    def _timer(self, action: Callable[[], None]) -> QTimer:
        timer = QTimer(self)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(action)
        return timer

    def _blocks_in_view(self, now_s: float) -> list[Block]:
        return [block for block in self.run.blocks()[-12:] if block.end_s > now_s - HISTORY_S - 5]

    def draw_frame(self) -> None:
        """Draw the traces and the header. A visible frame is the heartbeat that lets the lamp go on."""
        run, progress, recording = self.run, self.run.progress, self.run.recording()
        if not self._plot_timer.isActive():
            self._plot_timer.start(FRAME_MS // 3)
        flashes_s = [flash_s for block in self._blocks_in_view(recording.duration_s) for flash_s in block.flashes_s]
        self.traces.draw(recording, run.sites, recording.duration_s, flashes_s=flashes_s, notes=run.notes)
        self.header.show_progress(progress)
        self.header.tell(progress.hold or (self._warning if recording.duration_s < 20 else None))
        if self.controls and isinstance(run, Engine):
            self.controls.refresh(progress)
            if self.isVisible():
                run.heartbeat()  # last, so that a frame that fails counts as a frozen window

    def _draw_next_plot(self) -> None:
        """The plots barely move in a frame, so they take turns between frames: a key never waits behind much."""
        progress, recording, site = self.run.progress, self.run.recording(), self.site.currentData()
        blocks = self._blocks_in_view(recording.duration_s)
        self._turns += 1
        if (turn := self._turns % _TURNS) == 0:
            self._show_profile()
        elif turn == 1:
            self._transform.advance(recording)
        elif turn == 2:
            self.plots.draw_scalogram(self._transform, self._sites.index(site), site, blocks)
        elif plan := progress.plan or (blocks[-1] if blocks else progress.upcoming):
            self.plots.draw_curves(self._transform, self._sites.index(site), site, plan.frequency_hz, blocks)

    def _show_table(self) -> None:
        site, results = self.site.currentData(), [result for _, result in sorted(self.run.results.items())]
        if self._shown and self._shown[0] == site and list(map(id, self._shown[1])) == list(map(id, results)):
            return
        self._shown = site, results
        grew = len(results) > len(self.table.rows)
        self.table.set_rows([text.remarked_row(result, site) for result in results])
        if grew:
            self.table.scrollToBottom()

    def _show_profile(self) -> None:
        if self._shown is None or self._profiled is self._shown:
            return
        self._profiled, results = self._shown, self._shown[1]
        alpha_hz = summary.alpha_peak_hz(results)
        self.profile.show_profiles(
            {theme.BLUE: summary.resonance_profile(results)},
            [plan.frequency_hz for plan in (*self._plans, *results)],
            alpha_hz if isinstance(alpha_hz, float) else None,
        )

    def freeze(self) -> None:
        """Stop drawing, and with that the heartbeat and the keys."""
        self._stop_keys.remove()
        for timer in (self._frame_timer, self._plot_timer, self._results_timer):
            timer.stop()

    def show_ending(self, headline: str, detail: str, *actions: QWidget) -> None:
        """Keep the last picture, and offer what can be done next."""
        self.draw_frame()
        self._show_table()
        for _ in range(2 * _TURNS):  # every plot has a turn after the last advance
            self._draw_next_plot()
        self.freeze()
        self.header.show_ending(headline, detail)
        self.header.stop_button.setEnabled(False)
        self.header.ppr_button.setEnabled(False)
        if self.controls:
            self.controls.conclude()
        self.offer(*actions)

    def offer(self, *actions: QWidget) -> None:
        """Replace the buttons at the foot."""
        layout, footer = self.layout(), holding(row(STRETCH, *actions))
        assert layout is not None
        layout.replaceWidget(self._footer, footer)
        self._footer.hide()
        self._footer = footer
