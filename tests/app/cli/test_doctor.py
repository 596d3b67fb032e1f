import os
import subprocess
import sys


def problems_with(site):
    """What `photic doctor` finds with the files in `site` ahead of the real libraries."""
    command = [sys.executable, "-c", "import sys; from photic.app.cli import main; sys.exit(main(['doctor']))"]
    environment = os.environ | {"PYTHONPATH": str(site), "PHOTIC_HOME": str(site / "home")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "ok      Data folder" in done.stdout
    lines = [line.removeprefix("PROBLEM ") for line in done.stdout.splitlines() if line.startswith("PROBLEM")]
    return dict(line.split(": ", 1) for line in lines)


def test_a_library_that_is_too_old_is_named_once_with_the_remedy(tmp_path):
    (tmp_path / "brainflow-5.0.0.dist-info").mkdir()
    (tmp_path / "brainflow-5.0.0.dist-info" / "METADATA").write_text("Name: brainflow\nVersion: 5.0.0\n")
    (tmp_path / "brainflow.py").write_text("raise AttributeError('np.float_ was removed')")
    problems = problems_with(tmp_path)
    assert "is version 5.0.0" in problems["brainflow"] and 'pip install "brainflow>=5.' in problems["brainflow"]
    assert "BrainFlow" not in problems


def test_each_library_that_breaks_as_it_loads_gets_one_line(tmp_path):
    for name in ("brainflow", "typst"):
        (tmp_path / f"{name}.py").write_text("raise AttributeError('first\\nsecond')")
    problems = problems_with(tmp_path)
    for name in ("BrainFlow", "typst"):
        assert "first second" in problems[name] and "run.py" in problems[name]
