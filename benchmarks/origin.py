"""How well driving is told from the lamp's pick-up and from the eye, and how well it is timed."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.measuring import at_least, at_most, table, targets
from photic.app import open_session
from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.results import ALPHA, ProfilePoint, Results
from photic.app.analysis.study import Study
from photic.app.analysis.summary import summarize
from tests.support import locked_signals as made
from tests.support import signals
from tests.support.environment import DATA, NO_DATA
from tests.support.resting import cap_studies, led_studies

RATES_HZ = tuple(range(4, 21, 2))
_KINDS = ("pick-up",) * 4 + ("eye", "response", "response", "response", "response and pick-up")  # for each person
_SAMPLING_HZ = (256, 128, 256, 500, 256)
_LEDS = ("led-gtec", "led-exo", "led-slow")

_people = cache(lambda: cap_studies("rest-clinic"))


@dataclass(frozen=True)
class Trial:
    """One session of `driving` over a person's resting EEG."""

    kind: str
    is_held_out: bool
    n_channels: int
    setting: str
    latency_ms: float
    results: Results

    @property
    def points(self) -> tuple[ProfilePoint, ...]:
        return self.results.resonance_profile


def run(folder: Path) -> None:
    if not DATA.is_dir():
        print(f"Skipped: {NO_DATA}.")
        return
    with ProcessPoolExecutor() as pool:
        real = pool.map(_real, ("clinic", *_LEDS))
        trials = list(pool.map(trial, range(len(_people()) * len(_KINDS)), chunksize=3))
        report(trials)
        _real_table(dict(zip(("clinic", *_LEDS), real, strict=True)))


def _analysed(study: Study) -> Results:
    return summarize(study, [analyze_block(study, number + 1, brief=True) for number in range(len(study.blocks))])


def _session(study: Study, n_channels: int, rate_hz: int, random: np.random.Generator) -> Study:
    sites = list(study.sites) if n_channels > 3 else ["O1", "O2", "Pz"]
    samples = study.recording.read([study.sites[site] for site in sites], 0, round(165 * study.recording.rate_hz))
    if rate_hz != study.recording.rate_hz:  # an amplifier has some noise of its own at every frequency
        samples = resample_poly(samples, rate_hz, round(study.recording.rate_hz), axis=1)
        samples += 0.5 * random.standard_normal(samples.shape)
    blocks = [signals.block(hz, 10 + 17 * n + random.random(), 9, 6, 0) for n, hz in enumerate(RATES_HZ)]
    return signals.study(samples, blocks, rate_hz, tuple(sites), parietal=study.parietal)


def trial(number: int) -> Trial:
    """The settings are drawn from the number."""
    person, place = divmod(number, len(_KINDS))
    kind, random = _KINDS[place], np.random.default_rng(number)
    n_channels = 19 if kind == "eye" or (person // 2 + place) % 2 else 3
    rate_hz, delay_s = _SAMPLING_HZ[number % len(_SAMPLING_HZ)], float(random.choice([0, 0.04]))
    study = _session(_people()[person], n_channels, rate_hz, random)
    setting, latency_s = f"{rate_hz} Hz, delay {1000 * delay_s:g} ms", random.uniform(0.07, 0.15)
    if "response" in kind:
        shape, size_uv = (made.evoked, made.steady)[number % 2], float(random.choice([3, 3, 5, 10]))
        options = {"delay_s": delay_s, "corner": None, "size_uv": size_uv}
        study = made.with_signal(study, shape(latency_s), made.brain_field(study), **options)
        setting += f", {shape.__name__} {size_uv:g} µV"
    if "pick-up" in kind:
        name, size_uv = str(random.choice(list(made.PICKUPS))), float(random.choice([5, 10, 20, 50]))
        signs = random.choice([-1, 1], len(study.sites) if random.random() < 0.3 else 1)
        gains = dict(zip(study.sites, size_uv * signs * random.uniform(0.3, 1.3, len(study.sites)), strict=True))
        corner = float(random.choice([0.25, 0.4]))
        study = made.with_signal(study, made.PICKUPS[name], gains, delay_s=delay_s, corner=corner)
        setting += f", {name} {size_uv:g} µV, corner {corner * rate_hz:g} Hz"
    if kind == "eye":
        study = made.with_signal(study, made.retinal, -random.uniform(0.4, 1.5), delay_s=delay_s)
    return Trial(kind, person % 2 == 1, n_channels, setting, 1000 * (latency_s + delay_s), _analysed(study))


def _is_lost(point: ProfilePoint) -> bool:
    """Whether the test found a signal, and the checks of its origin took the verdict away."""
    return point.driven is None and point.p_value is not None and point.p_value < ALPHA


def _is_timed(found: Trial) -> bool:
    return found.results.latency is not None and abs(found.results.latency.ms - found.latency_ms) <= 15


def report(trials: Sequence[Trial]) -> None:
    """The targets, for each half of the recordings."""
    for is_held_out, name in ((False, "on which the thresholds were chosen"), (True, "held out")):
        half = [found for found in trials if found.is_held_out == is_held_out]
        print(f"Recordings {name}: {len(half)} sessions of {len(RATES_HZ)} rates.\n")
        targets(_targets(half))


def _targets(trials: Sequence[Trial]) -> list[tuple[str, str, str, str]]:
    def percent(kind: str, holds: Callable[[ProfilePoint], object], channels: Sequence[int] = (3, 19)) -> float:
        chosen = [found for found in trials if found.kind == kind and found.n_channels in channels]
        return 100 * float(np.mean([bool(holds(point)) for found in chosen for point in found.points]))

    def is_driven(point: ProfilePoint) -> bool | None:
        return point.driven

    timed = [_is_timed(found) for found in trials if found.kind == "response"]
    both = "response and pick-up"
    return [
        at_most("Pick-up called driving, 3 channels", percent("pick-up", is_driven, [3]), 10, "%"),
        at_most("Pick-up called driving, 19 channels", percent("pick-up", is_driven, [19]), 10, "%"),
        at_most("The eye at the reference called driving", percent("eye", is_driven), 10, "%"),
        at_least("Responses timed within 15 ms", 100 * float(np.mean(timed)), 90, "%"),
        at_most("Responses that lose their verdict", percent("response", _is_lost), 2, "%"),
        at_most("Responses with pick-up called absent", percent(both, lambda point: point.driven is False), 0, "%"),
        ("Responses with pick-up called both", f"{percent(both, lambda p: p.driven and p.origin):.3g} %", "", ""),
    ]


def _real(name: str) -> list[Results]:
    if name == "clinic":
        return [_analysed(open_session(DATA / name / "absence.edf", flashes="Events/Markers").study)]
    return [_analysed(study) for study in led_studies(name)]


def _real_table(sets: dict[str, list[Results]]) -> None:
    rows = []
    for name, people in sets.items():
        points = [point for results in people for point in results.resonance_profile]
        found = [results.latency for results in people if results.latency]
        latencies = ", ".join(f"{one.ms:g} ms ({one.interval_ms[0]:g} to {one.interval_ms[1]:g})" for one in found)
        driven = f"{sum(bool(point.driven) for point in points)} of {len(points)}"
        rows.append((name, driven, sum(map(_is_lost, points)), latencies or "none"))
    table(("Real responses", "Rates driven", "Rates lost to these checks", "Latency"), rows)
