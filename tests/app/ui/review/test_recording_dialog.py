import numpy as np
import pytest
from PyQt5.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt5.QtGui import QMouseEvent
from PyQt5.QtWidgets import QApplication, QLineEdit

from photic.app.ui.review.recording_dialog import RecordingDialog
from tests.support import signals

LABELS = ((12, "Photic 8 Hz", 6), (32, "Photic 12 Hz", 6))


@pytest.fixture
def user(open_window):
    return open_window()


def choose(user, tmp_path, annotations, item="Open recording…", unit="uV"):
    eeg = signals.noise(60) + 8 * (signals.tone(60, 8, 12, 18) + signals.tone(60, 12, 32, 38))
    user.menu(item)
    user.answer(
        signals.write_edf(tmp_path / "routine.edf", dict(zip(signals.SITES, eeg, strict=True)), annotations, unit=unit)
    )


def dialog_of(user):
    user.wait(lambda: any(dialog.isVisible() for dialog in user.window.findChildren(RecordingDialog)), 30)
    return user.dialog()


def listed(dialog):
    return [dialog.trains.cells(row) for row in range(dialog.trains.rowCount())]


def type_into(user, dialog, row, column, text):
    dialog.trains.setCurrentCell(row, column)
    user.press(Qt.Key_F2, dialog.trains)
    finish_cell(user, dialog, text)


def finish_cell(user, dialog, text):
    (editor,) = [line for line in dialog.trains.findChildren(QLineEdit) if line.isVisible()]
    editor.selectAll()
    user.qtbot.keyClicks(editor, text)
    user.press(Qt.Key_Return, editor)
    user.wait(lambda: not any(line.isVisible() for line in dialog.trains.findChildren(QLineEdit)), 5)


def reviewed(user):
    return [(b.frequency_hz, b.onset_s, b.duration_s) for b in user.reviewing().results.blocks]


def test_a_clean_file_goes_straight_to_review_and_its_trains_can_be_corrected_from_there(user, tmp_path):
    choose(user, tmp_path, LABELS)
    first = user.reviewing()
    assert not user.window.findChildren(RecordingDialog)
    user.menu("Channels and trains…")
    dialog = dialog_of(user)
    assert listed(dialog) == [["12", "6", "8"], ["32", "6", "12"]]
    assert dialog.width() <= 1366 and dialog.height() <= 700
    dialog.trains.setCurrentCell(1, 0)
    page = dialog.preview.traces.view.page
    assert (page.start_s, page.shaded, len(page.flashes_s)) == (28, [(32, 38, "12 Hz")], 72)
    type_into(user, dialog, 1, 1, "5,5")
    assert dialog.preview.traces.view.page.shaded == [(32, 37.5, "12 Hz")]
    dialog.trains.setCurrentCell(0, 0)
    user.click("Remove", dialog)
    user.click("Open", dialog)
    user.wait(lambda: user.window.review is not first)
    assert reviewed(user) == [(12, 32, 5.5)]
    user.menu("Channels and trains…")
    dialog = dialog_of(user)
    assert listed(dialog) == [["32", "5.5", "12"]]
    user.click("Find again", dialog)
    user.wait(lambda: len(listed(dialog)) == 2, 30)
    dialog.reject()


def test_a_train_is_added_from_a_drag_where_none_was_found(user, tmp_path):
    choose(user, tmp_path, [(3, "<b>cough</b>")])
    dialog = dialog_of(user)
    assert "No flash trains" in dialog.problem.text() and "--" not in dialog.problem.text()
    assert dialog.tabs.annotations.rows == [("1", "3.00", "a remark", "", "<b>cough</b>")]
    view = dialog.preview.traces.view
    from_x, to_x = (round(view._x(view.page, time_s)) for time_s in (12, 18))
    user.qtbot.mousePress(view, Qt.LeftButton, pos=QPoint(from_x, 90))
    QApplication.sendEvent(
        view, QMouseEvent(QEvent.MouseMove, QPointF(to_x, 90), Qt.NoButton, Qt.LeftButton, Qt.NoModifier)
    )
    user.qtbot.mouseRelease(view, Qt.LeftButton, pos=QPoint(to_x, 90))
    user.click("Add", dialog)
    finish_cell(user, dialog, "8")
    user.click("Open", dialog)
    assert reviewed(user) == [pytest.approx((8, 12, 6), abs=0.05)]


def test_a_refusal_loses_nothing_that_was_typed(user, tmp_path):
    choose(user, tmp_path, LABELS, "Open recording with options…")
    dialog = dialog_of(user)
    type_into(user, dialog, 1, 2, "fast")
    user.click("Open", dialog)
    assert "Train 2" in dialog.problem.text()
    type_into(user, dialog, 1, 2, "13")
    dialog.channels.sites["O1"].setEditText("nowhere")
    user.click("Open", dialog)
    user.wait(lambda: "nowhere" in dialog.problem.text(), 30)
    assert listed(dialog) == [["12", "6", "8"], ["32", "6", "13"]] and dialog.channels.mapping() == {"O1": "nowhere"}
    assert user.window.review is None
    dialog.reject()


def test_naming_the_marker_shows_its_trains(user, tmp_path):
    choose(user, tmp_path, [(12 + n / 8, "Kanal sieben") for n in range(48)], "Open recording with options…")
    dialog = dialog_of(user)
    dialog.flashes.setCurrentIndex(dialog.flashes.findText("Kanal sieben"))
    user.wait(lambda: "Kanal sieben" in dialog.tabs.summary.toPlainText() and listed(dialog), 10)
    assert [list(map(float, cells)) for cells in listed(dialog)] == [pytest.approx([12, 6, 8], abs=0.01)]
    dialog.reject()


@pytest.mark.parametrize(
    ("annotations", "unit", "said"),
    [
        (LABELS, "", "unit"),
        ([*LABELS, (500, "Photic 3 Hz", 5)], "uV", "warnings"),
        ([(12, "Photic 8 Hz")], "uV", "end"),
    ],
    ids=["no unit", "a warning", "no end"],
)
def test_it_opens_by_itself_where_photic_is_unsure(user, tmp_path, annotations, unit, said):
    choose(user, tmp_path, annotations, unit=unit)
    dialog = dialog_of(user)
    assert said in dialog.problem.text() and listed(dialog)[0][::2] == ["12", "8"] and user.window.review is None
    dialog.reject()


def test_the_flash_channel_is_drawn_within_its_own_row(user, tmp_path):
    time_s = np.arange(60 * 256) / 256
    pulses = 5e6 * ((time_s >= 12) & (time_s < 18) & (time_s * 8 % 1 < 0.2))
    eeg = dict(zip(signals.SITES, signals.noise(60), strict=True))
    user.menu("Open recording with options…")
    user.answer(signals.write_edf(tmp_path / "pulses.edf", eeg | {"Photic": pulses}))
    dialog = dialog_of(user)
    page = dialog.preview.traces.view.page
    assert page.labels[-1] == "Photic (in file)" and np.nanmax(np.abs(page.traces[-1])) == pytest.approx(0.35)
    dialog.reject()
