import importlib
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.environment import ROOT

LOCK = (ROOT / "requirements.lock").read_text().splitlines()
SYSTEMS = [("linux", "Linux", "x86_64"), ("win32", "Windows", "AMD64"), ("darwin", "Darwin", "arm64")]


def applying(lines, environment):
    return [wanted for wanted in map(Requirement, lines) if not wanted.marker or wanted.marker.evaluate(environment)]


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(("platform", "system", "machine"), SYSTEMS)
def test_the_lock_gives_each_requirement_one_version_that_it_accepts(python, platform, system, machine):
    environment = {"sys_platform": platform, "platform_system": system, "platform_machine": machine}
    environment |= {"python_version": python, "python_full_version": f"{python}.0"}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    pins = applying(LOCK, environment)
    for wanted in applying(project["dependencies"] + extras, environment):
        if wanted.name != "photic":
            (pin,) = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
            assert wanted.specifier.contains(str(pin.specifier).removeprefix("=="), prereleases=True), wanted


def test_the_lock_holds_exact_versions_and_no_address_or_path():
    assert LOCK
    for line in LOCK:
        assert [part.operator for part in Requirement(line).specifier] == ["=="] and "/" not in line


def test_run_installs_under_the_lock_and_again_when_it_changes(tmp_path, monkeypatch):
    run, commands = importlib.import_module("run"), []
    lock = tmp_path / "requirements.lock"
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "LOCK", lock)
    monkeypatch.setattr(run.shutil, "which", lambda *_, **__: "pip")
    monkeypatch.setattr(run.subprocess, "run", lambda c, **_: commands.append(c) or subprocess.CompletedProcess(c, 0))
    for pin, installs in [("numpy==2.0.2", 1), ("numpy==2.0.2", 1), ("numpy==2.1.0", 2)]:
        lock.write_text(pin)
        run.install_project("")
        assert len(commands) == installs
    assert "--constraint requirements.lock" in " ".join(commands[0])
