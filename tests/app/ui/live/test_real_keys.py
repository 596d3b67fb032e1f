"""A hurried operator: real X events under a window manager, judged by the flashes of a lamp behind a pty."""

import contextlib
import shutil
import signal
import time

import pytest

from photic.app import open_session
from tests.support import x11
from tests.support.sessions import protocol_file, start_photic, wait_for

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("Xvfb", "openbox", "xdotool"))), reason="it needs Xvfb, openbox and xdotool"
)
_NEXT_TRAIN_S = 1.5  # the protocol's baseline, and a margin


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    with x11.desktop(tmp_path_factory.mktemp("home")) as found:
        yield found


@pytest.fixture(scope="module")
def window(desktop):
    with contextlib.closing(x11.RemoteWindow(desktop.environment)) as found:
        yield found


class Operator:
    def __init__(self, desktop, window, lamp):
        self.desktop, self.xdo, self.ask, self.lamp = desktop, desktop.xdo, window.ask, lamp

    def activate(self):
        wait_for(lambda: self.xdo("windowactivate", self.ask("window_id"), check=False) or self.ask("is_active"))

    def point_at(self, name):
        self.xdo("mousemove", *wait_for(lambda: self.ask("place", name), 5))

    def click(self, name, button=1):
        self.point_at(name)
        self.xdo("click", button)

    def open_list(self):
        # A banner that is just going moves the list from under the pointer.
        wait_for(lambda: self.click("Sensitivity") or time.sleep(0.3) or self.ask("is_popup_open"), 10)
        assert self.lamp.device._state != "stopped"

    def light(self):
        """Resume until the lamp flashes: a loaded machine may hold the protocol of its own accord."""
        given = len(self.lamp.flashes)

        def is_lit():
            if self.ask("banner"):
                self.xdo("key", "r", "sleep", 0.2)
            return len(self.lamp.flashes) > given + 2

        wait_for(is_lit, 20)

    def sees_dark(self, words):
        wait_for(lambda: self.lamp.device._state == "stopped" and words in self.ask("banner"), 4)

    @contextlib.contextmanager
    def no_flash(self, then_s=_NEXT_TRAIN_S):
        given = len(self.lamp.flashes)
        yield
        time.sleep(then_s)
        assert len(self.lamp.flashes) == given


@pytest.fixture
def operator(desktop, window, pty_lamp, tmp_path):
    """In a new session, with the lamp flashing. The rates fall, so that a PPR forbids none of those to come."""
    found = Operator(desktop, window, pty_lamp)
    found.activate()
    window.ask("start", str(protocol_file(tmp_path, range(20, 10, -1), 1, 100, 0)), pty_lamp.port)
    found.light()
    yield found
    wait_for(lambda: window.ask("reset"))


def test_the_space_key(operator):
    operator.xdo("key", "space")
    operator.sees_dark("Paused by the operator")


def test_the_p_key_twice_marks_one_ppr_and_describes_nothing(operator):
    operator.xdo("key", "p", "sleep", 0.4, "key", "p", "sleep", 0.2, "key", "Return")
    operator.sees_dark("PPR")
    time.sleep(0.3)
    assert (operator.ask("pprs"), operator.ask("n_dialogs")) == ([""], 0)


def test_only_a_deliberate_act_goes_on_after_a_ppr(operator):
    operator.xdo("key", "p")
    operator.sees_dark("PPR")
    with operator.no_flash():
        operator.click("STOP")
        operator.xdo("type", "--delay", 40, "rhythmic jerks at onset ")
        operator.xdo("key", "Return")
    assert (operator.ask("notes"), operator.ask("n_dialogs")) == (["eyes closed", "PPR"], 0)
    operator.click("Hold for 1 s")
    time.sleep(1.3)
    assert "PPR" in operator.ask("banner")
    operator.click("Clinical signs")
    operator.xdo("type", "upper lip jerks")
    operator.point_at("Hold for 1 s")
    operator.xdo("mousedown", 1, "sleep", 1.5, "mouseup", 1)
    operator.light()
    assert operator.ask("pprs") == ["upper lip jerks"]
    operator.xdo("key", "space")  # the field has given the keys back
    operator.sees_dark("Paused by the operator")


def test_esc_just_after_r_wins(operator):
    operator.xdo("key", "Escape")
    operator.sees_dark("operator")
    with operator.no_flash():
        operator.xdo("sleep", 0.5, "key", "--delay", 20, "r", "Escape")  # once Resume is enabled


@pytest.mark.parametrize(("name", "words"), [("STOP", "Stopped by the operator"), ("PPR", "PPR")])
def test_the_first_click_with_a_list_open(operator, name, words):
    operator.open_list()
    operator.click(name)
    operator.sees_dark(words)


def test_the_first_key_with_a_list_open(operator):
    for key, words in (("Escape", "Stopped by the operator"), ("space", "Paused by the operator"), ("p", "PPR")):
        if key != "Escape":
            operator.light()
        operator.open_list()
        operator.xdo("key", key)
        operator.sees_dark(words)


def test_a_note_is_typed_in_the_dark(operator):
    operator.xdo("key", "n")
    operator.sees_dark("typing")
    with operator.no_flash():
        operator.xdo("type", "patient stares")
        operator.xdo("key", "Return")
    assert operator.ask("notes") == ["eyes closed", "patient stares"]


def test_p_in_the_question_about_ending(operator):
    operator.xdo("key", "e")
    operator.sees_dark("dialog")
    operator.xdo("sleep", 0.3, "key", "p")
    operator.sees_dark("PPR")


def test_no_train_while_a_dialog_is_open(operator):
    operator.xdo("key", "e")
    operator.sees_dark("operator")
    with operator.no_flash(2):
        operator.click("Resume")
    assert operator.ask("n_dialogs") == 1


@pytest.mark.parametrize("cover", ["other_program", "locked"])
def test_losing_the_keyboard(operator, cover):
    with getattr(operator.desktop, cover)():
        operator.sees_dark("keyboard")
    with operator.no_flash():
        operator.activate()
    operator.light()


def test_a_signal_to_the_photic_process(tmp_path):
    with x11.desktop(tmp_path) as desktop, start_photic(env=desktop.environment) as process:
        try:
            wait_for(lambda: "Photic" in desktop.xdo("getactivewindow", "getwindowname", check=False))
            wait_for(lambda: desktop.xdo("key", "F5", "sleep", 0.5) or list(tmp_path.rglob("eeg.bdf")))
            desktop.xdo("sleep", 1, "key", "Escape", "sleep", 0.3)
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 1
        finally:
            process.kill()
    course = open_session(next(tmp_path.rglob("eeg.bdf")).parent).study.course
    assert course.status == "aborted" and "Stopped by SIGTERM." in [stop.text for stop in course.stops]
