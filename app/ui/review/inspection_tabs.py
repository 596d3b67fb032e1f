"""What Photic sees in a recording, as `photic inspect` lists it."""

from PyQt5.QtWidgets import QTabWidget

from ....protocols.errors import InputError
from ...importing import inspection_text as words
from ...importing.inspection import Inspection
from ..widgets.builders import reading_pane
from ..widgets.jobs import explain
from ..widgets.table import Table

_LISTED_TRAINS = 200  # of each source


class InspectionTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary = reading_pane("What would be used")
        self.channels = Table("Channels in the file", words.CHANNEL_COLUMNS, len(words.CHANNEL_COLUMNS) - 1)
        self.annotations = Table("Annotations in the file", words.ANNOTATION_COLUMNS, len(words.ANNOTATION_COLUMNS) - 1)
        self.sources = Table("Sources of trains", ("Source", *words.TRAIN_COLUMNS), len(words.TRAIN_COLUMNS))
        self.addTab(self.summary, "Summary")
        self.addTab(self.channels, "Channels")
        self.addTab(self.annotations, "Annotations")
        self.addTab(self.sources, "Sources of trains")

    def show_inspection(self, inspection: Inspection) -> None:
        used = inspection.used
        lines = [words.overview(inspection) + (f" Photic would use {words.use(used)}" if used else "")]
        lines += [in_the_window(inspection.refusal)] if inspection.refusal else []
        lines += [f"Warning: {in_the_window(text)}" for text in (used.warnings if used else inspection.warnings)]
        lines += [in_the_window(words.source_heading(source)) for source in inspection.sources if source.doubt]
        self.summary.setPlainText("\n".join(lines))
        self.channels.set_rows(words.channel_rows(inspection))
        annotations = words.annotation_rows(inspection)
        if (n_more := inspection.n_annotation_texts - len(inspection.annotations)) > 0:
            annotations.append(("", "", "", "", f"and {n_more} more"))
        self.annotations.set_rows(annotations)
        rows: list[words.Row] = []
        for source in inspection.sources:
            rows.append((source.name, "", "", "", "", in_the_window(words.source_heading(source))))
            rows += [("", *cells) for cells in words.train_rows(source.trains[:_LISTED_TRAINS])]
        self.sources.set_rows(rows)


def in_the_window(text: str) -> str:
    """Without the sentences that name the command line's options."""
    return explain(InputError(text))
