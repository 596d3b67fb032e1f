"""Pages through a recording in the real window's review, and prints what a page took, with its painting."""

import json
import random
import sys
import time
from collections.abc import Iterable

import numpy as np
from PyQt5.QtWidgets import QApplication

from photic.app import open_session
from photic.app.analysis.views.montages import Montage
from photic.app.ui.launch import application
from photic.app.ui.main_window import MainWindow
from photic.app.ui.review.record_browser import RecordBrowser
from photic.app.ui.widgets.builders import select
from tests.support.sessions import wait_for

_PAGES = 100


def main(path: str) -> None:
    app = application()
    window = MainWindow()
    window.setGeometry(app.primaryScreen().geometry())
    window.show()
    window.archive.review(lambda: open_session(path))
    wait_for(lambda: app.processEvents() or (window.review and not window.is_busy), 120)
    window.review.fill_with_traces(True)
    browser, draw, figures = window.review.browser, random.Random(0), {}
    for name, montage in (("bipolar", browser.traces.channels.currentData()), ("every channel", Montage.AS_RECORDED)):
        select(browser.traces.channels, montage)
        app.processEvents()
        bar = browser.bar
        moves = {
            "forwards": [bar.maximum() // 2 + n * bar.pageStep() for n in range(_PAGES)],
            "jumping": draw.sample(range(bar.maximum()), _PAGES),
        }
        for move, places in moves.items():
            figures[f"{name}, {move}, p99 of {_PAGES}"] = 1000 * np.quantile(_page_times_s(browser, places), 0.99)
    print(json.dumps(figures))


def _page_times_s(browser: RecordBrowser, places: Iterable[int]) -> list[float]:
    times_s = []
    for place in places:
        start_s = time.perf_counter()
        browser.bar.setValue(place)
        QApplication.processEvents()  # paints
        QApplication.sync()  # and waits until the display has it
        times_s.append(time.perf_counter() - start_s)
    return times_s


if __name__ == "__main__":
    main(sys.argv[1])
