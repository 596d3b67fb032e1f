"""Real resting EEG, over which any driving found is false."""

from dataclasses import replace

import numpy as np

from photic.app import open_session
from photic.app.analysis.study import PARIETAL, Study
from photic.drivers.channels import OCCIPITAL, match_sites
from photic.drivers.files.formats.edf import read_edf
from tests.support import signals
from tests.support.environment import DATA


def resting_studies(all_sites=False, folder="rest"):
    """One for each person, without the flat end that the files have."""
    return [
        _study(path, all_sites) for path in sorted((DATA / folder).glob("*.edf")) if "all-channels" not in path.name
    ]


def _study(path, all_sites):
    recording = read_edf(path)
    samples = recording.read(range(len(recording.channels)), 0, recording.n_samples)
    last = np.flatnonzero(np.diff(samples[0]))[-1] - round(recording.rate_hz)
    sites = {s: n for s, n in match_sites(recording.channels, {}).items() if all_sites or s in OCCIPITAL}
    return Study(replace(recording, fetch=signals.from_array(samples), n_samples=int(last)), sites, ())


def sham_blocks(study, rate_hz, train_s, baseline_s=10):
    """Trains that do not overlap."""
    onsets_s = np.arange(
        baseline_s, study.recording.duration_s - train_s, max(train_s, 9) + (baseline_s > 10) * baseline_s
    )
    return [signals.block(rate_hz, onset_s, train_s, baseline_s, 0) for onset_s in onsets_s.tolist()]


def cap_studies(folder):
    """The people of whom a whole cap was recorded, tested at its parietal sites too."""
    studies = [_study(path, all_sites=True) for path in sorted((DATA / folder).glob("*.edf"))]
    return [replace(study, parietal=PARIETAL) for study in studies if "Pz" in study.sites]


def clinical_study():
    """The clinical test with its ten trains. The patient sleeps for the first 15 minutes."""
    return open_session(DATA / "clinic" / "absence.edf", events=DATA / "clinic" / "true_trains.tsv").study


def led_studies(name):
    """From O1, Oz and O2 of `led-gtec`, `led-exo` or `led-slow`."""
    folder = DATA / name
    if name == "led-slow":
        return [open_session(path, events=folder / "events.tsv").study for path in sorted(folder.glob("*.edf"))]
    ending, channels, unit = (
        (".EDF", "O1=7,Oz=8,O2=9", "uV") if name == "led-gtec" else ("_raw.fif", "O1=O1,Oz=Oz,O2=O2", "mV")
    )
    return [
        open_session(str(events).replace("_events.tsv", ending), channels=channels, unit=unit, events=events).study
        for events in sorted(folder.glob("*_events.tsv"))
    ]


def with_response(study, block, size_uv, seed=None):
    """With a response added in the train, shared equally by two harmonics and weaker away from the occiput.

    With a `seed`, each channel departs from that by some 25 % in size and 0.2 rad in phase, as in a real head.
    """
    recording = study.recording
    field = np.zeros(len(recording.channels), complex)
    for site, number in study.sites.items():
        field[number] = (
            1.0 if site in OCCIPITAL else {"Pz": 0.5, "P3": 0.35, "P4": 0.35, "P7": 0.3, "P8": 0.3}.get(site, 0)
        )
    if seed is not None:
        field *= np.exp(np.random.default_rng(seed).standard_normal((len(field), 2)) @ [0.25, 0.2j])
        field /= np.sqrt(np.mean(np.abs(field[[study.sites[site] for site in study.main_sites]]) ** 2))

    def fetch(picks, start, stop):
        times_s = np.arange(start, stop) / recording.rate_hz - block.onset_s
        turns = 2 * np.pi * block.frequency_hz * times_s
        wave = (np.exp(2j * turns) - 1j * np.exp(1j * turns)) / np.sqrt(2)
        wave *= (times_s >= 0) & (times_s < block.duration_s)
        return recording.fetch(picks, start, stop) + size_uv * np.outer(field[list(picks)], wave).real

    return replace(study, recording=replace(recording, fetch=fetch))
