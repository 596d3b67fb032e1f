import os
import shutil
import subprocess
import sys

import pytest

from photic.app import windowed
from photic.app.cli import window
from photic.app.desktop.shortcuts import window_command
from tests.support.sessions import wait_for
from tests.support.x11 import desktop

needs_desktop = pytest.mark.skipif(
    not all(map(shutil.which, ("Xvfb", "openbox", "xdotool", "xmessage", "xprop"))), reason="needs a virtual desktop"
)


def window_titled(screen, title):
    """A search fails if any window closes during it, so the answer of the one that succeeded is kept."""
    found = wait_for(lambda: screen.xdo("sleep", 0.1, "search", "--onlyvisible", "--name", title, check=False), 120)
    return found.split()[0]


@needs_desktop
def test_the_window_opens_with_its_icon_and_no_standard_streams(tmp_path):
    without_streams = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *window_command()]
    with desktop(tmp_path) as screen, subprocess.Popen(without_streams, env=screen.environment) as photic:
        try:
            shown = window_titled(screen, "^Photic")
            query = ["xprop", "-id", shown, "-f", "_NET_WM_ICON", "32c", "_NET_WM_ICON"]
            assert str(0xFFE69F00) in subprocess.check_output(query, env=screen.environment, text=True)  # the lamp
            assert "cannot start" not in screen.xdo("getwindowname", shown)
        finally:
            photic.kill()


@needs_desktop
@pytest.mark.parametrize("library", ["numpy", "PyQt5"])
def test_a_library_that_does_not_load_shows_in_a_dialog(tmp_path, library):
    (tmp_path / f"{library}.py").write_text("raise ImportError('damaged on purpose')")
    with desktop(tmp_path) as screen:
        environment = screen.environment | {"PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path)}
        with subprocess.Popen(window_command(), env=environment) as photic:
            try:
                close = ("windowactivate", window_titled(screen, "Photic cannot start"), "key", "alt+F4", "sleep", 0.2)
                wait_for(lambda: screen.xdo(*close, check=False) or photic.poll() is not None)
                assert photic.returncode == 1
            finally:
                photic.kill()
    assert "damaged on purpose" in next(tmp_path.glob("photic-failure-*.txt")).read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_a_known_cause_is_shown_as_it_is(monkeypatch):
    shown = []
    monkeypatch.setattr(windowed, "show_error", shown.append)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert windowed.main() == 1
    assert shown[0].startswith("There is no display.")


def test_libraries_can_write_where_windows_gives_no_streams(monkeypatch):
    monkeypatch.setattr(window, "execute", lambda _: sys.stdout.write("µV") + sys.stderr.write("Ω"))
    monkeypatch.setattr(windowed, "show_error", pytest.fail)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert windowed.main() == 3
    assert sys.stdout.name == os.devnull
