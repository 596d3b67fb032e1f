"""Discharges to add to EEG, real and made up, and the EEG to add them to."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from photic.drivers.channels import match_sites
from photic.drivers.eeg.simulated import SimulatedSubject
from photic.drivers.files.formats.edf import read_edf
from photic.dsp.discharges import DischargeDetector
from tests.support.environment import DATA

# In the order of the columns of spike-wave/absence.csv, and how far back each lies.
SITES = (
    "Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "F7", "F8", "T7", "T8", "P7", "P8", "Fz", "Cz", "Pz",
)  # fmt: skip
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DEPTHS = np.array([0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1, 0.2, 0.2, 0.5, 0.5, 0.8, 0.8, 0.25, 0.5, 0.75])
GENERALISED, POSTERIOR = 1 - 0.6 * np.abs(_DEPTHS - 0.25) / 0.75, 0.05 + 0.95 * _DEPTHS**3


@dataclass(frozen=True)
class Eeg:
    samples: np.ndarray
    rate_hz: float
    sites: tuple = SITES
    flashes_s: tuple = ()
    name: str = ""

    @property
    def duration_s(self):
        return self.samples.shape[1] / self.rate_hz

    def only(self, sites):
        rows = [row for row, site in enumerate(self.sites) if site in sites]
        return replace(self, samples=self.samples[rows], sites=tuple(self.sites[row] for row in rows))

    def cut(self, from_s, to_s):
        return replace(self, samples=self.samples[:, round(from_s * self.rate_hz) : round(to_s * self.rate_hz)])

    def plus(self, discharge, at_s):
        """`discharge` has a row for each of SITES."""
        samples, start = self.samples.copy(), round(at_s * self.rate_hz)
        samples[:, start : start + discharge.shape[1]] += discharge[[SITES.index(site) for site in self.sites]]
        return replace(self, samples=samples)

    def found(self, **options):
        detector = DischargeDetector(self.rate_hz, self.sites, **options)
        detector.push(self.samples, self.flashes_s)
        return detector.found


def _read(path):
    recording = read_edf(path)
    picks = {_NEW_NAMES.get(site, site): pick for site, pick in match_sites(recording.channels, {}).items()}
    samples = recording.read(list(picks.values()), 0, recording.n_samples)
    return Eeg(samples, recording.rate_hz, tuple(picks), name=path.stem)


@cache
def people(folder):
    """Every recording of that public set, with all its channels of known site."""
    return [_read(path) for path in sorted((DATA / folder).glob("*.edf"))]


def patient():
    """The clinic's routine EEG with its flashes, and the (onset, duration) of each of its discharges in s."""
    (eeg,) = people("clinic")
    trains = np.loadtxt(DATA / "clinic" / "true_trains.tsv", skiprows=1)
    flashes_s = np.concatenate([onset_s + np.arange(0, length_s, 1 / hz) for onset_s, length_s, hz in trains])
    rows = [line.split("\t") for line in (DATA / "clinic" / "labels.tsv").read_text().splitlines()]
    discharges = [(float(row[1]), float(row[2])) for row in rows if row[3] == "generalised spike-wave"]
    return replace(eeg, flashes_s=tuple(flashes_s)), discharges


def references(eeg):
    """The patient's 19 sites as recorded, against the linked ears, and against their own average."""
    scalp, recording = eeg.only(SITES), read_edf(DATA / "clinic" / "absence.edf")
    picks = [pick for pick, channel in enumerate(recording.channels) if channel.label in ("EEG A1", "EEG A2")]
    ears = recording.read(picks, 0, recording.n_samples)
    levels = {"as recorded": 0, "ears": ears.mean(axis=0), "average": scalp.samples.mean(axis=0)}
    return [replace(scalp, samples=scalp.samples - level, name=name) for name, level in levels.items()]


def trials(eeg, onset_s, duration_s):
    """A discharge after 40 s of its own background, at four shifts of the windows, each with its onset."""
    for lead_s in 40 + np.arange(4) / 32:
        yield eeg.cut(onset_s - lead_s, onset_s + duration_s + 1.5), lead_s


def delay_s(found, onset_s):
    """Of the first flag after the onset; NaN for a miss."""
    return next((flag.detected_s - onset_s for flag in found if flag.detected_s > onset_s), np.nan)


@cache
def _absence():
    samples = np.loadtxt(DATA / "spike-wave" / "absence.csv", delimiter=",", skiprows=1).T
    return CubicSpline(np.arange(samples.shape[1]) / 256, samples - samples.mean(axis=1, keepdims=True), axis=1)


def absence(rate_hz, rhythm_hz=3.0):
    """The real discharge, played faster or slower."""
    return _absence()(np.arange(0, _absence().x[-1], rhythm_hz / 3 / rate_hz))


def made_up(rate_hz, random, duration_s=3.0, rhythms_hz=(3.0, 3.0), spikes=(1, 1), field=GENERALISED, wave_uv=200):
    """Each complex draws its own length, size and number of spikes; the slow wave follows the spikes."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    trace, start_s = np.zeros(len(times_s)), 0.0
    while start_s < duration_s:
        period_s, size, at_s = 1 / random.uniform(*rhythms_hz), random.uniform(0.75, 1.25), start_s
        for _ in range(random.integers(spikes[0], spikes[1] + 1)):
            width_s = random.uniform(0.04, 0.06)
            spike = np.interp(times_s - at_s, np.array([0, 0.35, 0.75, 1]) * width_s, [0, -1, 0.5, 0])
            trace += size * random.uniform(0.7, 1.2) * spike
            at_s += width_s
        start_s = max(start_s + period_s, at_s + 0.12)
        trace -= size * np.sin(np.pi * np.clip((times_s - at_s) / (start_s - at_s), 0, 1))
    return wave_uv * field[:, None] * (trace - trace.mean())


class _Clock:
    time_s = 0.0

    def now(self):
        return self.time_s


def simulated(preset, rates_hz, n_channels=19, seed=0, train_s=8.0, pause_s=7.0, rate_hz=256):
    """A simulated subject's EEG under one train at each rate, and the paroxysms that it had."""
    clock, chunks, flashes_s = _Clock(), [], []
    subject = SimulatedSubject(clock, preset, seed=seed, n_channels=n_channels, rate_hz=rate_hz)
    for index, flash_hz in enumerate(rates_hz):
        flashes_s += (pause_s + index * (train_s + pause_s) + np.arange(0, train_s, 1 / flash_hz)).tolist()
    for clock.time_s in [*flashes_s, flashes_s[-1] + pause_s]:
        if chunk := subject.read():
            chunks.append(chunk.samples)
        subject.see_flash(clock.time_s)
    sites = tuple(_NEW_NAMES.get(channel.label, channel.label) for channel in subject.info.channels)
    paroxysms = subject.photosensitivity.paroxysms if subject.photosensitivity else []
    return Eeg(np.concatenate(chunks, axis=1), rate_hz, sites, tuple(flashes_s)), paroxysms
