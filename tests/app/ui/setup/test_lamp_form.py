from photic.app.ui.setup.lamp_form import LampForm
from photic.app.ui.widgets.builders import select


def test_the_latch_tick_is_for_trigger_boxes_and_is_remembered(qtbot):
    qtbot.addWidget(form := LampForm())
    assert form.latch.isHidden()
    select(form.kind, "trigger:mmbts")
    form.port.setEditText("COM3,code=4")
    form.latch.click()
    form.remember()
    qtbot.addWidget(again := LampForm())
    assert again.latch.isChecked() and not again.latch.isHidden()
    assert again.spec() == "trigger:mmbts:COM3,code=4,latch=yes"
    select(again.kind, "serial")
    assert again.latch.isHidden() and "latch" not in again.spec()
