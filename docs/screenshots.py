"""Regenerate docs/images from two simulated sessions: .venv/bin/python docs/screenshots.py"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PyQt5.QtWidgets import QPushButton

from photic.app.store.folder import open_session
from photic.app.ui.launch import application
from photic.app.ui.main_window import MainWindow
from photic.app.ui.widgets.builders import select

IMAGES = Path(__file__).with_name("images")
MOST_BYTES = 300_000  # a larger picture is cut down to 256 colours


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
        path = IMAGES / f"{name}.png"
        window.grab().save(str(path))
        if path.stat().st_size > MOST_BYTES:
            Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE).save(path)

    IMAGES.mkdir(exist_ok=True)
    window.show()
    page = window.setup_page
    page.code.setText("P-017")
    select(page.source.preset, "typical")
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
    window.new_session()
    page = window.setup_page
    page.code.setText("P-018")
    select(page.source.preset, "photosensitive")
    page.protocol.choose("screening")
    wait(page.start_button.isEnabled, 0.5)
    page.start_button.click()
    wait(lambda: any(b.isVisible() and "Not a PPR" in b.text() for b in window.findChildren(QPushButton)))
    wait(lambda: window.live.look_back.shown, 3)
    save("discharge")
    window.engine.conductor.finish()
    wait(lambda: window.engine is None and not window.is_busy)
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
    with tempfile.TemporaryDirectory() as os.environ["PHOTIC_HOME"]:
        main()
