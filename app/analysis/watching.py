"""Looking for possible discharges, in the same way as the EEG arrives and afterwards."""

from collections.abc import Mapping, Sequence

from ...drivers.files.recording import Recording, Span
from ...dsp.discharges import DischargeDetector
from ..quantities import counted
from .derivations import watched_channels
from .results import Flag
from .study import Block

FEW_CHANNELS = 8
_BEFORE_S, _AFTER_S = 60.0, 30.0  # of each train; the detector first has to learn the background
_VALUES_PER_READ = 500_000


class Watcher:
    """Follows a recording from within about 2 s of sample `start` on, over all EEG of known place."""

    def __init__(self, recording: Recording, sites: Mapping[str, int], start: int = 0) -> None:
        watched = watched_channels(recording.channels, sites)
        self._sites, self._picks = list(watched), list(watched.values())
        in_microvolts = all(recording.channels[pick].uv_per_unit for pick in self._picks)
        self._detector = DischargeDetector(recording.rate_hz, self._sites, in_microvolts=in_microvolts)
        self._next = start + -start % self._detector.cycle  # in step with a watch that began with the recording
        self._start_s = self._next / recording.rate_hz

    def advance(self, recording: Recording, flashes_s: Sequence[float], stop: int | None = None) -> None:
        """Read on to sample `stop`, or to the end. `flashes_s` must hold the flashes of those seconds."""
        stop = recording.n_samples if stop is None else min(stop, recording.n_samples)
        while self._next < stop:
            until = min(stop, self._next + _VALUES_PER_READ // max(1, len(self._picks)))
            samples = recording.read(self._picks, self._next, until)
            self._detector.push(samples, [flash_s - self._start_s for flash_s in flashes_s])
            self._next = until

    @property
    def flags(self) -> list[Flag]:
        """So far; the last may still be going on."""
        return [
            Flag(
                onset_s=round(self._start_s + found.onset_s, 3),
                detected_s=round(self._start_s + found.detected_s, 3),
                end_s=round(self._start_s + found.end_s, 3),
                sites=tuple(self._sites[row] for row in found.rows),
                is_over=found.is_over,
            )
            for found in self._detector.found
        ]


def watched_spans(blocks: Sequence[Block], duration_s: float) -> list[Span]:
    """The trains and their surroundings."""
    spans: list[Span] = []
    for block in blocks:
        from_s, to_s = max(0.0, block.onset_s - _BEFORE_S), min(duration_s, block.end_s + _AFTER_S)
        if spans and from_s <= spans[-1][1]:
            from_s = spans.pop()[0]
        spans.append((from_s, to_s))
    return spans


def scan(recording: Recording, sites: Mapping[str, int], blocks: Sequence[Block]) -> tuple[Flag, ...]:
    """What a live watch would have flagged around these trains."""
    flags = []
    for from_s, to_s in watched_spans(blocks, recording.duration_s):
        watcher = Watcher(recording, sites, round(from_s * recording.rate_hz))
        flashes_s = [flash_s for block in blocks if from_s <= block.onset_s <= to_s for flash_s in block.flashes_s]
        watcher.advance(recording, flashes_s, round(to_s * recording.rate_hz))
        flags += watcher.flags
    return tuple(flags)


def few_channels_caution(n_channels: int) -> str | None:
    if n_channels >= FEW_CHANNELS:
        return None
    return (
        f"The watch for discharges has only {counted(n_channels, 'EEG channel')} of known site, "
        "too few for it to be much use."
    )
