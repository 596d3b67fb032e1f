"""A board's settings in the window."""

from PyQt5.QtWidgets import QWidget

from photic.app.store import settings
from photic.app.ui.setup.source_form import SourceForm
from photic.app.ui.widgets.builders import select
from photic.app.ui.widgets.jobs import Jobs
from photic.drivers.eeg.board_settings import split_commands
from photic.drivers.eeg.boards import parse_spec


def test_typed_settings_reach_the_board_whole_and_are_remembered(qtbot):
    qtbot.addWidget(parent := QWidget())
    qtbot.addWidget(form := SourceForm(jobs := Jobs(parent)))
    select(form.kind, "brainflow")
    form.board.setEditText("neuropawn_knight_board_imu")
    assert form.missing() == "Choose the amplifier's serial port."
    form.options["serial_port"].setEditText("COM3")
    form.commands.setEditText("a,b + c=1")
    assert split_commands(parse_spec(form.spec())[1]["config"]) == ("a,b", "c=1")
    form.remember()
    qtbot.addWidget(again := SourceForm(jobs))
    assert again.commands.currentText() == "a,b + c=1" and again.spec() == settings.load().source
    qtbot.waitUntil(lambda: not jobs.busy)
