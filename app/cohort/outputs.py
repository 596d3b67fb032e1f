"""A cohort's tables and figure."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.results import NOTICE
from ..export.spreadsheet import write_csv
from ..report.figures.canvas import drawing, explain_absence
from ..report.figures.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from ..report.fonts import missing_from, warn_of_boxes
from ..store.disk.safe_writing import replacing
from .statistics import LATENCIES, MEASURES, Cohort

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES = (
    "k_drive (ratio)",
    "k_hold (share)",
    "t_rise (s)",
    "t_delay (s)",
    "Response (µV)",
    "Trains driven (share)",
    "Response begins (s)",
    "Response's end less train's (s)",
    "Response holds (share)",
)
_COLOURS, _MARKERS = (BLUE, RED, GREEN, PURPLE, ORANGE, GREY), "os^Dv"


def write_cohort(cohort: Cohort, folder: Path, *, simulated: bool) -> None:
    """Write summary.csv, tests.csv, people.csv and cohort.png."""
    key = ("by", "level", "measure")
    write_csv(
        folder / "summary.csv",
        (*key, "group", "n", "mean", "standard_error", "remark"),
        (
            (
                m.cell.by,
                m.cell.level,
                m.cell.measure,
                m.group,
                m.n,
                m.mean,
                m.standard_error,
                "" if m.n > 1 else "one person: no standard error and no test",
            )
            for m in cohort.means
        ),
    )
    write_csv(
        folder / "tests.csv",
        (*key, "group_a", "group_b", "n_a", "n_b", "u", "effect_size", "p_value", "p_corrected"),
        (
            (c.cell.by, c.cell.level, c.cell.measure, *c.groups, *c.sizes, c.u, c.effect_size, c.p_value, c.p_corrected)
            for c in cohort.comparisons
        ),
    )
    write_csv(
        folder / "people.csv",
        (*key, "group", "person", "value"),
        (
            (cell.by, cell.level, cell.measure, group, person, value)
            for cell, groups in cohort.people.items()
            for group, people in groups.items()
            for person, value in people.items()
        ),
    )
    with replacing(folder / "cohort.png") as temporary:
        _draw(temporary, cohort, simulated)


def _draw(path: Path, cohort: Cohort, simulated: bool) -> None:
    groups = sorted({mean.group for mean in cohort.means})
    with drawing(path, 8.2) as figure:
        _check_fonts(groups)
        figure.set_layout_engine("constrained")
        handles, grid = {}, figure.add_gridspec(4, 3, height_ratios=(3, 3, 3, 2))
        _draw_latencies(figure.add_subplot(grid[3, :]), cohort, groups)
        for place, (measure, title) in enumerate(zip(MEASURES, _AXES, strict=True)):
            axes = figure.add_subplot(grid[divmod(place, 3)])
            means = [mean for mean in cohort.means if (mean.cell.by, mean.cell.measure) == ("rate", measure)]
            axes.set(xlabel="Flash rate (Hz)", ylabel=title)
            if not means:
                explain_absence(axes, "nobody has this value")
            for index, group in enumerate(groups):
                if own := [mean for mean in means if mean.group == group]:
                    handles[group] = axes.errorbar(
                        [mean.cell.order for mean in own],
                        [mean.mean for mean in own],
                        [mean.standard_error or 0 for mean in own],
                        color=_COLOURS[index % len(_COLOURS)],
                        marker=_MARKERS[index % len(_MARKERS)],
                        markersize=3,
                        capsize=2,
                    )
            for test in cohort.comparisons:
                if (test.cell.by, test.cell.measure) == ("rate", measure) and test.p_corrected < 0.05:
                    axes.text(test.cell.order, 1, "*", ha="center", size=9, transform=axes.get_xaxis_transform())
        figure.legend(list(handles.values()), [group[:30] for group in handles], loc="outside upper center", ncols=4)
        caption = "Mean ± standard error over people. * Groups differ (Mann-Whitney, Holm-corrected p < 0.05)."
        if simulated:
            caption = f"INCLUDES SIMULATED SESSIONS. {caption}"
        figure.supxlabel(f"{caption}\n{NOTICE}", size=6.5)


def _check_fonts(groups: list[str]) -> None:
    from matplotlib import rcParams
    from matplotlib.font_manager import FontProperties, findfont

    fonts = [findfont(FontProperties(family=[name])) for name in rcParams["font.family"]]
    if missing := missing_from("".join(groups), fonts):
        warn_of_boxes(missing, "cohort.png")


def _draw_latencies(axes: "Axes", cohort: Cohort, groups: list[str]) -> None:
    axes.set_xlabel("Latency (ms)")
    means = [mean for mean in cohort.means if mean.cell.by == "session"]
    if not means:
        explain_absence(axes, "nobody has this value")
        return
    differing = {(test.cell, name) for test in cohort.comparisons if test.p_corrected < 0.05 for name in test.groups}
    labels = []
    for row, mean in enumerate(means):
        index = groups.index(mean.group)
        colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
        axes.errorbar(mean.mean, row, xerr=mean.standard_error or 0, color=colour, marker=marker, ms=3, capsize=2)
        star = " *" if (mean.cell, mean.group) in differing else ""
        delay = "" if mean.cell.measure == LATENCIES[True] else ", with the amplifier's delay"
        labels.append(f" {mean.group[:30]}{delay}{star}")
    for row, words in enumerate(labels):
        axes.text(0, row - 0.2, words, size=6, transform=axes.get_yaxis_transform())
    axes.set(yticks=[], ylim=(len(means) - 0.5, -0.8))
