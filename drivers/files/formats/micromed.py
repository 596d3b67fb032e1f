"""Micromed TRC, through neo."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ....dsp.arrays import Floats
from ....dsp.numbering import are_exact
from ...channels import Channel
from ..legacy_text import decode_texts
from ..patient import Patient
from ..pauses import with_pauses
from ..recording import Annotation, Recording
from .optional import require, unreadable

_UNITS = {"1": "V", "percent": "%", "dimensionless": ""}  # neo's spellings
_TRIGGERS, _NOTES = 0, 1  # neo's event channels


def read_micromed(path: Path) -> Recording:
    require("neo", path.name, "Micromed")
    from neo.rawio.micromedrawio import MicromedRawIO

    try:
        reader = MicromedRawIO(str(path))
        reader.parse_header()
        return _recording(reader, path.name)
    except Exception as error:  # neo raises whatever its parsing meets
        raise unreadable(path.name, error) from error


def _recording(reader: Any, name: str) -> Recording:
    rate_hz, signals = float(reader.get_signal_sampling_rate(0)), reader.header["signal_channels"]
    segments = range(reader.segment_count(0))
    edges = np.cumsum([0, *(reader.get_signal_size(0, segment, 0) for segment in segments)]).tolist()
    starts = [round(reader.segment_t_start(0, segment) * rate_hz) for segment in segments]

    def fetch(picks: Sequence[int], start: int, stop: int) -> Floats:
        parts = [
            reader.get_analogsignal_chunk(0, at, max(0, start - edges[at]), min(stop, edges[at + 1]) - edges[at], 0)
            for at in segments
            if edges[at] < stop and start < edges[at + 1]
        ]
        chosen = signals[list(picks)]
        return (np.concatenate([part[:, list(picks)] for part in parts]) * chosen["gain"] + chosen["offset"]).T

    marks: list[tuple[float, bytes]] = []
    for segment in segments:
        for kind in (_TRIGGERS, _NOTES):
            samples, _, labels = reader.get_event_timestamps(0, segment, kind)
            for sample, label in zip(samples, labels, strict=True):
                # neo takes every text for Windows-1252.
                marks.append(((int(sample) - starts[0]) / rate_hz, str(label).encode("cp1252").split(b"\0")[0]))
    texts = decode_texts({text for _, text in marks})
    header = reader.raw_annotations["blocks"][0]
    names = [header[key].strip(b"\0 ") for key in ("firstname", "surname")]
    recording = Recording(
        name=name,
        rate_hz=rate_hz,
        n_samples=edges[-1],
        channels=tuple(Channel(str(s["name"]).strip(), _UNITS.get(s["units"], str(s["units"]))) for s in signals),
        fetch=fetch,
        annotations=tuple(sorted(Annotation(at_s, 0.0, texts[text].strip()) for at_s, text in marks)),
        started=header["rec_datetime"],
        patient=Patient(name=" ".join(map(decode_texts(names).__getitem__, names)).strip()),
    )
    lost = {edges[at]: starts[at] - starts[at - 1] - (edges[at] - edges[at - 1]) for at in segments[1:]}
    return with_pauses(recording, lost, exact=are_exact(np.array(starts) / rate_hz, np.array(starts), rate_hz))
