"""The table of blocks, the same in a session and in review."""

from ...report import response_text, text
from .table import Table


class BlockTable(Table):
    def __init__(self) -> None:
        super().__init__("Blocks", (*text.COLUMNS, "Remarks"), len(text.COLUMNS))
        tips = dict.fromkeys(response_text.LOCKED_COLUMNS, response_text.LOCKED_LEGEND)
        tips |= dict.fromkeys(("k_hold", "t_rise s", "t_delay s"), text.BRACKETS)
        for name, tip in tips.items():
            if heading := self.horizontalHeaderItem(text.COLUMNS.index(name)):
                heading.setToolTip(f"<p>{tip}</p>")
