from PyQt5.QtCore import Qt

from tests.support.sessions import protocol_file


def test_the_window_asks_about_the_cover_and_keeps_a_caution_standing(open_window, tmp_path, monkeypatch):
    user = open_window()
    engine = user.start(protocol_file(tmp_path, [12], 2, 3, 1, "covered = true"))
    live = user.window.live
    user.wait(lambda: engine.progress.cover_asked)
    assert "Cover the lamp" in live.header.banner.text() and not live.controls.resume.isEnabled()
    user.click("The lamp is covered")
    user.wait_lit()
    assert "Covered lamp at 12 Hz" in live.header.now.text() and "is covered" in live.header.cautions.text()
    engine.conductor.stop()
    user.wait(lambda: engine.results and engine.progress.phase == "idle")

    made_up = {1: engine.results[1].updated(origin="lamp", origin_caution="Move the lamp's cable.")}
    with monkeypatch.context() as patch:
        patch.setattr(type(engine), "results", made_up)
        user.see(lambda: "At 12 Hz: Move the lamp's cable." in live.header.cautions.text())
        patch.setattr(type(engine), "loss_cautions", ["2.0 % of the EEG has been lost."])
        user.see(lambda: "has been lost" in live.header.cautions.text())

    user.press(Qt.Key_T)
    for is_control in (True, False):
        user.qtbot.keyClick(user.field("Rate"), Qt.Key_C, Qt.AltModifier)
        user.wait(lambda is_control=is_control: live.controls.train.covered.isChecked() is is_control, 10, stride_s=0)
    user.click("Flash")
    user.wait(lambda: engine.progress.cover_asked is False)
    user.qtbot.keyClick(user.window, Qt.Key_L, Qt.ControlModifier | Qt.ShiftModifier)
    user.wait_lit(10)
    assert [block.is_covered for block in engine.blocks()] == [True, False]
    assert "is covered" not in live.header.cautions.text()
