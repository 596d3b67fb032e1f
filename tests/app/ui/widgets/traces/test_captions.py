from itertools import combinations

import numpy as np
import pytest
from PyQt5.QtCore import QRectF

from photic.app.ui.widgets.traces.trace_view import ElectrodeState, Page, TraceView


@pytest.mark.parametrize("at_s", [0.0, 2.5, 4.9])
@pytest.mark.parametrize("note", ["Movement", "a long note on what the patient did " * 3])
def test_captions_at_one_moment_neither_overlap_nor_leave_the_view(qtbot, at_s, note):
    qtbot.addWidget(view := TraceView())
    view.resize(550, 300)
    notes = [(at_s, text) for text in ("PPR", "eyes closed", "eyes open", note, note)]
    page = Page(
        start_s=0, span_s=5, traces=np.zeros((1, 50)), labels=["O1"], electrodes=[ElectrodeState()], scale="",
        notes=notes, flagged=[(at_s, 5)],
    )  # fmt: skip
    captions = view.captions(page)
    assert len(captions) == 6 and {"PPR", "possible discharge"} <= {caption.text for caption in captions}
    assert all(QRectF(view.rect()).contains(caption.patch) for caption in captions)
    assert not any(first.patch.intersects(second.patch) for first, second in combinations(captions, 2))
