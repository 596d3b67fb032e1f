"""Checks on results.json."""

import pytest

COEFFICIENTS = ("k_drive", "peak_hz", "reproduced", "k_hold", "t_rise_s", "t_delay_s")


def unexplained_nulls(value):
    if isinstance(value, list):
        return [name for item in value for name in unexplained_nulls(item)]
    if not isinstance(value, dict):
        return []
    own = [name for name, item in value.items() if item is None and not value.get("reasons", {}).get(name)]
    return own + unexplained_nulls(list(value.values()))


def _near(value, rel):
    return pytest.approx(value, rel=rel) if isinstance(value, float) else value


def assert_same_numbers(found, expected, rel=0.005):
    assert len(found["blocks"]) == len(expected["blocks"]) > 0
    for ours, theirs in zip(found["blocks"], expected["blocks"], strict=True):
        for name in ("frequency_hz", "onset_s", "duration_s", "status", "driven", "response_uv"):
            assert ours[name] == _near(theirs[name], rel), name
        for site, channel in theirs["channels"].items():
            for name in COEFFICIENTS:
                assert ours["channels"][site][name] == _near(channel[name], rel), (site, name)
