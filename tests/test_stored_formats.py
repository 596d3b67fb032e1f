"""Files as a release stored them. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import mne
import numpy as np

from photic.app import analyze, open_session
from photic.app.store import settings
from photic.protocols.loader import load

FORMAT_1 = Path(__file__).with_name("stored") / "format1"


def test_a_session_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "session", tmp_path / "session")
    session, results = open_session(folder), analyze(folder)
    assert session.info.protocol == load(str(FORMAT_1 / "protocol.toml"))
    assert (session.subject.code, session.review.conclusion) == ("S-1", "Repeat it.")
    assert [(b.frequency_hz, b.n_flashes, b.verdict) for b in results.blocks] == [
        (12, 48, "driven"),
        (7.5, 12, "excluded"),
    ]
    assert results.excluded_s == ((0.2, 0.6),)
    assert all(word in results.session.model_dump_json() for word in ("yawns", "posterior"))
    ours = session.to_raw().get_data()[:3]
    stored = mne.io.read_raw_bdf(folder / "eeg.bdf", verbose="error").get_data()[:3]
    assert ours.shape[1] > stored.shape[1] - 256
    np.testing.assert_allclose(ours, stored[:, : ours.shape[1]], atol=1e-9)


def test_settings_of_format_1_open_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("PHOTIC_HOME", str(tmp_path))
    shutil.copy(FORMAT_1 / "settings.json", tmp_path)
    assert settings.load().model_dump().items() >= json.loads((FORMAT_1 / "settings.json").read_text()).items()
