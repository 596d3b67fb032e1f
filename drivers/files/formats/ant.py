"""ANT Neuro's .cnt, through antio.

MNE also asks antio for the date of birth, which crashes the process if the file has none. So the subject is not read.
"""

import threading
from collections.abc import Sequence
from pathlib import Path

from ....dsp.arrays import Floats
from ....protocols.errors import InputError
from ...channels import Channel
from ..pauses import at_joins
from ..recording import Annotation, Recording
from .optional import require, unreadable

_ONE_AT_A_TIME = threading.Lock()  # its open files are shared, and each has one position


def is_ant(path: Path) -> bool:
    """Neuroscan's files have the same suffix."""
    with path.open("rb") as file:
        return file.read(4) in (b"RIFF", b"RF64")


def read_ant(path: Path) -> Recording:
    require("antio", path.name, "ANT Neuro")
    from antio import parser, read_cnt

    with path.open("rb") as file:
        size_bytes = 8 if file.read(4) == b"RF64" else 4
        if int.from_bytes(file.read(size_bytes), "little") > path.stat().st_size:
            raise InputError(f"{path.name} is cut short. Copy it again.")
    try:
        with _ONE_AT_A_TIME:
            cnt = read_cnt(path)
            labels, units, *_ = parser.read_info(cnt)
            onsets, durations, texts, _, disconnections = parser.read_triggers(cnt)
            rate_hz, n_samples = float(cnt.get_sample_frequency()), cnt.get_sample_count()
            started = parser.read_meas_date(cnt)
    except Exception as error:  # antio raises whatever its parsing meets
        raise unreadable(path.name, error) from error

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        with _ONE_AT_A_TIME:
            return parser.read_data(cnt, start, stop)[list(picks)].astype(float)

    marks = zip(onsets, durations, texts, strict=True)
    gaps, warnings = at_joins(path.name, [sample / rate_hz for sample in disconnections["start"]])
    return Recording(
        name=path.name,
        rate_hz=rate_hz,
        n_samples=n_samples,
        channels=tuple(map(Channel, labels, units)),
        fetch=fetch,
        annotations=tuple(sorted(Annotation(at / rate_hz, length / rate_hz, text) for at, length, text in marks)),
        gaps=gaps,
        started=started.replace(tzinfo=None) if started else None,
        warnings=warnings,
    )
