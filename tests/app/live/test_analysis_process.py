"""The analysis in a real process of its own. The sessions are stepped, so only that process takes time."""

import multiprocessing
import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import psutil
import pytest

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.study import Study
from photic.app.live.analysing.borrowing import Borrower, without_samples
from photic.app.live.analysing.process import AnalysisEndedError
from photic.app.live.analyst import Analyst
from photic.app.store.folder import open_session
from photic.drivers.channels import Channel
from photic.drivers.files.recording import Recording, from_numbered
from tests.support.sessions import Bench, short, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals and niceness")


def analysis_process():
    (child,) = wait_for(lambda: [child for child in multiprocessing.active_children() if child.name == "analysis"])
    return psutil.Process(child.pid)


def has_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def bench_apart(folder, rates, **options):
    bench = Bench(short(rates, baseline_s=2, train_s=4, relaxation_s=1), folder, **options)
    bench.engine._analyst._in_real_time = True
    return bench


def test_it_gives_the_same_results_at_a_lower_priority_and_ignores_ctrl_c(tmp_path):
    bench = bench_apart(tmp_path / "s", [12, 20], full=True)
    bench.run(0.1)
    process = analysis_process()
    process.send_signal(signal.SIGINT)  # while it is still starting
    bench.until_lit(20)
    wait_for(lambda: (first := bench.engine.results.get(1)) and first.is_full)
    process.send_signal(signal.SIGINT)
    assert process.nice() > psutil.Process().nice()
    assert '"driven"' in (tmp_path / "s" / "results.json").read_text()
    from_apart = bench.engine.results[1]
    bench.until(lambda: bench.engine.ledger.train_has_ended)
    bench.run(0.9)
    wait_for(lambda: 2 in bench.engine.results)
    results = bench.finish()
    assert has_gone(process)
    assert not results.session.stops
    assert [block.is_full for block in results.blocks] == [True, True]
    here = analyze_block(open_session(tmp_path / "s").study, 1)
    assert from_apart.driven
    assert (from_apart.p_value, from_apart.response_uv) == pytest.approx(
        (here.p_value, here.response_uv), abs=0, rel=1e-9
    )


def test_its_death_stops_the_lamp_and_no_result_is_lost(tmp_path):
    bench = bench_apart(tmp_path / "s", [12, 20])
    bench.run(0.1)
    process = analysis_process()
    process.suspend()  # so that it dies with the first train unanswered, and nothing may wait for it
    bench.until_lit(20)
    process.kill()
    wait_for(lambda: bench.link.device._state == "stopped")
    given = len(bench.flashes)
    bench.run(3)
    assert len(bench.flashes) == given
    wait_for(lambda: 2 in bench.engine.results)  # from a new process
    assert 1 not in bench.engine.results
    results = bench.finish()
    assert len(results.session.stops) == 1
    assert [(block.status, block.driven) for block in results.blocks] == [("complete", True), ("stopped", None)]


def test_an_exception_in_it_arrives_with_its_kind_and_place(tmp_path):
    bench = Bench(short([12]), tmp_path / "s")
    bench.finish()
    study, errors = replace(bench.engine.study(), sites={"Oz": 999}), []
    analyst = Analyst(lambda: study, full=False, in_real_time=True, on_error=errors.append)
    try:
        analyst.update(1000, study.blocks, lambda: None)
        (error,) = wait_for(lambda: errors)
    finally:
        analyst.close()
    assert isinstance(error, IndexError)
    assert "analyze_block" in error.__notes__[0]
    assert errors == [error]  # being closed is no failure


def test_a_process_that_cannot_start_is_a_failure(monkeypatch):
    def refuse(_):
        raise BlockingIOError(11, "Resource temporarily unavailable")

    monkeypatch.setattr(multiprocessing.get_context("spawn").Process, "start", refuse)
    errors = []
    analyst = Analyst(lambda: pytest.fail("no block is due"), full=False, in_real_time=True, on_error=errors.append)
    analyst.update(0, [], lambda: None)
    wait_for(lambda: errors)
    analyst.close()
    assert [type(error) for error in errors] == [AnalysisEndedError]


def test_it_dies_with_a_parent_that_is_killed():
    program = (
        "from photic.app.live.analysing.process import WorkerProcess\n"
        "worker = WorkerProcess({}, on_error=print)\n"
        "worker._started.wait(); print(worker._process.pid, flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        process = psutil.Process(int(parent.stdout.readline()))
        assert not has_gone(process)
        os.kill(parent.pid, signal.SIGKILL)
    wait_for(lambda: has_gone(process))


def test_a_virtual_clock_starts_no_process(tmp_path, monkeypatch):
    monkeypatch.setattr("photic.app.live.analyst.WorkerProcess", lambda *_, **__: pytest.fail("it was started"))
    assert Bench(short([12]), tmp_path / "s").finish().blocks[0].driven


def test_borrowed_samples_are_the_recordings_and_cross_once_as_it_grows():
    samples, asked = np.random.default_rng(0).normal(size=(2, 20_000)), []
    fetch = from_numbered(samples, np.arange(20_000), 1000.0)[0]
    borrower = Borrower(lambda request: asked.append(request) or fetch(request.picks, request.start, request.stop))

    def read(n_samples, picks, start, stop):
        recording = Recording("", 1000.0, n_samples, (Channel("Oz", "uV"), Channel("C3", "uV")), fetch)
        study = borrower.with_samples(without_samples(Study(recording, {"Oz": 0, "C3": 1}, ())))
        asked.clear()
        np.testing.assert_array_equal(study.recording.read(picks, start, stop), samples[picks, start:stop])
        return [(list(request.picks), request.start) for request in asked]

    assert read(9000, [1, 0], 100, 9000) == [([1, 0], 0), ([1, 0], 4096), ([1, 0], 8192)]
    assert read(20_000, [0], 5, 12_000) == [([0], 8192)]
    assert read(20_000, [0, 1], 4000, 4097) == [([1], 0), ([1], 4096)]
