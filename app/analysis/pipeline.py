"""Analysing a whole study."""

from collections.abc import Callable

from .block import analyze_block
from .coupling import ThresholdRule
from .full import with_full_analysis
from .results import Results
from .study import Study
from .summary import summarize

OnProgress = Callable[[int, int], None]  # (done, total); it may raise, to cancel


def no_progress(done: int, total: int) -> None:
    """For work that nobody watches."""


def analyze_study(
    study: Study, *, full: bool = False, threshold_rule: ThresholdRule = "rate", progress: OnProgress = no_progress
) -> Results:
    results = []
    for number in range(1, len(study.blocks) + 1):
        progress(number - 1, len(study.blocks))
        result = analyze_block(study, number)
        results.append(with_full_analysis(study, result, threshold_rule) if full else result)
    progress(len(results), len(results))
    return summarize(study, results)
