import pytest


@pytest.fixture(autouse=True)
def _unhurried(unhurried):
    """These amplifiers run in real time."""
