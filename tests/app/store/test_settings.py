import errno
from pathlib import Path

import pytest

from photic.app.store import settings
from tests.support.sessions import protocol_file


@pytest.fixture
def file(home):
    home.mkdir()
    return home / "settings.json"


@pytest.mark.parametrize(("text", "word"), [('{"lamp": "seri', "damaged"), ("", "damaged"), ('{"format": 2}', "newer")])
def test_unusable_settings_are_kept_aside_and_mentioned_once(file, text, word):
    for content in (text, text + " "):
        file.write_text(content)
        settings.save(operator="Ann")
    assert [path.read_text() for path in sorted(file.parent.glob("settings.kept-*"))] == [text, text + " "]
    notice = settings.take_notice()
    assert word in notice and "settings.kept-2.json" in notice
    assert (settings.take_notice(), settings.load().operator) == (None, "Ann")


def test_unreadable_settings_are_not_overwritten(file, monkeypatch):
    def refuse(path):
        raise PermissionError(errno.EACCES, "Permission denied")

    file.write_text('{"lamp": "serial:COM3"}')
    monkeypatch.setattr(Path, "read_bytes", refuse)
    settings.save(operator="Ann")
    assert file.read_text() == '{"lamp": "serial:COM3"}'
    assert "Permission denied" in settings.take_notice() and settings.take_notice() is None


def test_settings_saved_by_notepad_are_read(file):
    file.write_text('{"lamp": "serial:COM3"}', encoding="utf-8-sig")
    assert (settings.load().lamp, settings.take_notice()) == ("serial:COM3", None)


def test_a_run_warns_of_damaged_settings(cli, file, tmp_path):
    file.write_text("{")
    status, _, errors = cli("run", protocol_file(tmp_path), "--source", "sim", "--lamp", "sim", "--speed", "max")
    assert status == 0 and "Warning: The settings are damaged" in errors
