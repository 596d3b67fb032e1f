"""XDF, as LabRecorder writes it."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ....dsp.numbering import estimated_rate_hz, stepping_rate_hz
from ....protocols.errors import InputError, OptionNeededError
from ...channels import POSTERIOR, Channel, ChannelKind, site_of
from ...eeg.lsl import lsl_channel
from ..pauses import with_joins
from ..recording import Annotation, Recording, from_numbered
from .row_times import number_rows

LIMIT_BYTES = 2_000_000_000
_OTHER_CLOCK_S = 60.0  # markers that all lie this far outside the EEG are not on its clock
_STATED_KINDS = {
    **{kind.value: kind for kind in ChannelKind},
    "ekg": ChannelKind.ECG,
    **dict.fromkeys(("trg", "stim", "marker", "markers"), ChannelKind.TRIGGER),
}


def read_xdf(path: Path, stream: str | None) -> Recording:
    """`stream` is a stream's name or id. Without it, the one stream that looks like the EEG is read."""
    if path.stat().st_size > LIMIT_BYTES:
        raise InputError(f"{path.name} is over the limit of 2 GB for XDF. Export the photic test as EDF.")
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    try:
        streams, _ = pyxdf.load_xdf(str(path), dejitter_timestamps=False)  # dejittering hides gaps
    except Exception as error:
        raise InputError(f"{path.name} cannot be read as XDF ({error}). Copy it again.") from error
    eeg = _chosen(path.name, streams, stream)
    times_s, stated_hz = np.asarray(eeg["time_stamps"]), float(_field(eeg["info"], "nominal_srate"))
    rate_hz, warnings = stated_hz, ()
    measured_hz = stepping_rate_hz(times_s) or estimated_rate_hz(times_s)
    if len(times_s) > 20 * stated_hz and np.isfinite(measured_hz) and abs(measured_hz / stated_hz - 1) > 0.005:
        rate_hz = round(measured_hz, 2)
        warnings = (f"The stream states {stated_hz:g} Hz, but its timestamps show {rate_hz:g} Hz, which is used.",)
    rows = number_rows(len(times_s), times_s, None, rate_hz, stated_hz=stated_hz)
    numbers = rows.numbers
    fetch, gaps = from_numbered(np.asarray(eeg["time_series"]).T, numbers, rate_hz)
    # Marks are placed on a straight line through the stamps, which may bunch.
    period_s, first_s = np.polyfit(numbers, times_s - times_s[0], 1)
    annotations = []
    for other in streams:
        marks = _marks(other) if other is not eeg and period_s > 0 else []
        if marks and (apart_s := min(max(times_s[0] - at_s, at_s - times_s[-1]) for at_s, _ in marks)) > _OTHER_CLOCK_S:
            warnings += (
                f"The streams {_field(eeg['info'], 'name')!r} and {_field(other['info'], 'name')!r} seem to use "
                f"different clocks: the markers lie {apart_s:,.0f} s or more outside the EEG, and were left out. "
                "Give the trains with --events.",
            )
            continue
        annotations += [
            Annotation(float((at_s - times_s[0] - first_s) / period_s / rate_hz), 0.0, text) for at_s, text in marks
        ]
    recording = Recording(
        name=path.name,
        rate_hz=rate_hz,
        n_samples=int(numbers[-1]) + 1,
        channels=_channels(eeg),
        fetch=fetch,
        annotations=tuple(sorted(annotations)),
        gaps=gaps,
        warnings=warnings,
    )
    return with_joins(recording, rows.joins)


def _marks(stream: Any) -> list[tuple[float, str]]:
    """(stamp, text) from a stream of markers; a number is written as it would be typed."""
    info = stream["info"]
    samples = (
        [
            (float(at_s), row[0])
            for at_s, row in zip(stream["time_stamps"], stream["time_series"], strict=True)
            if len(row)
        ]
        if _holds_marks(info)
        else []
    )
    if _field(info, "channel_format") == "string":
        return [(at_s, str(value)) for at_s, value in samples]
    if float(_field(info, "nominal_srate") or 0) > 0:  # a level, which marks where it changes to a code
        levels = [0, *(value for _, value in samples)]
        samples = [sample for sample, last in zip(samples, levels, strict=False) if sample[1] not in (0, last)]
    return [(at_s, str(value).removesuffix(".0")) for at_s, value in samples]


def _holds_marks(info: Any) -> bool:
    is_irregular = not float(_field(info, "nominal_srate") or 0)
    return (
        _field(info, "channel_format") == "string"
        or _field(info, "type").lower() in ("marker", "markers", "trigger", "triggers", "event", "events")
        or (is_irregular and _field(info, "channel_count") == "1")
    )


def _field(element: Any, name: str) -> Any:
    return ((element or {}).get(name) or [""])[0] or ""


def _channels(stream: Any) -> tuple[Channel, ...]:
    count = np.shape(stream["time_series"])[1]
    described = (_field(_field(stream["info"], "desc"), "channels") or {}).get("channel", [])
    return tuple(
        replace(
            lsl_channel(_field(entry, "label") or str(number), _field(entry, "unit"), _field(entry, "type")),
            stated_kind=_STATED_KINDS.get(_field(entry, "type").strip().lower()),
        )
        for number, entry in enumerate([*described, *[None] * count][:count], 1)
    )


def _chosen(name: str, streams: list[Any], wanted: str | None) -> Any:
    candidates = [
        stream
        for stream in streams
        if _field(stream["info"], "channel_format") != "string"
        and float(_field(stream["info"], "nominal_srate") or 0) > 0
        and len(stream["time_stamps"]) > 2
        and wanted in (None, _field(stream["info"], "name"), str(stream["info"]["stream_id"]))
    ]
    occipital = [s for s in candidates if any(site_of(channel.label) in POSTERIOR for channel in _channels(s))]
    best = occipital or [s for s in candidates if _field(s["info"], "type").lower() == "eeg"] or candidates
    if len(best) == 1:
        return best[0]
    listed = ", ".join(f"{s['info']['stream_id']} ({_field(s['info'], 'name')})" for s in best or streams) or "none"
    raise OptionNeededError(
        f"{name} has {'several streams that may be' if best else 'no regular stream of samples that is'} the EEG. "
        f"Its streams are: {listed}. Choose one that holds EEG with --stream."
    )
