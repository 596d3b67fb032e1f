"""The figures that show the evidence, as image files of the page's width."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...analysis.measured import Why
from ...analysis.pipeline import OnProgress, no_progress
from ...analysis.results import Results
from ...analysis.study import Study
from ...analysis.views.latency import latency_curve
from ...analysis.views.rate_view import RateTrains, rate_trains
from ...analysis.views.scalp import MAP_NEEDS_SITES, mappable_sites, site_sizes_uv
from ...quantities import counted
from ...words import lists
from ...words.driving import rate_verdict
from ...words.origin import latency_lines, mark_legend, marked, size_caution
from . import harmonics_figure, latency_figure, rate_strip, scalp_figure
from .profile_figure import draw_profile


@dataclass(frozen=True)
class Picture:
    name: str  # of the file, in the folder
    caption: str
    note: str = ""  # under a strip


@dataclass(frozen=True, kw_only=True)
class Evidence:
    profile: Picture
    rates: tuple[Picture, ...]  # a strip for each rate, or rate and eye condition; a caption is its heading
    rates_caption: str  # how to read the strips, to be said once
    latency: Picture | None  # the findings say why there is none
    harmonics: Picture | None
    harmonics_reason: str | None  # why there is none
    scalp: Picture | None
    scalp_reason: str | None


def draw_evidence(folder: Path, study: Study, results: Results, progress: OnProgress = no_progress) -> Evidence:
    rates, strips = rate_trains(results), []
    for done, trains in enumerate(rates):
        progress(done, len(rates) + 1)
        name = f"rate{done + 1}.svg"
        strips.append(Picture(name, _heading(trains), rate_strip.draw_strip(folder / name, study, trains)))
    progress(len(rates), len(rates) + 1)
    harmonics, scalp = (
        _harmonics(folder / "harmonics.svg", study, rates),
        _scalp(folder / "response_map.svg", study, rates),
    )
    return Evidence(
        profile=Picture("profile.svg", draw_profile(folder / "profile.svg", results)),
        rates=tuple(strips),
        rates_caption=rate_strip.CAPTION,
        latency=_latency(folder / "latency.svg", results),
        harmonics=None if isinstance(harmonics, Why) else harmonics,
        harmonics_reason=harmonics.reason if isinstance(harmonics, Why) else None,
        scalp=None if isinstance(scalp, Why) else scalp,
        scalp_reason=scalp.reason if isinstance(scalp, Why) else None,
    )


def _heading(trains: RateTrains) -> str:
    verdict = rate_verdict(trains.point) if trains.point else "not assessable"
    if all(block.verdict == "excluded" for block in trains.blocks):
        verdict = "excluded"
    n, n_tested = len(trains.blocks), len(trains.tested)
    count = f"{n_tested} of {n} trains" if 0 < n_tested < n else counted(n, "train")
    caution = size_caution(trains.point)
    return f"{trains.name}: {verdict} ({count})" + (f"; what is drawn {caution}" if caution else "")


def _latency(path: Path, results: Results) -> Picture | None:
    if isinstance(curve := latency_curve(results), Why):
        return None
    latency_figure.draw_latency(path, curve)
    return Picture(path.name, " ".join([*latency_lines(results), latency_figure.CAPTION]))


def _harmonics(path: Path, study: Study, rates: Sequence[RateTrains]) -> Picture | Why:
    if not any(trains.tested for trains in rates):
        return Why("no rate could be assessed")
    harmonics_figure.draw_harmonics(path, study, rates)
    caption = harmonics_figure.CAPTION
    if doubtful_hz := [trains.frequency_hz for trains in rates if trains.point and trains.point.origin]:
        caption += f" At {lists.rates(doubtful_hz)}, dark cells may be the lamp's or the eye's, not the brain's."
    return Picture(path.name, caption)


def _scalp(path: Path, study: Study, rates: Sequence[RateTrains]) -> Picture | Why:
    places = mappable_sites(study)
    if len(places) < MAP_NEEDS_SITES:
        return Why(f"it needs {MAP_NEEDS_SITES} referential scalp sites, and the recording has {len(places)}")
    if len(sites := [site for site in places if study.in_microvolts(site)]) < MAP_NEEDS_SITES:
        return Why("the unit is not known")
    if not (driven := [trains for trains in rates if trains.point and trains.point.driven]):
        return Why("it is drawn for driven rates, and no rate has that verdict")
    maps, left_out = [], []
    for trains in driven:
        sizes = site_sizes_uv(study, [block for block in trains.tested if block.response_uv is not None], sites)
        if len(sizes) >= MAP_NEEDS_SITES:
            maps.append((marked(trains.name, trains.point), sizes))
        else:
            left_out.append(trains.name)
    too_few = f"the response could be measured at fewer than {MAP_NEEDS_SITES} sites"
    if not maps:
        return Why(too_few)
    scalp_figure.draw_scalp(path, maps, places)
    caption = scalp_figure.CAPTION
    if marks := mark_legend(trains.point for trains in driven if trains.point):
        caption += f" {marks}"
    if left_out:
        caption += f" No map at {'; '.join(left_out)}: {too_few}."
    return Picture(path.name, caption)
