"""The pauses that a Persyst layout records, which MNE passes over."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....dsp.numbering import are_exact, lost_between_stamps, past_midnight
from ....protocols.text import decode
from ..pauses import with_pauses
from ..recording import Recording

_SECTION = re.compile(r"(?ims)^\s*\[SampleTimes\](.*?)(?=^\s*\[|\Z)")
_ENTRY = re.compile(r"(?m)^\s*(\d{1,15})\s*=\s*(\d+(?:[.,]\d*)?)\s*$")


def with_sample_times(recording: Recording, layout: Path) -> Recording:
    """[SampleTimes] gives the time of day, in seconds, of some stored samples."""
    section = _SECTION.search(decode(layout.read_bytes()))
    stamps = {int(at): float(time.replace(",", ".")) for at, time in _ENTRY.findall(section[1] if section else "")}
    if len(stamps) < 2:
        return recording
    samples = sorted(stamps)
    times_s = past_midnight(np.array([stamps[at] for at in samples]))
    lost = lost_between_stamps(times_s, np.array(samples), recording.rate_hz)
    if lost is None:
        warning = f"The sample times in {layout.name} make no sense, so it was read as if it had no pause."
        return replace(recording, warnings=(*recording.warnings, warning))
    exact = are_exact(times_s, np.array(samples) + np.cumsum(lost), recording.rate_hz)
    return with_pauses(recording, dict(zip(samples, lost.tolist(), strict=True)), exact=exact)
