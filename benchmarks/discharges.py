"""What the watch for discharges finds, what it flags wrongly, and what it costs.

Part of the validation section; alone, it is `python -m benchmarks.discharges`.
"""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import at_least, at_most, median_s, table, targets
from photic.app import open_session
from photic.app.analysis.watching import scan
from photic.app.live.devices import SourceChoice
from photic.app.live.guards.watch import Watch
from photic.drivers.channels import OCCIPITAL
from photic.protocols.loader import load
from tests.support.discharges import POSTERIOR, SITES, Eeg, absence, made_up, people, simulated
from tests.support.environment import DATA
from tests.support.sessions import short, simulate

_Maker = Callable[[float, np.random.Generator], np.ndarray]  # (rate in Hz, random) -> (19, n) in µV
_Row = tuple[str, ...]
_LEAD_S, _LONGEST_S = 20.0, 4.0
_MADE_UP: dict[str, _Maker] = {
    "Made up: polyspike-wave, 3 s": partial(made_up, rhythms_hz=(2.7, 3.3), spikes=(2, 4)),
    "Made up: irregular, 3 to 5 Hz, 1.5 s": partial(made_up, duration_s=1.5, rhythms_hz=(3, 5), spikes=(1, 2)),
    "Made up: irregular, 3 to 5 Hz, 2 s": partial(made_up, duration_s=2, rhythms_hz=(3, 5), spikes=(1, 2)),
    "Made up: posterior, 3 s": partial(made_up, rhythms_hz=(3, 3.5), field=POSTERIOR),
    "Made up: 0.5 s": partial(made_up, duration_s=0.5),
}
_LED_SETS = {
    "led-gtec": ("*.EDF", {"channels": "O1=7,Oz=8,O2=9", "unit": "uV"}),
    "led-exo": ("*.fif", {"channels": "O1=O1,Oz=Oz,O2=O2", "unit": "mV"}),
    "led-slow": ("*.edf", {}),
}


def run(folder: Path) -> None:
    pool = ProcessPoolExecutor(1)  # the simulations, beside the real EEG
    simulated_trains, photosensitive = pool.submit(_simulated_rows), pool.submit(_photosensitive)
    whole = [person for person in people() if len(person.sites) == len(SITES)]
    occipital = [person.only(OCCIPITAL) for person in whole]
    real = {size: [partial(_real, hz, size) for hz in (2.5, 3, 3.5, 4, 5)] for size in (1.0, 0.5)}
    kinds = {"Real, full size": real[1.0], "Real, half size": real[0.5], **{k: [m] * 3 for k, m in _MADE_UP.items()}}
    delays_s = {name: _delays_s(whole, makers) for name, makers in kinds.items()}
    table(
        ("Added discharge: flagged, median delay", "19 channels", "Every other person", "The rest", "Occipital alone"),
        (
            [name, *map(_share_and_delay, (found, found[::2], found[1::2], _delays_s(occipital, kinds[name])))]
            for name, found in delays_s.items()
        ),
    )
    groups = {"19 channels": whole, "Occipital alone": [person.only(OCCIPITAL) for person in people()]}
    table(("At rest", "People", "Hours", "Flags", "An hour", "Where"), map(_at_rest, groups, groups.values()))
    trains = [*map(_led_trains, _LED_SETS), *simulated_trains.result()]
    table(("Trains of", "Trains", "Flags"), trains)
    pool.shutdown()  # before anything is timed
    of_real_s = np.concatenate([delays_s["Real, full size"], delays_s["Real, half size"]])
    targets(
        [
            at_least("Real discharge flagged", 100 * np.isfinite(of_real_s).mean(), 90, "%"),
            at_most("Its median delay", float(np.nanmedian(of_real_s)), 1, "s"),
            at_most("Flags at rest, 19 channels", sum(len(p.found()) for p in whole) / _hours(whole), 1, "an hour"),
            at_most("Flags around trains", sum(flags for *_, flags in trains), 0, "flags"),
            *photosensitive.result(),
            at_most("Live, 32 channels at 1,000 Hz", _live_percent(folder), 5, "% of a core"),
            at_most("Detector on 3 channels, 3 min", _offline_ms(3, 180), 10, "ms"),
            at_most("Detector on 19 channels, 6 min", _offline_ms(19, 360), 200, "ms"),
        ]
    )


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
        delays_s[row, column] = next((f.detected_s - _LEAD_S for f in found if f.detected_s > _LEAD_S), np.nan)
    return delays_s


def _share_and_delay(delays_s: np.ndarray) -> str:
    hits_s = delays_s[np.isfinite(delays_s)]
    return f"{hits_s.size} of {delays_s.size}" + (f", {np.median(hits_s):.2f} s" if hits_s.size else "")


def _hours(group: Sequence[Eeg]) -> float:
    return sum(person.duration_s for person in group) / 3600


def _at_rest(name: str, group: Sequence[Eeg]) -> list[object]:
    flags = [f"{person.name} at {found.onset_s:.0f} s" for person in group for found in person.found()]
    return [name, len(group), f"{_hours(group):.2f}", len(flags), f"{len(flags) / _hours(group):.1f}", ", ".join(flags)]


def _led_trains(name: str) -> tuple[str, int, int]:
    (pattern, options), n_trains, n_flags = _LED_SETS[name], 0, 0
    for path in sorted((DATA / name).glob(pattern)):
        (events,) = [*path.parent.glob(f"{path.stem.removesuffix('_raw')}_events.tsv"), *path.parent.glob("events.tsv")]
        study = open_session(path, events=events, **options).study
        n_trains += len(study.blocks)
        n_flags += len(scan(study.recording, study.sites, study.blocks))
    return name, n_trains, n_flags


def _simulated_rows() -> list[tuple[str, int, int]]:
    return list(_simulated_trains())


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
    delay_s, onset_s, end_s = np.abs(errors_s).max(axis=0)
    return [
        at_most(f"sim:photosensitive, longest delay of {len(errors_s)}", delay_s, 1, "s"),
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


def _offline_ms(n_channels: int, duration_s: int) -> float:
    noise = np.random.default_rng(0).normal(0, 20, (n_channels, 256 * duration_s))
    return 1000 * median_s(Eeg(noise, 256, SITES[:n_channels]).found, 9)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch))
