"""Analysing each block as soon as its samples are there, away from the thread that records them."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from ..analysis.blocks.block import analyze_block, provisional_block
from ..analysis.blocks.excerpt import needed_span
from ..analysis.blocks.full import with_full_analysis
from ..analysis.pipeline import block_key
from ..analysis.results import BlockResult
from ..analysis.study import Block, Study


class Analyst:
    """`results` gains a provisional entry as a train ends, the final one as its block ends, and with `full`
    a completed one later. `on_final` and `on_error` are called from the worker's thread."""

    def __init__(
        self,
        study: Callable[[], Study],
        *,
        full: bool,
        on_final: Callable[[Study], None] = lambda _: None,
        on_error: Callable[[BaseException], None],
    ) -> None:
        self.results: dict[int, BlockResult] = {}
        self._study, self._full, self._on_final, self._on_error = study, full, on_final, on_error
        self._quick, self._slow = ThreadPoolExecutor(1, "analysis"), ThreadPoolExecutor(1, "full-analysis")
        self._n_provisional = self._n_final = 0
        self._keys: dict[int, object] = {}  # of the blocks as they were analysed

    def update(self, recorded_s: float, ended: Sequence[Block], lit: Callable[[], Block | None]) -> None:
        """`ended` are the finished blocks; `lit` gives the one after them if its train is over."""
        if self._n_final < len(ended) and recorded_s >= needed_span(ended[self._n_final])[1]:
            self._n_final += 1
            self._submit(self._quick, partial(self._finalize, self._study(), self._n_final))
        if self._n_provisional <= len(ended) and (block := lit()):
            if recorded_s >= needed_span(provisional_block(block))[1]:
                self._n_provisional = len(ended) + 1
                self._submit(self._quick, partial(self._preview, self._study(), self._n_provisional))

    def finish(self) -> list[BlockResult]:
        """Analyse whatever is left with the samples that there are, and wait for it all."""
        study = self._study()
        for number in range(self._n_final + 1, len(study.blocks) + 1):
            self._submit(self._quick, partial(self._finalize, study, number))
        self._n_final = len(study.blocks)
        self._quick.shutdown()
        self._slow.shutdown()
        for number, key in self._keys.items():
            if key != block_key(study, number):  # a flag came, grew or was dismissed afterwards
                result = analyze_block(study, number)
                self.results[number] = with_full_analysis(study, result) if self._full else result
        return self.final_results()

    def catch_up(self) -> None:
        """Wait for the quick analyses that have been asked for."""
        self._quick.submit(lambda: None).result()

    def cancel(self) -> None:
        self._full = False
        for pool in (self._quick, self._slow):
            pool.shutdown(wait=False, cancel_futures=True)

    def final_results(self) -> list[BlockResult]:
        return [result for _, result in sorted(self.results.copy().items()) if not result.provisional]

    def _preview(self, study: Study, number: int) -> None:
        self.results[number] = analyze_block(study, number, provisional=True)

    def _finalize(self, study: Study, number: int) -> None:
        self.results[number], self._keys[number] = analyze_block(study, number), block_key(study, number)
        self._on_final(study)
        if self._full:
            self._submit(self._slow, partial(self._complete, study, number))

    def _complete(self, study: Study, number: int) -> None:
        self.results[number] = with_full_analysis(study, self.results[number])

    def _submit(self, pool: ThreadPoolExecutor, work: Callable[[], None]) -> None:
        pool.submit(work).add_done_callback(self._check)

    def _check(self, done: Future[None]) -> None:
        if not done.cancelled() and (error := done.exception()):
            self._on_error(error)
