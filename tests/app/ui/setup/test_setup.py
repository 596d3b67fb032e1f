from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QCheckBox

from photic.app.store import settings
from photic.app.store.folder import read_info
from photic.app.ui.widgets.builders import select
from tests.support.sessions import protocol_file, protocol_text
from tests.support.transport import Line, LineOutlet


def tick(user, box: QCheckBox):
    user.press(Qt.Key_Space, box)


def test_a_real_lamp_needs_the_questions_and_start_says_what_is_missing(open_window, pty_lamp, tmp_path):
    user = open_window(speed=None)
    page = user.window.setup_page
    assert page.start_button.isEnabled()
    select(page.lamp.kind, "serial")
    steps = {
        "bench test": lambda: tick(user, page.bench_test),
        "subject's code": lambda: user.qtbot.keyClicks(page.code, "S1"),
        "operator's name": lambda: user.qtbot.keyClicks(page.operator, "AB"),
        "lamp's port": lambda: page.lamp.port.setEditText(pty_lamp.port),
        "safety questions": lambda: [
            select(box, "yes" if key == "epilepsy" else "no") for key, box in page.safety.answers.items()
        ],
        "consent": lambda: tick(user, page.safety.consent),
        "physician must approve": lambda: tick(user, page.safety.approved),
    }
    for missing, supply in steps.items():
        assert not page.start_button.isEnabled() and missing in page.reason.text()
        supply()
    assert "real lamp WILL FLASH" in page.reason.text()
    screening = read_info(user.start(protocol_file(tmp_path)).setup.folder).screening
    assert (screening.consent, screening.answers["epilepsy"], screening.approved_despite_risk) == (True, "yes", True)
    assert not page.safety.consent.isChecked() and not page.code.text() and not page.bench_test.isChecked()
    assert not user.window.menuBar().isEnabled()
    again = open_window().window.setup_page
    assert (again.lamp.spec(), again.operator.text(), again.code.text()) == (f"serial:{pty_lamp.port}", "AB", "")


def test_the_electrode_check_shows_traces_and_quality(open_window):
    user = open_window(speed=None)
    view = user.window.setup_page.check.traces.view
    user.click("Connect and check")
    user.wait(lambda: view.page and "good" in view.page.states)
    assert {"O1", "Oz", "O2"} <= set(view.page.labels)


def test_the_electrode_check_shows_loss(open_window):
    with LineOutlet(Line(loss=0.1), 120) as outlet:
        settings.save(source=f"lsl:{outlet.name}")
        user = open_window(speed=None)
        user.wait_idle()
        user.click("Connect and check")
        user.wait(lambda: "% of the EEG has been lost" in user.window.setup_page.check.status.text())
        user.click("Disconnect")
        user.wait_idle()


def test_the_editor_validates_as_one_types_and_saves_an_own_file(open_window, home):
    user = open_window()
    user.click("Edit a copy")
    editor = user.dialog()
    editor.text.setPlainText(protocol_text([75]))
    assert "75" in editor.verdict.text() and not editor.save_button.isEnabled()
    editor.text.setPlainText(protocol_text([7, 9]))
    user.click("Save", editor)
    assert (home / "protocols/my-driving.toml").read_text() == protocol_text([7, 9])
    assert [plan.frequency_hz for plan in user.window.setup_page.protocol.protocol.blocks] == [7, 9]


def test_real_eeg_with_the_simulated_lamp_is_not_called_simulated(open_window):
    page = open_window().window.setup_page
    select(page.source.kind, "lsl")
    for type_in in (page.source.stream.setEditText, page.code.setText, page.operator.setText):
        type_in("x")
    assert page.reason.text() == "The EEG is real and the lamp is simulated: no light will be given."


def test_damaged_settings_are_mentioned(open_window, home):
    home.mkdir()
    (home / "settings.json").write_text('{"lamp": "ser')
    notice = open_window().window.setup_page.notice
    assert notice.isVisible() and "settings" in notice.text()
