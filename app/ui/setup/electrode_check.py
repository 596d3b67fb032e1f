"""Live traces and quality per channel, before anything is recorded."""

from collections.abc import Sequence

from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtWidgets import QGroupBox, QLayout

from ....drivers.channels import POSTERIOR, match_sites
from ....drivers.eeg.source import EegSource
from ....dsp.quality import usual_rms
from ....protocols.errors import InputError
from ...analysis.plausibility import implausible
from ...live.checks.preview import Preview
from ...live.devices import is_simulated
from ..widgets.builders import button, column, label, offer
from ..widgets.electrode_map import Electrode, ElectrodeMap, summary
from ..widgets.jobs import Jobs, explain
from ..widgets.traces.trace_panel import TracePanel
from .source_form import SourceForm


class ElectrodeCheck(QGroupBox):
    changed = pyqtSignal()

    def __init__(self, form: SourceForm, jobs: Jobs) -> None:
        super().__init__("Electrode check")
        self._form, self._jobs = form, jobs
        self.preview: Preview | None = None
        self.n_sites: int | None = None  # while connected
        self.traces, self.status = TracePanel(compact=True), label(role="problem", wrap=True)
        self.traces.view.placeholder = "Connect to see the traces and each channel's quality."
        self.connect_button = button("Connect and check", self._toggle)
        self.traces.controls.insertWidget(0, self.connect_button)
        self.map, self.summary = ElectrodeMap(), label(wrap=True)
        self.traces.add_beside(self.map)
        self.traces.controls.insertWidget(self.traces.controls.count() - 1, self.summary, 100)
        self._layout = column((self.traces, 1), self.status, margin=8)
        self.setLayout(self._layout)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._draw)
        self._frames = 0
        form.changed.connect(self._follow_form)
        self._follow_form()

    def add_row(self, row: QLayout) -> None:
        """Below the traces."""
        self._layout.insertLayout(1, row)

    def take_source(self) -> EegSource | None:
        """The open amplifier for the session to go on with. A simulated subject starts afresh."""
        preview = self.preview
        if preview is None or preview.fault or is_simulated(preview.choice.spec):
            self.disconnect_source()
            return None
        self._use(None)
        return preview.hand_over()

    def disconnect_source(self) -> None:
        """End the preview; the source is closed off the window's thread."""
        if preview := self.preview:
            self._use(None)
            self._jobs.submit("Disconnecting", lambda _: preview.close(), cancellable=False)

    def _toggle(self) -> None:
        if self.preview:
            self.disconnect_source()
            return
        choice = self._form.choice()

        def connect(_: object) -> Preview:
            from ..widgets.traces import trace_filters  # noqa: F401 - loaded here, so that the first frame does not wait

            return Preview(choice)

        self.connect_button.setEnabled(False)
        self._jobs.submit(
            "Connecting", connect, self._use, failed=lambda error: self._use(None, explain(error)), cancellable=False
        )

    def _use(self, preview: Preview | None, problem: str = "") -> None:
        self.preview = preview
        self._count_sites(None)
        self.traces.reset()
        self._show_electrodes([])
        self.status.setText(problem)
        self.connect_button.setText("Disconnect" if preview else "Connect and check")
        if preview:
            self._form.channels.offer(preview.info.channels)
            offer(self._form.sync, ["", *(channel.label for channel in preview.info.channels)])
            self._timer.start(40)
        else:
            self._timer.stop()
        self._follow_form()

    def _show_electrodes(self, electrodes: Sequence[Electrode]) -> None:
        self.map.show_electrodes(electrodes)
        self.summary.setText(summary(electrodes))

    def _count_sites(self, n_sites: int | None) -> None:
        if n_sites != self.n_sites:
            self.n_sites = n_sites
            self.changed.emit()

    def _follow_form(self) -> None:
        self.connect_button.setEnabled(self._form.missing() is None)
        chosen = self._form.choice()
        if self.preview and (chosen.spec, chosen.unit) != (self.preview.choice.spec, self.preview.choice.unit):
            self.disconnect_source()

    def _draw(self) -> None:
        if (preview := self.preview) is None:
            return
        recording, mapping = preview.recording(), self._form.choice().channels
        try:
            sites, problem = match_sites(recording.channels, mapping), preview.fault
        except InputError as error:
            sites, problem = {}, str(error)
        self.traces.draw(recording, sites, recording.duration_s)
        if page := self.traces.view.page:
            self._show_electrodes(
                [
                    Electrode(trace.label, sites.get(trace.label) == trace.channel, state)
                    for trace, state in zip(self.traces.shown, page.electrodes, strict=True)
                    if not recording.channels[trace.channel].auxiliary
                ]
            )
        self._count_sites(len(sites))
        self._frames += 1
        if self._frames % 12 == 0:
            picks = [sites[site] for site in POSTERIOR if site in sites]
            if not picks:
                problem = problem or "No channel is labelled O1, Oz or O2. Choose them under Channels."
            elif any(recording.channels[pick].uv_per_unit is None for pick in picks):
                problem = problem or "The stream does not state its unit. Choose it under Unit."
            elif rms_uv := usual_rms(
                recording.read_span(picks, (recording.duration_s - 3, recording.duration_s))[1], recording.rate_hz
            ):
                problem = problem or implausible(rms_uv)
            remarks = [problem] if problem else [] if mapping else preview.info.warnings
            self.status.setText(" ".join([*remarks, *preview.cautions]))
