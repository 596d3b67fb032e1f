"""What the watch for discharges finds, what it flags wrongly, and what it costs.

Part of the validation section; alone, it is `python3 run.py benchmark discharges`.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import at_least, at_most, median_s, table, targets
from photic.app import open_session
from photic.app.analysis.watching import Watcher, scan
from photic.app.live.devices import SourceChoice
from photic.app.live.guards.watch import Watch
from photic.app.words import few_channels
from photic.drivers.channels import OCCIPITAL
from photic.protocols.loader import load
from tests.support.discharges import (
    POSTERIOR,
    SITES,
    Eeg,
    absence,
    delay_s,
    made_up,
    patient,
    people,
    references,
    simulated,
    trials,
)
from tests.support.environment import DATA
from tests.support.sessions import short, simulate

_Maker = Callable[[float, np.random.Generator], np.ndarray]  # (rate in Hz, random) -> (19, n) in µV
_Row = tuple[str, ...]
_LEAD_S, _LONGEST_S = 20.0, 3.0
_MADE_UP: dict[str, _Maker] = {
    "Made up: polyspike-wave, 3 s": partial(made_up, rhythms_hz=(2.7, 3.3), spikes=(2, 4)),
    "Made up: irregular, 3 to 5 Hz, 1 s": partial(made_up, duration_s=1, rhythms_hz=(3, 5), spikes=(1, 2)),
    "Made up: posterior, 3 s": partial(made_up, rhythms_hz=(3, 3.5), field=POSTERIOR),
    "Made up: 0.5 s": partial(made_up, duration_s=0.5),
}
_ALONE, _TWO_MORE, _BOARD, _ALL = "O1 and O2", "With F3, F4", "With " + ", ".join(few_channels.ADDED), "All 19"
_LAYOUTS = {
    _ALONE: OCCIPITAL,
    "With Fz": (*OCCIPITAL, "Fz"),
    _TWO_MORE: (*OCCIPITAL, *few_channels.ADDED[:2]),
    _BOARD: (*OCCIPITAL, *few_channels.ADDED),
    "With P3, P4, Pz, P7, P8": (*OCCIPITAL, "P3", "P4", "Pz", "P7", "P8"),
    _ALL: SITES,
}
_HAS_DISCHARGES = "v107"  # of rest-children, by the look of them
_HEADSET_FLAGS = 10  # a third fewer than the 16 of a watch that knows nothing of the reference
_LED_SETS = {
    "led-gtec": ("*.EDF", {"channels": "O1=7,Oz=8,O2=9", "unit": "uV"}),
    "led-exo": ("*.fif", {"channels": "O1=O1,Oz=Oz,O2=O2", "unit": "mV"}),
    "led-slow": ("*.edf", {}),
}


def run(folder: Path) -> None:
    with ProcessPoolExecutor(1) as pool:  # the trains, beside the rest; it ends before anything is timed
        trains, photosensitive = pool.submit(_trains), pool.submit(_photosensitive)
        capped = [eeg for eeg in (*people("rest-clinic"), *people("rest-children")) if eeg.name != _HAS_DISCHARGES]
        rows = [*_the_patient(capped), *_added(capped[1::2]), *_without_a_lamp()]
        table(("Trains of", "Trains", "Flags"), trains.result())
    targets(
        [
            *rows,
            at_most("Flags around trains", sum(flags for *_, flags in trains.result()), 0, "flags"),
            *photosensitive.result(),
            at_most("Live, 32 channels at 1,000 Hz", _live_percent(folder), 5, "% of a core"),
            at_most("Detector on 3 channels, 3 min", _offline_ms(3, 180), 10, "ms"),
            at_most("Detector on 19 channels, 6 min", _offline_ms(19, 360), 200, "ms"),
            at_most("Reading and scanning `clinic`, 21 channels", _scan_s_an_hour(), 2, "s an hour"),
        ]
    )


def _the_patient(capped: Sequence[Eeg]) -> list[_Row]:
    """His discharges under three references and four shifts, and what each choice of electrodes flags in others."""
    whole, discharges = patient()
    cases = [
        (eeg, lead_s, duration_s < 2)
        for referred in references(whole)
        for onset_s, duration_s in discharges
        for eeg, lead_s in trials(referred, onset_s, duration_s)
    ]
    is_burst = np.array([is_short for *_, is_short in cases])
    bursts_s, absences_s, false = {}, {}, {}
    for name, sites in _LAYOUTS.items():
        delays_s = np.array([delay_s(eeg.only(sites).found(), lead_s) for eeg, lead_s, _ in cases])
        bursts_s[name], absences_s[name] = delays_s[is_burst], delays_s[~is_burst]
        false[name] = sum(len(person.only(sites).found()) for person in capped)
    table(
        ("Electrodes", "Short bursts", "Absences", f"False flags in {_hours(capped):.1f} hours"),
        ([name, _share_and_delay(bursts_s[name]), _share_and_delay(absences_s[name]), false[name]] for name in false),
    )
    missed = {name: (np.isnan(bursts_s[name]).sum(), np.isnan(absences_s[name]).sum()) for name in _LAYOUTS}
    stated = {_ALONE: (few_channels.MISSED_BURSTS, few_channels.MISSED_ABSENCES), _TWO_MORE: (0, 0), _BOARD: (0, 0)}
    found = whole.found()
    is_on = np.array([[flag.onset_s < at_s + s and at_s < flag.end_s for at_s, s in discharges] for flag in found])
    return [
        at_least("The patient's absences flagged", 100 * np.isfinite(absences_s[_ALL]).mean(), 100, "%"),
        at_least("His short bursts flagged", 100 * np.isfinite(bursts_s[_ALL]).mean(), 90, "%"),
        at_most("Median delay, absences", float(np.nanmedian(absences_s[_ALL])), 1, "s"),
        at_most("Median delay, short bursts", float(np.nanmedian(bursts_s[_ALL])), 1.2, "s"),
        at_least("His whole recording: discharges flagged", is_on.any(axis=0).sum(), len(discharges), "flags"),
        at_most("Other flags in it, with sleep and ten trains", (~is_on.any(axis=1)).sum(), 0, "flags"),
        at_most("False flags with a cap", false[_ALL] / _hours(capped), 0.5, "an hour"),
        at_most("The caution on few channels is wrong for", sum(missed[k] != stated[k] for k in stated), 0, "rows"),
    ]


def _added(capped: Sequence[Eeg]) -> list[_Row]:
    sizes = {"Real, full size": 1.0, "Real, half size": 0.5, "Real, four times the size": 4.0}
    kinds = {name: [partial(_real, hz, size) for hz in (2.5, 4.5)] for name, size in sizes.items()}
    kinds |= {name: [maker] for name, maker in _MADE_UP.items()}
    layouts = (_ALL, _BOARD, _ALONE)
    groups = [[person.only(_LAYOUTS[name]) for person in capped] for name in layouts]
    delays_s = {name: [_delays_s(group, makers) for group in groups] for name, makers in kinds.items()}
    table(("Added discharge", *layouts), ([name, *map(_share_and_delay, found)] for name, found in delays_s.items()))
    of_real_s = np.concatenate([delays_s[name][0] for name in sizes])
    return [
        at_least("Added real discharge flagged", 100 * np.isfinite(of_real_s).mean(), 90, "%"),
        at_most("Its median delay", float(np.nanmedian(of_real_s)), 1, "s"),
    ]


def _without_a_lamp() -> list[_Row]:
    folders = ("rest-clinic", "rest-children", "rest-headset", "intensive-care")
    flags = {
        name: [[f"{eeg.name} at {f.onset_s:.0f} s" for f in eeg.found()] for eeg in people(name)] for name in folders
    }
    rows = []
    for name, each in flags.items():
        halves = [sum(map(len, each[first::2])) for first in (0, 1)]
        where = ", ".join(flag for of_one in each for flag in of_one)
        rows.append([name, len(each), f"{_hours(people(name)):.2f}", *halves, where])
    table(("No lamp", "Recordings", "Hours", "Flags, odd-numbered", "Even-numbered", "Where"), rows)
    return [at_most("False flags with a headset", sum(map(len, flags["rest-headset"])), _HEADSET_FLAGS, "flags")]


def _real(rhythm_hz: float, size: float, rate_hz: float, _: np.random.Generator) -> np.ndarray:
    return size * absence(rate_hz, rhythm_hz)[:, : round(_LONGEST_S * rate_hz)]


def _delays_s(group: Sequence[Eeg], makers: Sequence[_Maker]) -> np.ndarray:
    """(people, makers), NaN for a miss. Each discharge is added at a random time."""
    random, delays_s = np.random.default_rng(13), np.full((len(group), len(makers)), np.nan)
    for row, column in np.ndindex(delays_s.shape):
        person = group[row]
        at_s = random.uniform(_LEAD_S, person.duration_s - _LONGEST_S - 2)
        stretch = person.cut(at_s - _LEAD_S, at_s + _LONGEST_S + 0.5)
        found = stretch.plus(makers[column](person.rate_hz, random), _LEAD_S).found()
        delays_s[row, column] = delay_s(found, _LEAD_S)
    return delays_s


def _share_and_delay(delays_s: np.ndarray) -> str:
    hits_s = delays_s[np.isfinite(delays_s)]
    return f"{hits_s.size} of {delays_s.size}" + (f", {np.median(hits_s):.2f} s" if hits_s.size else "")


def _hours(group: Sequence[Eeg]) -> float:
    return sum(person.duration_s for person in group) / 3600


def _led_trains(name: str) -> tuple[str, int, int]:
    (pattern, options), n_trains, n_flags = _LED_SETS[name], 0, 0
    for path in sorted((DATA / name).glob(pattern)):
        (events,) = [*path.parent.glob(f"{path.stem.removesuffix('_raw')}_events.tsv"), *path.parent.glob("events.tsv")]
        study = open_session(path, events=events, **options).study
        n_trains += len(study.blocks)
        n_flags += len(scan(study.recording, study.sites, study.blocks))
    return name, n_trains, n_flags


def _trains() -> list[tuple[str, int, int]]:
    return [*map(_led_trains, _LED_SETS), *_simulated_trains()]


def _simulated_trains() -> Iterator[tuple[str, int, int]]:
    def counted(preset: str, rates_hz: Sequence[float], **timing: float) -> tuple[int, int]:
        eegs = [simulated(preset, rates_hz, n, seed=n, **timing)[0] for n in (3, 8, 16, 19)]
        return len(eegs) * len(rates_hz), sum(len(eeg.found()) for eeg in eegs)

    for name in ("theta", "driving", "screening"):
        steps = load(name).steps
        rates_hz = [hz for step in steps for hz in step.frequencies_hz]
        pause_s = steps[0].baseline_s + steps[0].relaxation_s
        yield f"sim:theta, `{name}`", *counted("theta", rates_hz, train_s=steps[0].train_s, pause_s=pause_s)
    for preset in ("theta", "typical", "alpha"):
        yield f"sim:{preset}, 1 to 60 Hz", *counted(preset, (1, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 60))


def _photosensitive() -> list[_Row]:
    errors_s, n_surplus = [], 0
    for seed in range(25):
        eeg, paroxysms = simulated("photosensitive", (14, 16, 18, 20), seed=seed)
        found = eeg.found()
        n_surplus += abs(len(found) - len(paroxysms))
        errors_s += [
            (flag.detected_s - truth.onset_s, flag.onset_s - truth.onset_s, flag.end_s - truth.end_s)
            for flag, truth in zip(found, paroxysms, strict=False)
        ]
    longest_s, onset_s, end_s = np.abs(errors_s).max(axis=0)
    return [
        at_most(f"sim:photosensitive, longest delay of {len(errors_s)}", longest_s, 1, "s"),
        at_most("Its largest error of onset", onset_s, 0.3, "s"),
        at_most("Its largest error of end", end_s, 0.3, "s"),
        at_most("Its flags too many or too few", n_surplus, 0, "flags"),
    ]


def _live_percent(folder: Path) -> float:
    """In a session, with the reading back of what was recorded."""
    spent_s, look = [], Watch.look

    def timed(watch: Watch) -> None:
        start_s = time.thread_time()
        look(watch)
        spent_s.append(time.thread_time() - start_s)

    source = SourceChoice("sim:photosensitive,channels=32", rate_hz=1000)
    with patch.object(Watch, "look", timed):
        engine = simulate(short([18, 4], 7, 10, 3), folder / "watched", source)
        engine.run()
    return 100 * sum(spent_s) * engine.recorder.rate_hz / engine.recorder.n_samples


def _scan_s_an_hour() -> float:
    study = open_session(DATA / "clinic" / "absence.edf").study
    flashes_s = [flash_s for block in study.blocks for flash_s in block.flashes_s]
    spent_s = median_s(lambda: Watcher(study.recording, study.sites).advance(study.recording, flashes_s), 3, warm=False)
    return spent_s * 3600 / study.recording.duration_s


def _offline_ms(n_channels: int, duration_s: int) -> float:
    noise = np.random.default_rng(0).normal(0, 20, (n_channels, 256 * duration_s))
    return 1000 * median_s(Eeg(noise, 256, SITES[:n_channels]).found, 9)
