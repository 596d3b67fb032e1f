import pytest
from PyQt5.QtWidgets import QMessageBox

from photic.app.ui.review.recording_dialog import RecordingDialog


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("no_rate.csv", "O1,Oz,O2\n" + "1.5,-2.5,3.5\n-4.5,5.5,0.5\n" * 300, RecordingDialog),
        ("empty.csv", "", QMessageBox),
        ("empty--copy.csv", "", QMessageBox),
    ],
    ids=["no rate", "empty", "empty, with dashes in its name"],
)
def test_options_are_asked_for_only_where_one_can_mend_an_unreadable_file(open_window, tmp_path, name, content, kind):
    (path := tmp_path / name).write_text(content)
    user = open_window()
    user.menu("Open recording…")
    user.answer(path)
    user.wait(lambda: not user.window.reading.busy)
    assert isinstance(user.dialog(), kind)
    user.dialog().reject()
