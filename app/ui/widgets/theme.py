"""The look of the window: dark for a dim room, in colours that stay apart for colour-blind eyes."""

import pyqtgraph as pg
from PyQt5.QtGui import QColor, QPalette
from PyQt5.QtWidgets import QApplication

WINDOW, PLOT, RAISED, LINE = "#1b1e23", "#111317", "#2b3038", "#3d444f"
TEXT, MUTED = "#d5d9df", "#949ca8"
BLUE, ORANGE, GREEN, RED, PURPLE = "#56b4e9", "#e69f00", "#2fbf93", "#f0703c", "#cc79a7"
FLAGGED = "#43233c"  # behind a possible discharge
BAND_COLOURS = {"delta": MUTED, "theta": GREEN, "alpha": BLUE, "beta": RED, "gamma": PURPLE}

_SHEET = f"""
QGroupBox {{ border: 1px solid {LINE}; border-radius: 4px; margin-top: 9px; padding-top: 5px; }}
QGroupBox::title {{ subcontrol-origin: margin; left: 8px; padding: 0 3px; color: {BLUE}; }}
QCheckBox::indicator {{ width: 12px; height: 12px; border: 1px solid {MUTED}; border-radius: 2px; }}
QCheckBox::indicator:checked {{ background: {BLUE}; }}
QCheckBox::indicator:disabled {{ border-color: {LINE}; }}
QMenu {{ background: {RAISED}; border: 1px solid {LINE}; }}
QMenu::item:selected {{ background: #23597d; }}
QMenu::item:disabled {{ color: #69717d; }}
QMenu::indicator {{ width: 10px; height: 10px; margin-left: 4px; border: 1px solid {MUTED}; }}
QMenu::indicator:checked {{ background: {BLUE}; }}
QLabel[role=muted] {{ color: {MUTED}; }}
QLabel[role=absence] {{ color: {MUTED}; background: {PLOT}; }}
QLabel[role=large] {{ font-size: 22px; font-weight: bold; }}
QLabel[role=title] {{ font-size: 16px; font-weight: bold; }}
QLabel[role=problem] {{ color: {ORANGE}; }}
QLabel[role=banner] {{ background: #4a3305; color: #ffe2a8; padding: 4px 8px; font-weight: bold; }}
QFrame[role=banner] {{ background: #4a3305; }}
QLabel[role=step] {{ color: white; font-size: 15px; font-weight: bold; padding-left: 4px; }}
QLabel[role=reasons] {{ color: #ffe2a8; }}
QLabel[role=question] {{ background: {FLAGGED}; color: white; padding: 6px; font-size: 16px; font-weight: bold; }}
QLabel[role=badge] {{ background: #6b3d8f; color: white; padding: 3px 8px; font-weight: bold; border-radius: 3px; }}
QPushButton[role=stop], QPushButton[role=ppr], QPushButton[role=start] {{
    color: white; font-size: 22px; font-weight: bold; border: 2px solid transparent; border-radius: 6px; }}
QPushButton[role=stop] {{ background: #c1272d; }}
QPushButton[role=ppr] {{ background: #8a4b00; }}
QPushButton[role=start] {{ background: #14724f; }}
QPushButton[role=stop]:focus, QPushButton[role=ppr]:focus, QPushButton[role=start]:focus {{ border-color: white; }}
QPushButton[role=stop]:disabled, QPushButton[role=ppr]:disabled, QPushButton[role=start]:disabled {{
    background: {RAISED}; color: {MUTED}; }}
"""


def apply(app: QApplication) -> None:
    app.setStyle("Fusion")
    palette, role = QPalette(QColor(RAISED), QColor(WINDOW)), QPalette.ColorRole
    colours = {
        role.WindowText: TEXT, role.Text: TEXT, role.ButtonText: TEXT, role.Base: PLOT, role.AlternateBase: WINDOW,
        role.Highlight: "#23597d", role.HighlightedText: "white", role.PlaceholderText: "#6f7783",
        role.ToolTipBase: RAISED, role.ToolTipText: TEXT,
    }  # fmt: skip
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor("#69717d"))
    app.setPalette(palette)
    font = app.font()
    font.setPixelSize(12)
    app.setFont(font)
    app.setStyleSheet(_SHEET)
    # Wider or antialiased pens cost many times more to draw.
    pg.setConfigOptions(background=PLOT, foreground=MUTED, antialias=False, imageAxisOrder="row-major")
