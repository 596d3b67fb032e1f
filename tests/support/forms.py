"""Filling in the window's setup page."""

from photic.app.ui.widgets.builders import select


def choose_serial_lamp(page, port):
    """With all that a real lamp needs before Start."""
    select(page.lamp.kind, "serial")
    page.lamp.port.setEditText(port)
    page.code.setText("S1")
    page.operator.setText("Op")
    for box in page.safety.answers.values():
        select(box, "no")
    page.safety.consent.setChecked(True)
    page.bench_test.setChecked(True)
