"""The records of large amplifiers, in the session's file and the exports, read back by edfio."""

import edfio
import numpy as np
import pytest

from photic.app.export.edf import write_signals
from photic.app.store.schema import Subject
from photic.drivers.channels import Channel
from photic.drivers.files.appender import BdfAppender, bdf_header
from photic.drivers.files.recording import Annotation, Recording

SHAPES = [(128, 2048), (89, 2000), (16, 16384), (256, 1000), (64, 600), (32, 5000)]


def record_bytes(path):
    data = path.read_bytes()
    return (len(data) - int(data[184:192])) / int(data[236:244])


def noise(n_channels, rate_hz):
    channels = tuple(Channel(f"E{number}") for number in range(n_channels))
    return channels, np.random.default_rng(0).normal(0, 20, (n_channels, round(1.3 * rate_hz)))


def assert_whole(path, samples, rate_hz):
    signal = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path).signals[1]
    assert record_bytes(path) <= 61_440
    assert signal.sampling_frequency == rate_hz
    np.testing.assert_allclose(signal.data[: samples.shape[1]], samples[1], atol=0.02)


@pytest.mark.parametrize(("n_channels", "rate_hz"), SHAPES)
def test_the_sessions_file(tmp_path, n_channels, rate_hz):
    channels, samples = noise(n_channels, rate_hz)
    appender = BdfAppender(tmp_path / "a.bdf", bdf_header(channels, rate_hz, None))
    appender.append(samples)
    appender.finish()
    appender.close()
    assert_whole(tmp_path / "a.bdf", samples, rate_hz)


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize(("n_channels", "rate_hz"), SHAPES)
def test_an_export_with_many_notes_and_holes(tmp_path, n_channels, rate_hz, suffix):
    channels, samples = noise(n_channels, rate_hz)
    samples[2:, 10] = np.nan
    notes = tuple(Annotation(0.001 * number, 0, "note " * 80) for number in range(20))

    def fetch(picks, start, stop):
        return samples[list(picks), start:stop]

    recording = Recording("test", rate_hz, samples.shape[1], channels, fetch, annotations=notes)
    write_signals(recording, Subject(), tmp_path / f"a.{suffix}", lambda *_: None, bdf=suffix == "bdf")
    assert_whole(tmp_path / f"a.{suffix}", samples, rate_hz)


def test_the_clipped_channels_are_known_by_name(tmp_path):
    appender = BdfAppender(tmp_path / "a.bdf", bdf_header([Channel("O1"), Channel("O2"), Channel("X")], 256, None))
    appender.append(np.array([[np.nan], [1.0], [1e9]]))
    appender.close()
    assert appender.clipped_labels == ["X"]


def test_a_rate_that_no_short_record_can_state_keeps_its_long_record():
    header = bdf_header(noise(128, 2045)[0], 2045, None)
    assert header.signals[0].per_record / header.record_s == 2045
