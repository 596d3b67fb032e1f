"""Regenerate docs/images from a simulated session: .venv/bin/python docs/screenshots.py"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from photic.app.store.folder import open_session
from photic.app.ui.launch import application
from photic.app.ui.main_window import MainWindow

IMAGES = Path(__file__).with_name("images")


def main() -> None:
    app, window = application(), MainWindow(speed=4)

    def wait(condition: Callable[[], object], then_s: float = 0.0) -> None:
        deadline_s = time.monotonic() + 300
        while not condition():
            if time.monotonic() > deadline_s:
                raise TimeoutError("the window never got there")
            app.processEvents()
            time.sleep(0.005)
        if then_s:
            end_s = time.monotonic() + then_s
            wait(lambda: time.monotonic() > end_s)

    def save(name: str) -> None:
        window.status.clearMessage()
        window.grab().save(str(IMAGES / f"{name}.png"))

    IMAGES.mkdir(exist_ok=True)
    window.show()
    page = window.setup_page
    page.code.setText("P-017")
    page.check.connect_button.click()
    wait(lambda: page.check.traces.view.page, 6)
    save("setup")
    page.start_button.click()
    wait(lambda: window.engine)
    engine = window.engine
    wait(lambda: engine.progress.index == 5 and engine.progress.phase == "train" and engine.progress.remaining_s < 2.5)
    save("live")
    wait(lambda: window.engine is None and not window.is_busy)
    window.archive.review(lambda: open_session(engine.setup.folder))
    wait(lambda: window.review)
    window.review.table.selectRow(4)
    wait(lambda: not window.is_busy, 0.5)
    save("review")
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
    with tempfile.TemporaryDirectory() as os.environ["PHOTIC_HOME"]:
        main()
