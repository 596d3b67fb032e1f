import mne
import numpy as np
import pytest

from photic.app.ui.widgets.builders import select
from photic.app.ui.widgets.electrode_map import Electrode, ElectrodeMap, position, summary
from photic.app.ui.widgets.traces.trace_view import ElectrodeState

GOOD, MAINS = ElectrodeState("good", is_good=True), ElectrodeState("mains")


def test_the_sites_lie_where_mne_has_them():
    for site, (x, y, z) in mne.channels.make_standard_montage("biosemi64").get_positions()["ch_pos"].items():
        from_vertex = np.degrees(np.arctan2(np.hypot(x, y), z)) / 115  # that of the inion
        expected = from_vertex * np.array([x, y]) / (np.hypot(x, y) or 1)
        assert position(site) == pytest.approx(expected, abs=0.1), site
    assert position("T5") == position("P7") and position("T1") is None


def test_an_electrode_without_a_site_is_listed(qtbot):
    qtbot.addWidget(shown := ElectrodeMap())
    electrodes = [Electrode("O1", True, MAINS), Electrode("O2", False, GOOD), Electrode("7", False, MAINS)]
    shown.show_electrodes(electrodes)
    assert list(shown.head.electrodes.values()) == electrodes[:1]
    assert [shown.others.item(row).text().strip() for row in range(2)] == ["O2: good", "7: mains"]
    assert summary(electrodes) == "1 of 3 good · mains: O1, 7"


def test_the_electrode_check_shows_all_19_on_a_head(open_window):
    user = open_window(speed=None)
    check = user.window.setup_page.check
    select(user.window.setup_page.source.n_channels, 19)
    user.click("Connect and check")
    user.wait(lambda: "of 19 good" in check.summary.text())
    assert check.map.head.isVisible() and len(check.map.head.electrodes) == 19 and check.map.others.isHidden()
    user.click("Disconnect")
    assert check.map.isHidden()
