"""How well the locked curve times a response, when the papers' times mean something, and the k_drive interval."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.measuring import median_s, table
from photic.app import open_session
from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.curves import BlockCurves
from photic.app.analysis.blocks.excerpt import BlockExcerpt
from photic.app.analysis.blocks.locked import LockedCurve, locked_curve, running_locked_curve
from photic.app.analysis.blocks.timing import MIN_DOMINANCE, dominance, with_timing
from photic.app.analysis.results import Locked
from photic.app.analysis.study import Block, Study
from photic.app.analysis.summary import summarize
from photic.app.analysis.views.rate_view import mean_curve, rate_trains
from photic.drivers.channels import OCCIPITAL, match_sites
from photic.drivers.files.formats.edf import read_edf
from photic.dsp import cwt
from tests.support import signals
from tests.support.environment import DATA, NO_DATA
from tests.support.resting import resting_studies

RATES_HZ = tuple(range(4, 21, 2))
_FOLDERS = ("rest", "rest-children")
_TRAIN_S = 10.0
_Wave = Callable[[np.ndarray], np.ndarray]  # µV at seconds from the first flash


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    with ProcessPoolExecutor() as pool:
        _led_table()
        for name in _FOLDERS:
            _added_table(name, list(pool.map(_added, [name] * len(RATES_HZ), RATES_HZ)))
        _added_table("rest, mean of three", list(pool.map(_added_thrice, RATES_HZ)))
        _sham_table({name: list(pool.map(_shams, [name] * len(RATES_HZ), RATES_HZ)) for name in _FOLDERS})
        _dominance_table([trial for trials in pool.map(_shaped, RATES_HZ) for trial in trials])
        adults, children = (list(pool.map(_k_drive, [name] * len(RATES_HZ), RATES_HZ)) for name in _FOLDERS)
        table(
            (
                "5 µV added at",
                "k_drive interval covers, rest",
                "Upper end over lower",
                "rest-children",
                "Upper over lower",
            ),
            ([f"{hz} Hz", *adult, *child] for hz, adult, child in zip(RATES_HZ, adults, children, strict=True)),
        )
    _speed_table()


@cache
def _people(name: str) -> list[Study]:
    if name == "rest":
        return resting_studies()
    studies = []
    for path in sorted((DATA / name).glob("*.edf")):
        recording = read_edf(path)
        sites = {site: pick for site, pick in match_sites(recording.channels, {}).items() if site in OCCIPITAL}
        samples = recording.read(list(sites.values()), 0, recording.n_samples)
        studies.append(signals.study(samples, (), recording.rate_hz, tuple(sites)))
    return studies


def _trials(name: str, rate_hz: float, each: int, baseline_s: float = 10) -> Iterator[tuple[Study, Block]]:
    """For each person, blocks at places drawn at random."""
    draw = np.random.default_rng(round(rate_hz))
    for study in _people(name):
        for onset_s in draw.uniform(baseline_s + 1, study.recording.duration_s - _TRAIN_S - 6, each).tolist():
            block = signals.block(rate_hz, onset_s, _TRAIN_S, baseline_s, 5)
            yield replace(study, blocks=(block,)), block


def _with_wave(study: Study, block: Block, wave: _Wave, *, alone: bool = False) -> Study:
    recording = study.recording

    def fetch(picks: list[int], start: int, stop: int) -> np.ndarray:
        added = wave(np.arange(start, stop) / recording.rate_hz - block.onset_s)
        return recording.fetch(picks, start, stop) * (0.02 if alone else 1) + added

    return replace(study, recording=replace(recording, fetch=fetch))


def _excerpt(study: Study, block: Block) -> BlockExcerpt:
    return BlockExcerpt(study, block, [study.sites[study.main_sites[0]]])


def _share(hits: list[bool]) -> str:
    return f"{np.mean(hits):.0%}" if hits else "none"


def _led_table() -> None:
    rows = []
    for subject in (1, 2):
        stem = DATA / "led-gtec" / f"subject{subject}"
        study = open_session(f"{stem}.EDF", channels="O1=7,Oz=8,O2=9", unit="uV", events=f"{stem}_events.tsv").study
        blocks = [analyze_block(study, number + 1) for number in range(len(study.blocks))]
        row = [f"Subject {subject}", sum(bool(block.driven) for block in blocks)]
        for field in ("onset_s", "offset_s", "hold"):
            values = [value for block in blocks if (value := getattr(block.locked, field)) is not None]
            low, middle, high = np.quantile(values or [np.nan], [0.25, 0.5, 0.75])
            row.append(f"{middle:.2f} ({low:.2f} to {high:.2f}) in {len(values)}")
        rows.append([*row, sum(block.channels["Oz"].timing_meaningful for block in blocks)])
    table(("led-gtec, median (middle half)", "Driven", "Onset, s", "Offset, s", "Hold", "Meaningful at Oz"), rows)


@dataclass(frozen=True, kw_only=True)
class _Truth:
    onset_s: float = 0.0
    offset_s: float = 0.0
    hold: float = 1.0


_LATE, _LINGERING, _FADING = _Truth(onset_s=2.0), _Truth(offset_s=1.5), _Truth(hold=0.5)
_Timed = list[tuple[_Truth, Locked]]


def _response(rate_hz: float, truth: _Truth, phases: np.ndarray) -> _Wave:
    def wave(times_s: np.ndarray) -> np.ndarray:
        turns = 2 * np.pi * rate_hz * times_s
        size = np.interp(times_s, [_TRAIN_S / 3, 2 * _TRAIN_S / 3], [1, truth.hold])
        size *= (times_s >= truth.onset_s) & (times_s < _TRAIN_S + truth.offset_s)
        return size * (6 * np.sin(turns + phases[0]) + 4 * np.sin(2 * turns + phases[1]))

    return wave


def _added(name: str, rate_hz: float) -> _Timed:
    draw, timed = np.random.default_rng(0), []
    for index, (study, block) in enumerate(_trials(name, rate_hz, 5)):
        truth = (_LATE, _LINGERING, _LATE, _LINGERING, _FADING)[index % 5]
        wave = _response(rate_hz, truth, draw.uniform(0, 2 * np.pi, 2))
        timed.append((truth, analyze_block(_with_wave(study, block, wave), 1, brief=True).locked))
    return timed


def _added_thrice(rate_hz: float) -> _Timed:
    """Each person's three trains follow each other, so that they share no background."""
    draw, timed = np.random.default_rng(0), []
    for index, study in enumerate(_people("rest")):
        truth = (_LATE, _LINGERING, _LATE, _LINGERING, _FADING)[(index + round(rate_hz)) % 5]
        blocks = tuple(signals.block(rate_hz, 5 + 17 * n, _TRAIN_S, 3, 4) for n in range(3))
        study, wave = replace(study, blocks=blocks), _response(rate_hz, truth, draw.uniform(0, 2 * np.pi, 2))
        for block in blocks:
            study = _with_wave(study, block, wave)
        (trains,) = rate_trains(summarize(study, [analyze_block(study, number) for number in (1, 2, 3)]))
        if (mean := mean_curve(study, trains)) and mean.timing:
            timed.append((truth, mean.timing))
    return timed


def _added_table(name: str, by_rate: list[_Timed]) -> None:
    def within(timed: _Timed, shape: _Truth, field: str) -> str:
        values = [getattr(locked, field) for truth, locked in timed if truth == shape]
        return _share([value is not None and abs(value - getattr(shape, field)) <= 0.5 for value in values])

    def covers(timed: _Timed, field: str, interval: str) -> str:
        pairs = [(getattr(truth, field), getattr(locked, interval)) for truth, locked in timed]
        return _share([ends[0] <= value <= ends[1] for value, ends in pairs if ends])

    groups = {f"{hz} Hz": timed for hz, timed in zip(RATES_HZ, by_rate, strict=True)}
    groups["All"] = [trial for timed in by_rate for trial in timed]
    head = ("Trains", "Onset given", "Late onset within 0.5 s", "Lingering offset within 0.5 s")
    table(
        (f"6 + 4 µV on {name}", *head, "Onset covered", "Offset covered", "Hold covered"),
        (
            [
                label,
                len(timed),
                _share([locked.onset_s is not None for _, locked in timed]),
                within(timed, _LATE, "onset_s"),
                within(timed, _LINGERING, "offset_s"),
                covers(timed, "onset_s", "onset_interval_s"),
                covers(timed, "offset_s", "offset_interval_s"),
                covers(timed, "hold", "hold_interval"),
            ]
            for label, timed in groups.items()
        ),
    )


@dataclass(frozen=True, kw_only=True)
class _Sham:
    kind: str
    inside_uv: float
    outside_uv: float
    above_noise: float  # the share of the train


def _shams(name: str, rate_hz: float) -> list[_Sham]:
    shams = []
    for study, block in _trials(name, rate_hz, 2):
        so_far = signals.block(rate_hz, block.onset_s, 5)
        for kind, shown, curve in (
            ("finished", block, locked_curve(study, 1, analyze_block(study, 1, brief=True))),
            ("running, 5 s in", so_far, running_locked_curve(study.recording, study.sites, so_far, so_far.end_s)),
        ):
            if isinstance(curve, LockedCurve):
                lit = (curve.times_s >= shown.onset_s) & (curve.times_s < shown.end_s)
                inside_uv, outside_uv = np.nanmean(curve.values[lit]), np.nanmean(curve.values[~lit])
                above = np.mean((curve.values > curve.noise)[lit])
                shams.append(_Sham(kind=kind, inside_uv=inside_uv, outside_uv=outside_uv, above_noise=above))
    return shams


def _sham_table(by_folder: dict[str, list[list[_Sham]]]) -> None:
    rows = []
    for name, by_rate in by_folder.items():
        for kind in ("finished", "running, 5 s in"):
            shams = [sham for shams in by_rate for sham in shams if sham.kind == kind]
            rises_uv = [sham.inside_uv - sham.outside_uv for sham in shams]
            rise = f"{np.mean(rises_uv):.2f} ± {np.std(rises_uv) / np.sqrt(len(shams)):.2f} µV"
            above = f"{np.mean([sham.above_noise for sham in shams]):.1%}"
            rows.append([f"{name}, {kind}", len(shams), rise, _share([uv > 0 for uv in rises_uv]), above])
    table(("Sham trains", "Trains", "Train less outside", "Higher in the train", "Time above the noise level"), rows)


@dataclass(frozen=True, kw_only=True)
class _Shaped:
    dominance: float
    delay_right: bool
    rise_right: bool
    hold_right: bool


def _shaped(rate_hz: float) -> list[_Shaped]:
    """A response that peaks after 3 s and falls to half, judged against the same on a fiftieth of the background."""

    def wave(size_uv: float) -> _Wave:
        knots_s, sizes = [0, 3, _TRAIN_S, _TRAIN_S + 1], [0, size_uv, size_uv / 2, 0]
        return lambda times_s: np.interp(times_s, knots_s, sizes) * np.sin(2 * np.pi * rate_hz * times_s)

    draw, trials, truth = np.random.default_rng(1), [], None
    for study, block in _trials("rest", rate_hz, 6):
        if truth is None:
            clean = _with_wave(study, block, wave(50), alone=True)
            truth = BlockCurves(clean, _excerpt(clean, block)).coefficients(0)
        excerpt = _excerpt(_with_wave(study, block, wave(3 * 25 ** draw.random())), block)
        found = BlockCurves(study, excerpt).coefficients(0)
        if isinstance(found["peak_hz"], float):
            delay, rise, hold = (
                isinstance(found[field], float) and abs(found[field] - truth[field]) <= limit
                for field, limit in (("t_delay_s", 0.5), ("t_rise_s", 1.5), ("k_hold", 0.2))
            )
            trials.append(_Shaped(dominance=dominance(excerpt, 0), delay_right=delay, rise_right=rise, hold_right=hold))
    return trials


def _dominance_table(trials: list[_Shaped]) -> None:
    rows = []
    for low, high in pairwise((0, 1, 2, 5, 10, 20, 50, np.inf)):
        group = [trial for trial in trials if low <= trial.dominance < high]
        fields = ("delay_right", "rise_right", "hold_right")
        shares = [_share([getattr(trial, field) for trial in group]) for field in fields]
        rows.append([f"{low:g} to {high:g}", len(group), *shares, "yes" if low >= MIN_DOMINANCE else "no"])
    head = ("t_delay within 0.5 s", "t_rise within 1.5 s", "k_hold within 0.2")
    table(("Dominance", "Trains", *head, "Meaningful"), rows)


def _k_drive(name: str, rate_hz: float) -> list[object]:
    """The truth is the person's energy over the whole recording with the tone, over that without it."""

    def tone(train_s: float) -> _Wave:
        return lambda times_s: 5 * np.sin(2 * np.pi * rate_hz * times_s) * ((times_s >= 0) & (times_s < train_s))

    covered, widths, freqs_hz = [], [], rate_hz + np.linspace(-0.5, 0.5, 21)
    for study in _people(name):
        duration_s = study.recording.duration_s
        whole = signals.block(rate_hz, 0, duration_s, 0, 0)
        lit, dark = (
            np.mean(np.abs(cwt(excerpt.eeg, excerpt.rate_hz, freqs_hz, step=4)[0]) ** 2, axis=1).max()
            for excerpt in (_excerpt(_with_wave(study, whole, tone(duration_s)), whole), _excerpt(study, whole))
        )
        for onset_s in np.arange(20, duration_s - 9, 29).tolist():
            block = signals.block(rate_hz, onset_s, 9, 20, 0)
            excerpt = _excerpt(_with_wave(study, block, tone(9)), block)
            if isinstance(interval := BlockCurves(study, excerpt).coefficients(0)["k_drive_interval"], tuple):
                covered.append(interval[0] <= lit / dark <= interval[1])
                widths.append(interval[1] / interval[0])
    return [f"{_share(covered)} of {len(covered)}", f"{np.median(widths):.1f}"]


def _speed_table() -> None:
    block, rows = signals.block(10, 12, 10), []
    for labels in (signals.SITES, (*signals.SITES, "P3", "P4", "Pz", "T5", "T6")):
        eeg = signals.noise(30, 1000, len(labels)) + 5 * signals.tone(30, 10, 12, 22, 1000)
        study = signals.study(eeg, [block], 1000, labels)
        result, excerpt = analyze_block(study, 1), BlockExcerpt(study, block, range(len(labels)))
        works = (
            lambda study=study: running_locked_curve(study.recording, study.sites, block, 24),
            lambda given=(result, study, excerpt, labels): with_timing(*given),
        )
        rows.append([f"{len(labels)} channels", *(f"{1000 * median_s(work, 21):.1f} ms" for work in works)])
    table(("10 s of baseline and of train at 1,000 Hz", "Running curve", "Timing a block"), rows)
