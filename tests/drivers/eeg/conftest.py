import pytest

from tests.support.pacing import forgive_the_devices


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """These amplifiers run in real time. The guards on time have tests of their own, on a virtual clock."""
    forgive_the_devices(monkeypatch)
