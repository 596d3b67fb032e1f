"""From the blocks' results to the session's."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from ...drivers.channels import OCCIPITAL
from ...dsp.uncertainty import holm
from ..version import software_version
from .derivations import why_sides_differ
from .latency import latency
from .measured import Why
from .origin import is_explained, origin_unchecked, why_no_size, with_origins, without_false_sizes
from .rates import pooled_size, rate_p_value, rate_size, rate_smallest_uv
from .results import ALPHA, BandSummary, BlockResult, ChannelResult, Energy, ProfilePoint, Results
from .study import Study

CoefficientName = Literal["k_drive", "k_hold", "t_rise_s", "t_delay_s"]
RATE_BANDS_HZ = {
    "delta": (0.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.5),
    "gamma": (30.5, 100.0),
}
_ALPHA_HZ = (7.0, 13.5)
_TIME_IN_DOUBT = Why("lost time in some of its trains can hide a response")
_NEED_CERTAIN_TIME = (
    "driven", "response_uv", "response_interval_uv", "left_uv", "left_interval_uv", "right_uv", "right_interval_uv",
)  # fmt: skip


def band_of(frequency_hz: float) -> str:
    """The key of `RATE_BANDS_HZ` that holds a flash rate."""
    return next(name for name, (low, high) in RATE_BANDS_HZ.items() if low <= nominal_hz(frequency_hz) < high)


def nominal_hz(frequency_hz: float) -> float:
    """Measured rates such as 9.99 and 10.01 Hz belong together."""
    return round(frequency_hz, 1)


def main_channels(block: BlockResult) -> list[ChannelResult]:
    """The occipital channels, or the first three where there is none."""
    occipital = [block.channels[site] for site in OCCIPITAL if site in block.channels]
    return occipital or list(block.channels.values())[:3]


def mean_of(values: Iterable[float | None]) -> float | None:
    """Of the values that are known; None if none is."""
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None


def coefficient(block: BlockResult, name: CoefficientName) -> float | None:
    """A coefficient's mean over the occipital channels; k_hold and the times only where they mean something."""
    return mean_of(getattr(c, name) for c in main_channels(block) if name == "k_drive" or c.timing_meaningful)


def _mean_or(values: Iterable[float | None], reason: str) -> float | Why:
    mean = mean_of(values)
    return Why(reason) if mean is None else mean


def summarize(study: Study, blocks: Sequence[BlockResult]) -> Results:
    """The session's results, with the blocks' p-values corrected across them by Holm's method."""
    blocks = [without_false_sizes(block) for block in with_origins(blocks)]
    profile = profile_of_judged(blocks, why_sides_differ(study.recording.channels, study.sites))
    timed = latency(blocks, any_rate_driven=any(point.driven for point in profile))
    tested = [block for block in blocks if block.p_value is not None]
    corrected = dict(zip((b.number for b in tested), holm([b.p_value or 0.0 for b in tested]), strict=True))
    return Results(
        software_version=software_version(),
        session=study.course,
        duration_s=study.recording.duration_s,
        gaps_s=study.recording.gaps,
        joins_s=study.recording.joins,
        excluded_s=study.excluded,
        blocks=tuple(b.updated(p_corrected=corrected[b.number]) if b.number in corrected else b for b in blocks),
        resonance_profile=tuple(profile),
        alpha_peak_hz=alpha_peak_hz(blocks),
        bands=tuple(_bands([block for block in tested if not is_explained(block.origin)])),
        latency=timed,
        origin_unchecked=origin_unchecked(blocks, None if isinstance(timed, Why) else timed),
    )


def resonance_profile(blocks: Sequence[BlockResult], why_no_sides: str | None = None) -> list[ProfilePoint]:
    """A point for each nominal flash rate, ascending, from the blocks that could be tested.

    Give it all the session's blocks, controls too: the origin of their signal is judged from them together.
    """
    return profile_of_judged(with_origins(blocks), why_no_sides)


def profile_of_judged(judged: Sequence[BlockResult], why_no_sides: str | None = None) -> list[ProfilePoint]:
    blocks, points = [block for block in judged if not block.covered], []
    for rate_hz in sorted({nominal_hz(block.frequency_hz) for block in blocks if block.p_value is not None}):
        given = [block for block in blocks if nominal_hz(block.frequency_hz) == rate_hz]
        conditions = dict.fromkeys(block.eyes for block in given if block.p_value is not None)
        by_eyes = [
            _point(rate_hz, [block for block in given if block.eyes == eyes], why_no_sides).updated(
                eyes=eyes or Why("not recorded")
            )
            for eyes in (conditions if len(conditions) > 1 else ())
        ]
        points.append(_point(rate_hz, given, why_no_sides).updated(by_eyes=by_eyes))
    return points


def _point(rate_hz: float, given: Sequence[BlockResult], why_no_sides: str | None) -> ProfilePoint:
    """From the trains that are free of the lamp's and the eye's signal, if there are any."""
    tested = [block for block in given if block.p_value is not None]
    if not all(block.origin for block in tested):
        return _measured_point(rate_hz, [block for block in given if not block.origin], why_no_sides)
    telling = next((block for block in tested if block.driven), tested[0])
    origin = {"origin": telling.origin, "origin_caution": telling.origin_caution}
    if telling.driven:
        point = _measured_point(rate_hz, given, why_no_sides).updated(**origin)
        return point if point.driven else point.updated(driven=Why("only some trains show it"), smallest_uv=None)
    no_size = why_no_size(telling.origin)
    return ProfilePoint(
        frequency_hz=rate_hz,
        n_blocks=len(tested),
        n_driven=0,
        driven=Why(telling.reasons["driven"]),
        p_value=rate_p_value(given),
        response_uv=no_size,
        snr_db=no_size,
        k_drive=no_size,
    ).updated(**origin)


def _measured_point(rate_hz: float, given: Sequence[BlockResult], why_no_sides: str | None) -> ProfilePoint:
    group = [block for block in given if block.p_value is not None]
    snrs_db = (line.snr_db for block in group for channel in main_channels(block) for line in channel.harmonics[:1])
    p_value, evidence = rate_p_value(given), [block.evidence for block in group if block.evidence]
    no_size = group[0].reasons.get("response_uv", "the trains were analysed by an older version")
    response_uv, response_interval_uv = rate_size(given) if evidence else (Why(no_size), Why(no_size))
    no_left, no_right = (why_no_sides or f"it needs {site}" if evidence else no_size for site in ("O1", "O2"))
    left_uv, left_interval_uv = _size_or([found.left for found in evidence], no_left)
    right_uv, right_interval_uv = _size_or([found.right for found in evidence], no_right)
    point = ProfilePoint(
        frequency_hz=rate_hz,
        n_blocks=len(group),
        n_driven=sum(bool(block.driven) for block in group),
        driven=p_value < ALPHA,
        p_value=p_value,
        smallest_uv=None if p_value < ALPHA else rate_smallest_uv(given),
        response_uv=response_uv if evidence else _mean_or((block.response_uv for block in group), no_size),
        response_interval_uv=response_interval_uv,
        left_uv=left_uv,
        left_interval_uv=left_interval_uv,
        right_uv=right_uv,
        right_interval_uv=right_interval_uv,
        snr_db=_mean_or(snrs_db, "the flash rate itself could not be measured"),
        k_drive=_mean_or((coefficient(block, "k_drive") for block in group), "no train has one"),
    )
    if not point.driven and any(block.time_in_doubt for block in given):
        return point.updated(**dict.fromkeys(_NEED_CERTAIN_TIME, _TIME_IN_DOUBT), smallest_uv=None)
    return point


def _size_or(energies: Iterable[Energy | None], reason: str) -> tuple[float | Why, tuple[float, float] | Why]:
    known = [energy for energy in energies if energy]
    return pooled_size(known) if known else (Why(reason), Why(reason))


def _bands(tested: Sequence[BlockResult]) -> list[BandSummary]:
    summaries = []
    for band in RATE_BANDS_HZ:
        if group := [block for block in tested if band_of(block.frequency_hz) == band]:
            summaries.append(
                BandSummary(
                    band=band,
                    n_blocks=len(group),
                    n_driven=sum(bool(block.driven) for block in group),
                    k_drive=_mean_or((coefficient(block, "k_drive") for block in group), "no train has one"),
                    k_hold=_mean_or((coefficient(block, "k_hold") for block in group), "no driven train has one"),
                    t_rise_s=_mean_or((coefficient(block, "t_rise_s") for block in group), "no driven train has one"),
                )
            )
    return summaries


def alpha_peak_hz(blocks: Sequence[BlockResult]) -> float | Why:
    """The peak of the baselines' mean spectrum, if it stands twice as high as the 1/f line under it."""
    grid_hz = np.arange(4.0, 18.5, 0.5)
    densities = [
        np.interp(grid_hz, channel.spectra.frequencies_hz, channel.spectra.rest_density)
        for block in blocks
        for channel in main_channels(block)
        if channel.spectra and channel.spectra.rest_density
    ]
    if not densities:
        return Why("it needs a baseline with 2 s of clean EEG in a known unit")
    level = np.log(np.mean(densities, axis=0) + 1e-30)
    in_alpha = (grid_hz >= _ALPHA_HZ[0]) & (grid_hz <= _ALPHA_HZ[1])
    line = np.polyfit(np.log(grid_hz[~in_alpha]), level[~in_alpha], 1)
    excess = level - np.polyval(line, np.log(grid_hz))
    top = int(np.argmax(np.where(in_alpha, excess, -np.inf)))
    left, centre, right = excess[top - 1 : top + 2]
    if centre < np.log(2) or centre <= max(left, right):
        return Why("the baselines show no clear alpha peak")
    return round(float(grid_hz[top] + 0.25 * (left - right) / (left - 2 * centre + right)), 1)
