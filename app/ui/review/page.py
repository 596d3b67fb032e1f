"""A finished session or an outside recording, under review."""

from collections.abc import Callable
from functools import partial, reduce

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QMessageBox, QPlainTextEdit, QSizePolicy, QSplitter, QWidget

from ...analysis.pipeline import OnProgress, no_progress
from ...analysis.results import BlockResult, Results
from ...report import filing
from ...store.reviewer import Edit, Reviewer
from ...words import single_train
from ...words.findings import alerts, session_notes
from ...words.session_title import session_title
from ...words.tables import train_notes
from ..widgets import theme
from ..widgets.block_table import BlockTable
from ..widgets.builders import STRETCH, button, choice, column, holding, label, message, reading_pane, row
from ..widgets.jobs import Jobs, explain
from ..widgets.profile_plot import ProfilePlot
from .block_plots import BlockPlots, block_contents
from .decisions import Decisions
from .findings_panel import FindingsPanel
from .landmarks import Kind, Landmark, landmarks
from .outputs import Outputs, submit_report
from .overview import Overview
from .record_browser import RecordBrowser
from .summary_pane import SummaryPane

_BANNER_CHARACTERS = 130
_LAYOUT_KEY = "F2"  # as on the live page


class ReviewPage(QWidget):
    """The reviewer is touched only through `jobs`, which runs one thing at a time."""

    def __init__(self, reviewer: Reviewer, results: Results, jobs: Jobs, drawing: Jobs) -> None:
        super().__init__()
        self.reviewer, self.results, self._jobs = reviewer, results, jobs
        self._drawing, self.outputs = drawing, Outputs(reviewer, jobs, self.save_conclusion)
        self.title, self.banner, self._badge = label(role="title"), label(role="banner"), label("SIMULATED", "badge")
        self._typed: list[Edit] = []  # in order, each until it is on disk
        self._question: QMessageBox | None = None  # about typed text that could not be saved
        self.findings = FindingsPanel(self.change, self._save_typed, results.duration_s)
        self.browser, self.plots, self.profile = RecordBrowser(self.findings), BlockPlots(), ProfilePlot()
        self.table, self.summary, self.overview = BlockTable(), SummaryPane(), Overview(results.duration_s)
        self.site = choice({site: site for site in reviewer.session.study.reported_sites}, "Site of the plots", "Oz")
        self.details, self.notes = reading_pane("The train in words"), reading_pane("Notes")
        self.notes.setPlaceholderText("No notes on the session or its trains")
        self.conclusion = QPlainTextEdit(reviewer.session.review.conclusion)
        self.conclusion.setPlaceholderText("The clinician's conclusion, printed on the report's first page")
        self.conclusion.setAccessibleName("Conclusion")
        self.conclusion.setTabChangesFocus(True)
        self._last_conclusion, self._left = self.conclusion.toPlainText(), False
        self._decisions = Decisions(self, self.change)
        self.block_button = button("Exclude train…", self._exclude_block)
        self.stretch_button = button("Exclude stretch…", self._exclude_stretch)
        self.restore_button = button("Restore stretch…", self._restore_stretch)
        self.scan_button = button("Scan the rest", self._scan_the_rest)
        self.layout_button = button("", lambda: self.fill_with_traces(self.findings.isHidden()))
        self._lay_out(button("Copy findings", self.copy_findings), button("Open report", self.outputs.open_report))
        self.table.itemSelectionChanged.connect(self._jump)
        self.site.currentIndexChanged.connect(self._site_changed)
        self.findings.chosen.connect(self._go_to_finding)
        self.overview.chosen.connect(self._go_to_landmark)
        self.overview.strip.pointed.connect(self.browser.go_to)
        self.browser.paged.connect(self.overview.show_page)
        view = self.browser.traces.view
        view.selected.connect(lambda: self.findings.propose(view.selection))

    def begin(self) -> None:
        """Fill the page, once it is in the window."""
        self._show(self.results)
        self.table.selectRow(0)
        first = self.findings.current
        self.fill_with_traces(first is not None)
        if first:
            self._go_to_finding(first.onset_s)

    def fill_with_traces(self, fills: bool) -> None:
        """Either the traces, with the PPRs and flags beside them, or the traces above the blocks' measures."""
        self.findings.setVisible(fills)
        for part in (self.summary, self.plots, self._blocks, self.block_button):
            part.setVisible(not fills)
        self.layout_button.setText(f"{'Measures' if fills else 'Traces and PPRs'} ({_LAYOUT_KEY})")
        self.layout_button.setShortcut(_LAYOUT_KEY)  # setting the text clears it
        self.browser.set_large(fills)
        self.setFocusProxy(self.findings if fills else self.table)
        self.setFocus()

    def leave(self) -> None:
        """Save what was typed, and draw nothing more."""
        self._save_again()
        self._left = True

    def _lay_out(self, *report_buttons: QWidget) -> None:
        writing = column((self.conclusion, 1), row(STRETCH, button("Save conclusion", self._save_again)))
        self.plots.addTab(self.details, "Train in &words")
        self.plots.addTab(holding(row((self.notes, 1), (writing, 1), margin=4)), "Notes and conc&lusion")
        self.plots.setCornerWidget(holding(row("Plots and table from", self.site)))
        self._blocks = holding(row((self.table, 3), (self.profile, 1)))
        parts = QSplitter(Qt.Orientation.Vertical)
        for part in (holding(row((self.browser, 7), (self.summary, 3))), self.plots, self._blocks):
            parts.addWidget(part)
        parts.setChildrenCollapsible(False)
        parts.setSizes([1000, 1150, 800])
        for line in (self.title, self.banner):
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        actions = (self.block_button, self.stretch_button, self.restore_button, self.layout_button, *report_buttons)
        heading = row(self._badge, (self.title, 1), self.scan_button, *actions)
        self.setLayout(column(heading, self.banner, self.overview, (parts, 1), margin=6))
        self.setFocusProxy(self.table)

    @property
    def block(self) -> BlockResult | None:
        """The block chosen in the table."""
        return self.results.blocks[self.table.currentRow()] if self.table.currentRow() >= 0 else None

    @property
    def is_asking_about_unsaved_text(self) -> bool:
        """While it is, the window must stay open."""
        return self._question is not None

    def change(self, edit: Edit) -> None:
        """Save a decision, and let the results and the report follow."""
        self._submit(edit, self._show, None)

    def _submit(self, edit: Edit, saved: Callable[[Results], None], failed: Callable[[Exception], None] | None) -> None:
        def done(results: Results) -> None:
            self._renew_report()
            saved(results)

        self._jobs.make_way()
        self._jobs.submit("Saving", partial(self.reviewer.change, edit=edit), done, failed=failed, cancellable=False)

    def _renew_report(self) -> None:
        self._jobs.make_way()
        submit_report(self._jobs, partial(filing.save_report, self.reviewer), self.outputs.tell_of_held_files)

    def _scan_the_rest(self) -> None:
        reviewer = self.reviewer

        def scan(progress: OnProgress) -> Results:
            reviewer.session = reviewer.session.scanned_whole(progress)
            if reviewer.session.folder is None:  # a copy of so long a recording is made only to keep a decision
                return reviewer.analyse(no_progress, full=False)
            return reviewer.change(no_progress, lambda review: review)

        def done(results: Results) -> None:
            if reviewer.session.folder:
                self._renew_report()
            self._show(results)
            if not self._left and (found := self.findings.current):  # the list has moved to the first new flag
                self._go_to_finding(found.onset_s)

        self._jobs.make_way()
        self._jobs.submit("Scanning for discharges", scan, done)

    def save_conclusion(self) -> None:
        """And any description of a PPR that is typed and not yet saved, and any text whose saving failed."""
        if self._typed and not self._question:
            self._save_typed()
        self.findings.save_description()
        if (words := self.conclusion.toPlainText()) != self._last_conclusion:
            self._last_conclusion = words
            self._save_typed(lambda review: review.with_conclusion(words.strip()))

    def _save_again(self) -> None:
        if self._question:
            self._question.reject()
        self.save_conclusion()

    def _save_typed(self, *edits: Edit) -> None:
        """Earlier texts go along, so that one that failed never lands on a later one."""
        self._typed += edits
        typed = tuple(self._typed)

        def saved(results: Results) -> None:
            self._typed = [edit for edit in self._typed if edit not in typed]
            self._show(results)

        self._submit(lambda review: reduce(lambda done, edit: edit(done), typed, review), saved, self._ask_about_text)

    def _ask_about_text(self, error: Exception) -> None:
        if self._question:
            return
        window, words = self._jobs.window() or self._jobs, f"What you typed is not saved. {explain(error)}"
        if self._left:  # the text is only in `_typed` by now
            self._question = message(window, words, confirm="Try again", decline="Discard", then=self._save_typed)
        else:
            self._question = message(window, words, confirm="Discard", decline="Keep it", then=self._discard_typed)
        self._question.finished.connect(lambda: setattr(self, "_question", None))

    def _discard_typed(self) -> None:
        self._typed = []
        self._last_conclusion = self.reviewer.session.review.conclusion
        self.conclusion.setPlainText(self._last_conclusion)

    def copy_findings(self) -> None:
        self.summary.copy()
        self._jobs.told.emit("The findings are copied as text.")

    def edit_subject(self) -> None:
        self._decisions.edit_subject(self.reviewer.session.subject)

    def _show(self, results: Results) -> None:
        if self._left:  # while a decision was being saved
            return
        self.results, session = results, self.reviewer.session
        self.title.setText(session_title(session, results))
        self._badge.setVisible(session.info.simulated)
        self._show_alerts(alerts(session, results))
        self.notes.setPlainText("\n".join([*session_notes(results.session), *train_notes(session, results)]))
        self.restore_button.setVisible(bool(session.review.excluded_stretches))
        self.findings.show_results(session, results)
        self.summary.show_results(session, results)
        self.browser.show_session(session)
        unscanned_s = results.session.scan.unscanned_s if results.session.scan else ()
        self.overview.show_marks(landmarks(session, results), unscanned_s)
        self.scan_button.setVisible(bool(unscanned_s))
        rates_hz = [block.frequency_hz for block in results.blocks]
        self.profile.show_profiles({theme.BLUE: results.resonance_profile}, rates_hz, results.alpha_peak_hz)
        self._site_changed()

    def _show_alerts(self, lines: list[str]) -> None:
        words = lines[0] if lines else ""
        if len(words) > _BANNER_CHARACTERS:
            words = words[:_BANNER_CHARACTERS] + "…"
        if len(lines) > 1:
            words += f" ({len(lines) - 1} more under Findings)"
        self.banner.setText(words)
        self.banner.setVisible(bool(lines))

    def _site_changed(self) -> None:
        site = self.site.currentData()
        self.table.set_rows([single_train.remarked_row(block, site) for block in self.results.blocks])
        self._show_block()

    def _go_to_finding(self, onset_s: float) -> None:
        """The plots follow, to the last block that began before it."""
        self.table.selectRow(max(0, sum(block.onset_s <= onset_s for block in self.results.blocks) - 1))
        self.browser.go_to(onset_s)

    def _go_to_landmark(self, mark: Landmark) -> None:
        """A flag or a PPR is made ready to be decided."""
        if mark.finding:
            self.fill_with_traces(True)
            self.findings.choose(mark.finding)
        if mark.finding or mark.kind is Kind.TRAIN:
            self._go_to_finding(mark.from_s)
        else:
            self.browser.go_to(mark.from_s)

    def _jump(self) -> None:
        if block := self.block:
            self.browser.go_to(block.onset_s)
        self._show_block()

    def _show_block(self) -> None:
        block, site, study = self.block, self.site.currentData(), self.reviewer.session.study
        self._drawing.cancel()
        self.block_button.setEnabled(block is not None)
        if block is None:
            self.plots.show_nothing("There is no train to show.")
            return
        self.block_button.setText("Restore train" if block.number in self._excluded else "Exclude train…")
        self.details.setPlainText("\n".join(single_train.block_in_words(block)))
        if block.status == "excluded":
            self.plots.show_nothing("Not drawn: the train was excluded.")
            return
        self.plots.show_nothing("Drawing…")
        results = self.results
        self._drawing.submit("Drawing", lambda _: block_contents(study, results, block, site), self.plots.show_block)

    @property
    def _excluded(self) -> dict[int, str]:
        return self.reviewer.session.review.excluded_blocks

    def _exclude_block(self) -> None:
        if (block := self.block) and block.number in self._excluded:
            self._decisions.restore_block(block)
        elif block:
            self._decisions.exclude_block(block)

    def _exclude_stretch(self) -> None:
        view = self.browser.traces.view
        start_s = view.page.start_s if view.page else 0.0
        self._decisions.exclude_stretch(view.selection or (start_s, start_s + 1), self.results.duration_s)

    def _restore_stretch(self) -> None:
        self._decisions.restore_stretch(self.reviewer.session.review.excluded_stretches)
