"""The figures that show the evidence, as image files of the page's width."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..analysis.pipeline import OnProgress, no_progress
from ..analysis.results import Results
from ..analysis.study import Study
from .session_figures import draw_profile


@dataclass(frozen=True)
class Picture:
    name: str  # of the file, in the folder
    caption: str


@dataclass(frozen=True, kw_only=True)
class Evidence:
    profile: Picture
    rates: tuple[Picture, ...]  # a strip for each rate, or rate and eye condition; a caption is its heading
    rates_caption: str  # how to read the strips, to be said once
    harmonics: Picture | None
    harmonics_reason: str | None  # why there is none
    scalp: Picture | None
    scalp_reason: str | None


def draw_evidence(folder: Path, study: Study, results: Results, progress: OnProgress = no_progress) -> Evidence:
    draw_profile(folder / "profile.png", results)
    return Evidence(
        profile=Picture("profile.png", "The response at each flash rate."),
        rates=(),
        rates_caption="",
        harmonics=None,
        harmonics_reason="not drawn",
        scalp=None,
        scalp_reason="not drawn",
    )


def draw_profiles(path: Path, sessions: Mapping[str, Results]) -> str:
    """Write an SVG of the sessions' resonance profiles, by name, and return its caption."""
    raise NotImplementedError
