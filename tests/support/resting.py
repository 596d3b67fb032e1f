"""Real resting EEG, over which any driving found is false."""

from dataclasses import replace

import numpy as np

from photic.app.analysis.study import Study
from photic.drivers.channels import OCCIPITAL, match_sites
from photic.drivers.files.edf import read_edf
from tests.support import signals
from tests.support.environment import DATA


def resting_studies(all_sites=False):
    """One for each person, without the flat end that the files have."""
    studies = []
    for path in sorted((DATA / "rest").glob("*.edf")):
        if "all-channels" not in path.name:
            recording = read_edf(path)
            samples = recording.read(range(len(recording.channels)), 0, recording.n_samples)
            last = np.flatnonzero(np.diff(samples[0]))[-1] - round(recording.rate_hz)
            sites = {s: n for s, n in match_sites(recording.channels, {}).items() if all_sites or s in OCCIPITAL}
            studies.append(Study(replace(recording, fetch=signals.from_array(samples), n_samples=int(last)), sites, ()))
    return studies


def sham_blocks(study, rate_hz, train_s, baseline_s=10):
    """Trains that do not overlap."""
    onsets_s = np.arange(
        baseline_s, study.recording.duration_s - train_s, max(train_s, 9) + (baseline_s > 10) * baseline_s
    )
    return [signals.block(rate_hz, onset_s, train_s, baseline_s, 0) for onset_s in onsets_s.tolist()]
