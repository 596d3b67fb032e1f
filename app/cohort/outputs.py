"""A cohort's tables and figure."""

from pathlib import Path

from ..analysis.results import NOTICE
from ..export.spreadsheet import write_csv
from ..report.figures.canvas import drawing, explain_absence
from ..report.figures.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from ..store.disk.safe_writing import replacing
from .statistics import MEASURES, Cohort

_AXES = (
    "k_drive (ratio)",
    "k_hold (share)",
    "t_rise (s)",
    "t_delay (s)",
    "Response (µV)",
    "Trains driven (share)",
    "Response begins (s)",
    "Response ends (s)",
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
    with drawing(path, 6.8) as figure:
        figure.set_layout_engine("constrained")
        handles = {}
        for axes, measure, title in zip(figure.subplots(3, 3).flat, MEASURES, _AXES, strict=True):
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
