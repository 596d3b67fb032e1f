"""Reading a recording that another process holds. Only the samples that the analysis asks for cross over."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....drivers.channels import FRONTAL
from ....dsp.arrays import Floats
from ...analysis.blocks.earlier import LOOK_BACK_S
from ...analysis.study import Study

_PAGE = 4096  # samples; so few that the lender's other threads hardly wait for one
_KEPT_S = LOOK_BACK_S + 60


@dataclass(frozen=True)
class Request:
    """The arguments of `Recording.fetch`."""

    picks: Sequence[int]
    start: int
    stop: int


def without_samples(study: Study) -> Study:
    """In a form that can be sent; `Borrower.with_samples` makes it whole again."""
    return replace(study, recording=replace(study.recording, fetch=_not_here, at_rate=None, annotations=()))


def _not_here(picks: Sequence[int], start: int, stop: int) -> Floats:
    raise RuntimeError("The samples are in another process.")


class Borrower:
    """Every block looks back over minutes, so the pages of the channels that a row needs are kept for that long."""

    def __init__(self, ask: Callable[[Request], Floats]) -> None:
        self._ask = ask
        self._pages: dict[int, dict[int, Floats]] = {}  # by first sample, then by channel
        self._lock = threading.Lock()

    def with_samples(self, study: Study) -> Study:
        return replace(study, recording=replace(study.recording, fetch=partial(self._fetch, study)))

    def _fetch(self, study: Study, picks: Sequence[int], start: int, stop: int) -> Floats:
        samples = np.empty((len(picks), stop - start))
        for first in range(start - start % _PAGE, stop, _PAGE):
            low, high = max(start, first), min(stop, first + _PAGE)
            page = self._page(study, picks, first)
            for row, pick in zip(samples, picks, strict=True):
                row[low - start : high - start] = page[pick][low - first : high - first]
        return samples

    def _page(self, study: Study, picks: Sequence[int], first: int) -> dict[int, Floats]:
        with self._lock:
            page = dict(self._pages.get(first, {}))
        stop = min(first + _PAGE, study.recording.n_samples)
        if missing := [pick for pick in picks if pick not in page]:
            page.update(zip(missing, self._ask(Request(missing, first, stop)), strict=True))
            if stop - first == _PAGE:
                self._keep(study, first, page)
        return page

    def _keep(self, study: Study, first: int, page: dict[int, Floats]) -> None:
        frontal = [site for site in FRONTAL if site in study.sites][:4]
        wanted = {study.sync_channel, *(study.sites[site] for site in (*study.tested_sites, *frontal))}
        with self._lock:
            self._pages[first] = {pick: row.copy() for pick, row in page.items() if pick in wanted}
            oldest = max(self._pages) - _KEPT_S * study.recording.rate_hz
            self._pages = {at: kept for at, kept in self._pages.items() if at >= oldest}
