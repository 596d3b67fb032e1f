"""Compare groups of sessions or recordings."""

import argparse
from collections import Counter
from pathlib import Path

from ...protocols.errors import InputError
from . import common

_CACHE = ".analysed"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "table",
        type=Path,
        metavar="TABLE",
        help="columns path and group; optional subject, channels, unit, rate, events",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="a new folder, or an earlier run's to resume or update"
    )


def execute(options: argparse.Namespace) -> int:
    from ..cohort import batch
    from ..cohort.outputs import write_cohort
    from ..cohort.statistics import compare
    from ..cohort.table import read_cohort_table
    from ..export.spreadsheet import write_csv
    from ..store.safe_writing import require_unused

    listed, out = read_cohort_table(options.table), options.out
    if not (out / _CACHE).is_dir():
        require_unused(out)
        out.mkdir(mode=0o700, parents=True, exist_ok=True)
        (out / _CACHE).mkdir()
    with common.progress_bar("Analysing") as progress:
        outcomes = batch.analyse_all(listed, out / _CACHE, progress)
    pairs = list(zip(listed, outcomes, strict=True))
    problems = [(entry.origin, str(entry.path), outcome.problem) for entry, outcome in pairs if outcome.problem]
    common.warn(f"{entry.origin}: {warning}" for entry, outcome in pairs for warning in outcome.warnings)
    common.warn(f"{origin} was left out. {problem}" for origin, _, problem in problems)
    write_csv(out / "problems.csv", ("row", "path", "problem"), problems)
    if not (members := batch.members(listed, outcomes)):
        raise InputError(f"No recording in {options.table} could be used; {out / 'problems.csv'} says why.")
    cohort, simulated = compare(members), any(outcome.simulated for outcome in outcomes)
    write_cohort(cohort, out, simulated=simulated)
    print(
        f"{len({member.person for member in members})} people from {len(members)} recordings; {len(problems)} left out."
    )
    sizes = Counter(group for _, group in {(member.person, member.group) for member in members})
    print(f"Groups: {', '.join(f'{group!r} ({size})' for group, size in sorted(sizes.items()))}.")
    if simulated:
        print("The cohort includes SIMULATED sessions.")
    differences = [test for test in cohort.comparisons if test.p_corrected < 0.05]
    print(f"{len(differences)} of {len(cohort.comparisons)} comparisons differ after correction.")
    for test in differences:
        level = test.cell.level + " Hz" * (test.cell.by == "rate")
        figures = f"effect {test.effect_size:+.2f}, p {test.p_corrected:.2g}"
        print(f"  {test.cell.measure}, {level}: {' against '.join(test.groups)}, {figures}")
    print(f"Tables and figure: {out}")
    return 0
