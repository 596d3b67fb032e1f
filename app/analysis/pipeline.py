"""Analysing a whole study."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from .blocks.block import analyze_block
from .blocks.coupling import ThresholdRule
from .blocks.earlier import LOOK_BACK_S, lit_before
from .blocks.excerpt import needed_span
from .blocks.full import with_full_analysis
from .origin import is_explained
from .results import BlockResult, Results
from .study import Study
from .summary import summarize

_MAX_THREADS = 4
OnProgress = Callable[[int, int], None]  # (done, total); it may raise, to cancel


def no_progress(done: int, total: int) -> None:
    """For work that nobody watches."""


def analyze_study(
    study: Study,
    *,
    full: bool = False,
    threshold_rule: ThresholdRule = "rate",
    progress: OnProgress = no_progress,
    known: Mapping[int, BlockResult] | None = None,
) -> Results:
    """`known` holds results, by block number, that are still true and need not be computed again."""

    def analyse(number: int) -> BlockResult:
        result = (known or {}).get(number)
        if result is None or is_explained(result.origin):  # its sizes were dropped on the word of other trains
            result = analyze_block(study, number)
        return with_full_analysis(study, result, threshold_rule) if full and not result.is_full else result

    # The full analysis is mostly large array operations, which leave the interpreter to other threads.
    pool, results = ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1) if full else 1), []
    try:
        progress(0, len(study.blocks))
        for result in pool.map(analyse, range(1, len(study.blocks) + 1)):
            results.append(result)
            progress(len(results), len(study.blocks))
    finally:
        pool.shutdown(cancel_futures=True)
    return summarize(study, results)


def block_key(study: Study, number: int) -> object:
    """Changes with each decision, flag or join that could change the block's result."""
    block = study.blocks[number - 1]
    from_s, to_s = needed_span(block)
    from_s = min(from_s, block.onset_s - LOOK_BACK_S)
    left_out = [
        frozenset((start_s, min(end_s, to_s)) for start_s, end_s in spans if start_s < to_s + 1 and end_s > from_s - 1)
        for spans in (study.excluded, study.flagged, study.recording.joins)
    ]
    return number, block.status, block.status_reason, lit_before(study, block), *left_out
