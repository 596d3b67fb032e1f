"""`photic cohort` on many three-minute recordings."""

from pathlib import Path

from benchmarks.measuring import Cost, at_most, photic, targets
from tests.support import signals

_FEW, _MANY = 100, 1000
_KINDS = 10  # recordings that differ; the others are links to them
_DURATION_S, _RATES_HZ, _TRAIN_S = 180, (6, 10, 14, 18), 9


def run(folder: Path) -> None:
    few, many = (_cohort(folder, n_recordings) for n_recordings in (_FEW, _MANY))
    name = f"`photic cohort`, {_MANY:,} three-minute recordings with {len(_RATES_HZ)} trains, for each"
    memory = f"Memory with its workers, {_MANY:,} against {_FEW} ({many.peak_mb:.0f} and {few.peak_mb:.0f} MB)"
    targets(
        [
            at_most(name, many.seconds / _MANY, 0.08, "s"),
            ("The same in processor time", f"{many.cpu_s / _MANY:.3g} s", "", ""),
            at_most(memory, many.peak_mb / few.peak_mb, 1.1, "times"),
        ]
    )


def _cohort(folder: Path, n_recordings: int) -> Cost:
    out = folder / f"out{n_recordings}"
    cost = photic("cohort", write_archive(folder / f"in{n_recordings}", n_recordings), "--out", out, with_workers=True)
    if (out / "recordings.csv").read_text("utf-8").count(",driven,") != n_recordings * len(_RATES_HZ):
        raise RuntimeError("the cohort's trains were not all found driven")
    return cost


def write_archive(folder: Path, n_recordings: int) -> Path:
    """Returns the table that lists the recordings, in two groups."""
    folder.mkdir()
    paths = [folder / f"{number}.edf" for number in range(n_recordings)]
    for number, path in enumerate(paths):
        if number < _KINDS:
            _write_recording(path, seed=number)
        else:
            path.hardlink_to(paths[number % _KINDS])
    table = folder / "cohort.csv"
    table.write_text("path,group\n" + "".join(f"{path.name},{'ab'[n % 2]}\n" for n, path in enumerate(paths)))
    return table


def _write_recording(path: Path, *, seed: int) -> None:
    eeg, trains = signals.noise(_DURATION_S, seed=seed), []
    for number, rate_hz in enumerate(_RATES_HZ):
        onset_s = 25 + 39 * number
        eeg += 6 * signals.tone(_DURATION_S, rate_hz, onset_s, onset_s + _TRAIN_S)
        trains.append((onset_s, f"PHOTO {rate_hz}Hz", _TRAIN_S))
    signals.write_edf(path, dict(zip(signals.SITES, eeg, strict=True)), trains)
