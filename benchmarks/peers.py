"""Photic and each peer on the same input, in one run, with a check that the answers agree."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import mne
import numpy as np
import pycwt
import pywt
import ssqueezepy

from benchmarks.measuring import median_s, table
from photic.app.live.display.running_transform import STEP
from photic.dsp import StreamingCwt, coherence, cwt, recurrence
from tests.support import peers, signals

RATE_HZ = 256
FREQS_HZ = np.arange(1, 30.1, 0.25)
Row = tuple[str, ...]


def run(folder: Path) -> None:
    warnings.simplefilter("ignore")
    head = ("Work", "Peer", "Peer's time", "Photic's", "Ratio", "Target", "Largest difference")
    table(head, itertools.chain(_live_update(), _scalogram(), _significance(), _recurrence()))


def _row(work: str, peer: str, theirs_s: float, ours_s: float, target: float, difference: float, limit: float) -> Row:
    if not difference <= limit:
        raise RuntimeError(f"{work}: {peer} differs from Photic by {difference:.3g}, beyond {limit:g}")
    ratio = theirs_s / ours_s
    times = (f"{1000 * seconds:,.{3 if seconds < 0.001 else 1}f} ms" for seconds in (theirs_s, ours_s))
    verdict = f"{target:g}, {'met' if ratio >= target else 'MISSED'}"
    return work, peer, *times, f"{ratio:,.1f}", verdict, f"{difference:.0e}"


def _difference(ours: np.ndarray, theirs: np.ndarray) -> float:
    """Of |W|, as a share of its peak, once each library's own scaling of each frequency is taken out."""
    ours, theirs = np.abs(ours).astype(float), np.abs(theirs).astype(float)
    gains = (ours * theirs).sum(axis=(0, 2), keepdims=True) / (theirs**2).sum(axis=(0, 2), keepdims=True)
    return float(np.abs(ours - gains * theirs).max() / ours.max())


def _mne(eeg: np.ndarray, decim: int = 1) -> np.ndarray:
    return mne.time_frequency.tfr_array_morlet(eeg[None], RATE_HZ, FREQS_HZ, 2 * np.pi, decim=decim, verbose=False)[0]


def _live_update() -> Iterator[Row]:
    eeg = signals.noise(12)
    theirs, theirs_s = _mne(eeg), median_s(partial(_mne, eeg), 15)
    for work, step in (("Live update, all 8 columns", 1), ("Live update, the 1 column that is drawn", STEP)):
        stream = StreamingCwt(RATE_HZ, FREQS_HZ, 3, step=step)
        stream.push(eeg[:, :-8])
        ours = stream.push(eeg[:, -8:])
        columns = eeg.shape[1] - 8 + np.arange(0, 8, step) - stream.delays[:, None]
        difference = _difference(ours, np.take_along_axis(theirs, columns[None], axis=2))
        yield _row(work, "MNE", theirs_s, median_s(partial(stream.push, eeg[:, :8]), 3000), 300, difference, 1e-3)


def _scalogram() -> Iterator[Row]:
    eeg, kept = signals.noise(264), slice(6 * 64, -6 * 64)
    by_octave_hz = np.geomspace(30, 1, len(FREQS_HZ))  # ssqueezepy takes no even grid; its time is the same on any
    wavelet = ssqueezepy.Wavelet(("morlet", {"mu": 2 * np.pi}))
    contenders: dict[str, tuple[Callable[[], np.ndarray], np.ndarray, float]] = {
        "ssqueezepy, every sample": (
            lambda: ssqueezepy.cwt(eeg, wavelet, RATE_HZ / by_octave_hz)[0][..., ::4],
            by_octave_hz,
            1e-3,
        ),
        "MNE": (partial(_mne, eeg, 4), FREQS_HZ, 1e-3),
        "PyWavelets, every sample": (  # it differentiates an integrated wavelet, half a sample aside
            lambda: pywt.cwt(eeg, RATE_HZ / FREQS_HZ, "cmor2.0-1.0", method="fft")[0].swapaxes(0, 1)[..., ::4],
            FREQS_HZ,
            0.05,
        ),
        **_fcwt(eeg),
    }
    for peer, (work, freqs_hz, limit) in contenders.items():
        difference = _difference(cwt(eeg, RATE_HZ, freqs_hz, step=4)[..., kept], work()[..., kept])
        theirs_s, ours_s = median_s(work, 5), median_s(partial(cwt, eeg, RATE_HZ, FREQS_HZ, step=4), 15)
        yield _row("Scalogram of 264 s", peer, theirs_s, ours_s, 4, difference, limit)


def _fcwt(eeg: np.ndarray) -> dict[str, tuple[Callable[[], np.ndarray], np.ndarray, float]]:
    try:
        import fcwt
    except ImportError as error:
        print(f"fCWT is left out: {error}")
        return {}
    morlet, freqs_hz = fcwt.Morlet(1.0), np.zeros(len(FREQS_HZ), np.float32)
    scales = fcwt.Scales(morlet, fcwt.FCWT_LINFREQS, RATE_HZ, 1, 30.25, len(FREQS_HZ))
    scales.getFrequencies(freqs_hz)

    def work() -> np.ndarray:
        out = np.zeros((len(eeg), len(freqs_hz), eeg.shape[1]), np.complex64)
        for channel, rows in zip(eeg.astype(np.float32), out, strict=True):
            fcwt.FCWT(morlet, 2, False, True).cwt(channel, scales, rows)
        return out[..., ::4]

    return {"fCWT, every sample": (work, freqs_hz.astype(float), 0.05)}


def _significance() -> Iterator[Row]:
    """pycwt sizes its surrogates by the largest scale, 6 s here; ours are as long as a 9 s train's map, 13 s."""
    x, y = signals.noise(13, n_channels=2)
    freqs_hz = 30 * 2 ** (-np.arange(60) / peers.PER_OCTAVE)
    settings = peers.pycwt_settings(freqs_hz, coherence.SMOOTHING_OCTAVES)
    found = []

    def theirs() -> None:
        lags = (pycwt.ar1(series)[0] for series in (x, y))
        with contextlib.redirect_stdout(None):
            found.append(pycwt.wct_significance(*lags, mc_count=100, progress=False, cache=False, **settings))

    def ours() -> np.ndarray:
        coherence.ar1_thresholds.cache_clear()
        return coherence.significance(x, y, RATE_HZ, freqs_hz)

    theirs_s, ours_s = median_s(theirs, 1, warm=False), median_s(ours, 9)
    difference = np.abs(ours() - found[0])[6:40].max()  # both are drawn at random
    yield _row("Coherence significance, 100 surrogates", "pycwt", theirs_s, ours_s, 50, difference, 0.05)


def _recurrence() -> Iterator[Row]:
    eeg, light = (series.astype(np.float32) for series in peers.eeg_and_light(9))
    thresholds = (recurrence.rate_threshold(eeg), recurrence.rate_threshold(light))

    def theirs() -> list[float]:
        plot = peers.pyunicorn_plot(eeg, light, thresholds)
        return [plot.recurrence_rate(), plot.laminarity(), plot.determinism(), plot.average_diaglength()]

    ours = partial(recurrence.joint_recurrence, eeg, light, thresholds)
    whole, apart = ours(0), ours(1)
    measures = [whole.joint_rate, whole.laminarity, apart.determinism, apart.mean_line_length]
    difference = np.abs(np.divide(measures, theirs()) - 1).max()
    work = "Joint recurrence, 2,304 samples"
    yield _row(work, "pyunicorn", median_s(theirs, 7), median_s(ours, 15), 3, difference, 1e-4)
