"""How well the driving test and the k_drive interval, and the watch for discharges, do on real EEG."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks import discharges
from benchmarks.measuring import table
from photic.app import open_session
from photic.app.analysis.curves import BlockCurves
from photic.app.analysis.excerpt import BlockExcerpt
from photic.app.analysis.response import BlockResponse
from photic.app.analysis.study import Study
from photic.dsp import cwt
from tests.support import signals
from tests.support.environment import DATA, NO_DATA
from tests.support.resting import resting_studies, sham_blocks

RATES_HZ = tuple(range(4, 21, 2))
_SIZES_UV = (0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 14, 20, 28)


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    with ProcessPoolExecutor() as pool:
        shams = dict(zip(RATES_HZ, pool.map(_sham_scores, RATES_HZ), strict=True))
        rest = np.concatenate(list(shams.values()))
        sets = {"rest": rest, **{name: np.array([_scores(*train) for train in _led(name)]) for name in ("gtec", "exo")}}
        threshold = np.quantile(rest[:, 3], 0.99)
        rules = {
            "k_drive > 1": lambda scores: scores[:, 1] > 1,
            "k_drive > 1 and reproduced": lambda scores: (scores[:, 1] > 1) & (scores[:, 2] > 0),
            "Canonical correlation, threshold set on the rest data": lambda scores: scores[:, 3] > threshold,
            "Photic's test, p < 0.01": lambda scores: scores[:, 0] < 0.01,
        }
        heads = [
            f"{name} ({len(scores)})"
            for name, scores in zip(("Rest", "led-gtec", "led-exo"), sets.values(), strict=True)
        ]
        table(
            ("Blocks called driven", *heads),
            ([name, *(f"{rule(s).mean():.1%}" for s in sets.values())] for name, rule in rules.items()),
        )
        table(
            ("Sham 9 s trains at", "Blocks", "p < 0.01", "p < 0.05", "p < 0.5", "KS distance"),
            (_uniformity(f"{hz} Hz", s[:, 0]) for hz, s in shams.items()),
        )
        rates_hz = (1, 2, 3, 10, 25, 30, 40, 48, 50, 60)
        rows = pool.map(_false_shares, [rates_hz] * 4, (3, 5, 20, 60))
        table(("Sham trains called driven", *(f"{hz} Hz" for hz in rates_hz)), rows)
        table(
            ("Sham 9 s trains, 4 to 20 Hz", "Blocks", "p < 0.01", "p < 0.05", "p < 0.5", "KS distance"),
            pool.map(_with_channels, (1, 3, 8)),
        )
        table(
            ("Tone added at", "Found 9 times in 10 from", "Amplitude recovered at 5 µV", "k_drive interval covers"),
            pool.map(_recovery, RATES_HZ),
        )
    discharges.run(folder)


def _response(study: Study, block: object) -> tuple[BlockExcerpt, BlockResponse]:
    sites = study.tested_sites
    excerpt = BlockExcerpt(study, block, [study.sites[site] for site in sites])
    return excerpt, BlockResponse(excerpt, sites, sites)


def _scores(study: Study, block: object) -> tuple[float, ...]:
    """Our p-value; the papers' k_drive and reproduced at one channel; the canonical correlation."""
    excerpt, response = _response(study, block)
    found = BlockCurves(study, excerpt).coefficients(min(1, len(excerpt.raw) - 1))
    eeg = excerpt.eeg[:, excerpt.between(block.onset_s, block.end_s)].T
    phases = 2 * np.pi * block.frequency_hz * np.arange(len(eeg))[:, None] / excerpt.rate_hz * [1, 2, 3]
    bases = [np.linalg.qr(part - part.mean(axis=0))[0] for part in (eeg, np.hstack([np.sin(phases), np.cos(phases)]))]
    # Scaled by the length, so that one threshold serves trains of 5 to 9 s.
    correlation = np.linalg.norm(bases[0].T @ bases[1], 2) * np.sqrt(block.duration_s)
    k_drive = found["k_drive"] if isinstance(found["k_drive"], float) else np.nan
    return response.test.p_value or np.nan, k_drive, found["reproduced"] is True, correlation


def _led(name: str) -> Iterator[tuple[Study, object]]:
    for events in sorted((DATA / f"led-{name}").glob("*_events.tsv")):
        stem = str(events).removesuffix("_events.tsv")
        if name == "gtec":
            study = open_session(f"{stem}.EDF", channels="O1=7,Oz=8,O2=9", unit="uV", events=events).study
        else:
            study = open_session(f"{stem}_raw.fif", channels="O1=O1,Oz=Oz,O2=O2", unit="mV", events=events).study
        yield from ((study, block) for block in study.blocks)


_resting = cache(resting_studies)


def _sham_scores(rate_hz: float) -> np.ndarray:
    return np.array([_scores(study, block) for study in _resting() for block in sham_blocks(study, rate_hz, 9)])


def _p_values(studies: list[Study], rate_hz: float, train_s: float) -> np.ndarray:
    tests = (_response(study, block)[1].test for study in studies for block in sham_blocks(study, rate_hz, train_s))
    return np.array([test.p_value or np.nan for test in tests])


def _uniformity(name: str, p_values: np.ndarray) -> list[object]:
    known = p_values[np.isfinite(p_values)]
    shares = [f"{np.mean(known < level):.1%}" for level in (0.01, 0.05, 0.5)]
    return [name, len(known), *shares, f"{stats.kstest(known, 'uniform').statistic:.3f}"]


def _false_shares(rates_hz: tuple[float, ...], train_s: float) -> list[str]:
    found = [_p_values(_resting(), rate_hz, train_s) for rate_hz in rates_hz]
    cells = [
        f"{np.sum(p < 0.01)} of {np.isfinite(p).sum()}" if np.isfinite(p).any() else "not assessable" for p in found
    ]
    return [f"{train_s} s", *cells]


def _with_channels(count: int) -> list[object]:
    studies = [
        replace(study, sites={site: study.sites[site] for site in study.tested_sites[:count]})
        for study in resting_studies(all_sites=True)
        if len(study.tested_sites) >= count
    ]
    p_values = np.concatenate(
        [_p_values(studies, rate_hz, 9) for rate_hz in np.arange(4, 20.1, 2 if count == 1 else 0.4)]
    )
    return _uniformity(f"{count} channels, {len(studies)} recordings", p_values)


def _with_tone(study: Study, block: object, size_uv: float) -> Study:
    recording = study.recording

    def fetch(picks: list[int], start: int, stop: int) -> np.ndarray:
        times_s = np.arange(start, stop) / recording.rate_hz - block.onset_s
        tone = np.sin(2 * np.pi * block.frequency_hz * times_s) * ((times_s >= 0) & (times_s < block.duration_s))
        return recording.fetch(picks, start, stop) + size_uv * tone

    return replace(study, recording=replace(recording, fetch=fetch))


def _recovery(rate_hz: float) -> list[str]:
    trials = [(study, block) for study in _resting() for block in sham_blocks(study, rate_hz, 9, 20)]
    smallest_uv = next(
        size_uv
        for size_uv in _SIZES_UV
        if np.mean([bool(_response(_with_tone(study, block, size_uv), block)[1].driven) for study, block in trials])
        >= 0.9
    )
    amplitudes_uv, covered = [], []
    for study in _resting():
        # The truth: this person's energy over the whole recording, with the tone's added.
        whole = signals.block(rate_hz, 0, study.recording.duration_s, 0, 0)
        freqs_hz = rate_hz + np.linspace(-0.5, 0.5, 21)
        windows = [_response(_with_tone(study, whole, size_uv), whole)[0] for size_uv in (5, 0)]
        lit, dark = (
            np.mean(np.abs(cwt(excerpt.eeg[:1], 256, freqs_hz, step=4)[0]) ** 2, axis=1).max() for excerpt in windows
        )
        for block in sham_blocks(study, rate_hz, 9, 20):
            excerpt, response = _response(_with_tone(study, block, 5), block)
            amplitudes_uv.append(response.harmonics(0)[0].amplitude_uv or np.nan)
            if isinstance(interval := BlockCurves(study, excerpt).coefficients(0)["k_drive_interval"], tuple):
                covered.append(interval[0] <= lit / dark <= interval[1])
    recovered = f"{np.nanmean(amplitudes_uv):.2f} ± {np.nanstd(amplitudes_uv):.2f} µV"
    return [f"{rate_hz} Hz", f"{smallest_uv:g} µV", recovered, f"{np.mean(covered):.0%} of {len(covered)}"]
