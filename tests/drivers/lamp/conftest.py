import contextlib
import os
import shutil

import pytest

if os.name != "posix":
    collect_ignore_glob = ["*"]  # they need pseudo-terminals


@pytest.fixture(scope="session")
def board(tmp_path_factory):
    if not (shutil.which("avr-gcc") and shutil.which("simavr")) and not os.environ.get("CI"):
        pytest.skip("avr-gcc or simavr is not installed; `python3 run.py test` installs or names them")
    from tests.support.lamps import build_board

    return build_board(tmp_path_factory.mktemp("firmware"))


@pytest.fixture
def firmware(board):
    from tests.support.lamps import FirmwareBench

    with contextlib.closing(FirmwareBench(board)) as bench:
        yield bench


@pytest.fixture(params=["firmware", "simulated"])
def bench(request):
    from tests.support.lamps import SimulatedBench

    if request.param == "firmware":
        yield request.getfixturevalue("firmware")
    else:
        with contextlib.closing(SimulatedBench()) as simulated:
            yield simulated
