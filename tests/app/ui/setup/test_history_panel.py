from datetime import timedelta

import pytest

from photic.app.live.devices import is_simulated_eeg
from photic.app.store.review_file import save_review
from photic.app.store.schema import Review
from photic.app.ui.widgets.builders import select
from tests.support.forms import choose_serial_lamp
from tests.support.histories import CODE, PROTOCOL, kept, made_earlier


def test_an_older_ppr_is_shown_as_the_code_is_typed_and_needs_approval(open_window, ppr_session):
    made_earlier(kept(ppr_session), timedelta(days=30))
    user = open_window()
    page = user.window.setup_page
    choose_serial_lamp(page, "COM3")
    page.code.setText(CODE[:1])
    user.qtbot.keyClicks(page.code, CODE[1:])
    user.see(page.earlier.isVisible)
    assert "PPRs: 16 Hz · undecided flags: 0" in page.earlier.pane.toPlainText()
    assert "physician must approve" in page.reason.text() and not page.safety.answers["photosensitivity"].isEnabled()
    page.safety.approved.setChecked(True)
    page.name.setText("Bo")
    assert page.start_button.isEnabled() and "Is this the same person?" in page.earlier.headline.text()
    user.qtbot.keyClicks(page.code, "7")
    assert not page.earlier.isVisible() and not page.safety.approved.isChecked()
    assert "Answer the four" in page.reason.text()


def test_going_on_is_offered_and_the_list_shows_the_findings(open_window, ppr_session):
    folder = kept(ppr_session)
    user = open_window()
    page = user.window.setup_page
    page.code.setText(CODE)
    user.see(page.earlier.isVisible)
    assert not user.find("Go on with")
    user.click("Earlier sessions")
    (cells,) = user.field("Sessions").rows
    assert cells[-3:] == ["16 Hz", "0", "12 Hz"]
    save_review(folder, Review().with_ppr_withdrawn(1, "A blink."))
    user.click("New session")
    user.see(lambda: user.find("Go on with “short” from 16 Hz:\n2 trains left"))
    page.earlier.go_on.click()
    assert (page.setup().protocol, page.setup().continues.given) == (PROTOCOL, (0,))


def test_the_synthetic_board_with_a_real_lamp_is_a_bench_test(open_window):
    page = open_window().window.setup_page
    select(page.source.kind, "brainflow")
    page.source.board.setCurrentText("synthetic")
    choose_serial_lamp(page, "COM3")
    assert page.reason.text().startswith("Bench test")
    page.bench_test.setChecked(False)
    assert not page.start_button.isEnabled()


@pytest.mark.parametrize(
    ("board", "is_made_up"),
    [
        ("SYNTHETIC_BOARD", True),
        ("-1", True),
        ("playback-file,file=a,master_board=cyton", True),
        ("streaming,master_board=synthetic", True),
        ("streaming,master_board=cyton", False),
        ("1", False),
    ],
)
def test_a_board_is_known_as_simulated_however_it_is_spelt(board, is_made_up):
    assert is_simulated_eeg(f"brainflow:{board}") == is_made_up
