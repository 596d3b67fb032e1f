"""A session's results as CSV tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...dsp.arrays import Floats
from ...dsp.coefficients import GUARD_CYCLES
from ..analysis.blocks.curves import BlockCurves
from ..analysis.blocks.excerpt import BlockExcerpt, synchronised
from ..analysis.blocks.locked import locked_curve
from ..analysis.measured import Measured, Why
from ..analysis.pipeline import OnProgress
from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, ProfilePoint, Results
from ..analysis.study import Study
from .spreadsheet import write_csv

_BLOCK = (
    "frequency_hz", "onset_s", "duration_s", "n_flashes", "status", "eyes", "verdict", "driven", "p_value",
    "p_corrected", "response_uv", "asymmetry",
)  # fmt: skip
_CHANNEL = (
    "k_drive", "peak_hz", "reproduced", "k_hold", "t_rise_s", "t_delay_s", "timing_meaningful", "artefact_share",
)  # fmt: skip
_HARMONIC = ("amplitude_uv", "snr_db", "phase_locking")
_EXTRA = {
    "coherence": ("mean", "significant_share", "phase_deg"),
    "recurrence": ("joint_rate", "joint_rate_over_chance", "determinism", "laminarity", "mean_line_length"),
}
# Columns that came later stand last, so that the others keep their places.
_LOCKED = {"onset_s": "onset_interval_s", "offset_s": "offset_interval_s", "hold": "hold_interval"}
_EVOKED = ("latency_ms", "amplitude_uv", "delay_known")
_ORIGIN = ("origin", "covered", "covered_signal")
_LATENCY = ("latency_ms", "latency_ms_low", "latency_ms_high", "latency_delay_known")
_RATE = ("frequency_hz", "eyes", "n_blocks", "n_driven", "driven", "p_value", "smallest_uv")
_RATE_SIZES = {"response_uv": "response_interval_uv", "left_uv": "left_interval_uv", "right_uv": "right_interval_uv"}
_CURVE_STEP = 8  # 32 rows a second


def write_blocks(results: Results, subject: str, path: Path, *, anonymize: bool) -> None:
    """A row for each block and channel."""
    head = [
        *("subject", "simulated", "block", "channel", *_BLOCK, *_CHANNEL, "k_drive_low", "k_drive_high"),
        *(f"h{order}_{name}" for order in (1, 2, 3) for name in _HARMONIC),
        *(f"{part}_{name}" for part, names in _EXTRA.items() for name in names),
        "remarks",
        *(f"locked_{name}" for name in _bounded_names(_LOCKED)),
        *(f"evoked_{name}" for name in _EVOKED),
        "smallest_uv",
        "discharge_share",
        *_ORIGIN,
    ]
    blocks = [block.updated(status_reason=None) if anonymize else block for block in results.blocks]
    rows = ([subject, results.session.simulated, *_row(block, site)] for block in blocks for site in block.channels)
    write_csv(path, head, rows)


def _row(block: BlockResult, site: str) -> list[object]:
    channel = block.channels[site]
    absent: dict[str, list[str]] = {}
    for name, reason in (block.reasons | channel.reasons).items():
        if name not in ("band_energy", "spectra"):
            absent.setdefault(reason, []).append(name)
    for harmonic in channel.harmonics:
        for name, reason in harmonic.reasons.items():
            if name in _HARMONIC:
                absent.setdefault(reason, []).append(f"h{harmonic.order}_{name}")
    for prefix, part, names in (("locked", block.locked, _LOCKED), ("evoked", block.evoked, _EVOKED)):
        for name, reason in part.reasons.items() if part else ():
            if name in names:
                absent.setdefault(reason, []).append(f"{prefix}_{name}")
    remarks = [f"No {', '.join(names)}: {reason}." for reason, names in absent.items()]
    return [
        *(block.number, site, *(getattr(block, name) for name in _BLOCK)),
        *(getattr(channel, name) for name in _CHANNEL),
        *(channel.k_drive_interval or (None, None)),
        *(getattr(harmonic, name) for harmonic in channel.harmonics for name in _HARMONIC),
        *(getattr(getattr(channel, part), name, None) for part, names in _EXTRA.items() for name in names),
        " ".join([*block_remarks(block), *remarks]),
        *_bounded_values(block.locked, _LOCKED),
        *(getattr(block.evoked, name, None) for name in _EVOKED),
        block.smallest_uv,
        block.discharge_share,
        *(getattr(block, name) for name in _ORIGIN),
    ]


def write_rates(results: Results, subject: str, path: Path) -> None:
    """A row for each flash rate, and one more for each of its eye conditions where it has several.

    The latency is the session's, so it is the same in every row.
    """
    found = results.latency
    latency = (found.ms, *found.interval_ms, found.delay_known) if found else (None,) * len(_LATENCY)
    points = (point for whole in results.resonance_profile for point in (whole, *whole.by_eyes))
    rows = (
        [
            *(subject, results.session.simulated, *(getattr(point, name) for name in _RATE)),
            *_bounded_values(point, _RATE_SIZES),
            *(_rate_remarks(point, results), point.origin, *latency),
        ]
        for point in points
    )
    write_csv(
        path, ["subject", "simulated", *_RATE, *_bounded_names(_RATE_SIZES), "remarks", "origin", *_LATENCY], rows
    )


def _rate_remarks(point: ProfilePoint, results: Results) -> str:
    remarks = [point.origin_caution] if point.origin_caution else []
    remarks += [f"No {name}: {why}." for name, why in point.reasons.items() if name in (*_RATE, *_RATE_SIZES)]
    if why := results.reasons.get("latency"):
        remarks.append(f"No latency_ms: {why}.")
    return " ".join(remarks)


def write_events(results: Results, subject: str, path: Path, *, anonymize: bool) -> None:
    """A row for each PPR, flag, stop and note, in order of time. `anonymize` leaves out all that was typed."""
    course = results.session
    events: list[tuple[float, str, float | None, str, str | None, str, str]] = []
    for ppr in (*course.pprs, *course.withdrawn_pprs):
        candidates = " or ".join(f"{hz:g}" for hz in ppr.candidates_hz or ())
        state = "marked" if ppr.withdrawn is None else "withdrawn"
        events.append((ppr.time_s, "ppr", ppr.frequency_hz, candidates, ppr.series, state, ppr.details))
    events += [(flag.onset_s, "flag", flag.frequency_hz, "", None, flag.decision, "") for flag in course.discharges]
    during = {flag.onset_s: flag.during for flag in course.discharges}
    events += [(stop.time_s, "stop", None, "", None, stop.cause, stop.text) for stop in course.stops]
    if not anonymize:
        events += [(note.time_s, "note", None, "", None, "", note.text) for note in course.notes]
    events.sort(key=lambda event: event[0])
    head = ["subject", "simulated", "time_s", "kind", "frequency_hz", "candidates_hz", "series", "state", "text"]
    rows = []
    for time_s, kind, *facts, text in events:
        where = during[time_s] if kind == "flag" else ""
        rows.append([subject, course.simulated, time_s, kind, *facts, "" if anonymize else text, where])
    write_csv(path, [*head, "during"], rows)


def _bounded_names(intervals: dict[str, str]) -> list[str]:
    return [name + ending for name in intervals for ending in ("", "_low", "_high")]


def _bounded_values(part: Measured | None, intervals: dict[str, str]) -> list[object]:
    """`intervals` names each field's interval."""
    return [
        value
        for name, interval in intervals.items()
        for value in (getattr(part, name, None), *(getattr(part, interval, None) or (None, None)))
    ]


def write_curves(study: Study, results: Results, path: Path, progress: OnProgress) -> None:
    """The driving curves of each block's main sites, 32 rows a second. Unusable blocks and sites have none.

    The locked curve is of all tested sites together, so it is the same in each site's rows.
    """
    head = (
        "block",
        "frequency_hz",
        "channel",
        "time_s",
        "from_onset_s",
        "eeg_curve",
        "light_curve",
        "locked_curve",
        "locked_noise",
    )
    write_csv(path, head, _curve_rows(study, results, progress))


def _curve_rows(study: Study, results: Results, progress: OnProgress) -> Iterator[tuple[object, ...]]:
    for number, stored in enumerate(study.blocks, 1):
        progress(number - 1, len(study.blocks))
        block, _ = synchronised(study, stored)
        excerpt = BlockExcerpt(study, block, [study.sites[site] for site in study.main_sites])
        curves = BlockCurves(study, excerpt)
        locked = None
        for row, site in enumerate(study.main_sites):
            if block.status == "excluded" or curves.obstacle or excerpt.states[row].obstacle:
                continue
            found = curves.curves(row)
            eeg = np.where(excerpt.usable(row, GUARD_CYCLES / block.axis_hz), found.eeg, np.nan)
            locked = locked or _locked_columns(study, results.blocks[number - 1], excerpt.times_s)
            columns = np.stack([excerpt.times_s, excerpt.times_s - block.onset_s, eeg, found.light, *locked], axis=1)
            for values in columns[excerpt.between(*block.span)][::_CURVE_STEP].round(5).tolist():
                yield number, block.frequency_hz, site, *values


def _locked_columns(study: Study, result: BlockResult, times_s: Floats) -> list[Floats]:
    if isinstance(curve := locked_curve(study, result.number, result), Why):
        return [np.full(len(times_s), np.nan)] * 2
    return [np.interp(times_s, curve.times_s, series, np.nan, np.nan) for series in (curve.values, curve.noise)]
