"""What stands beside a block's numbers, wherever they are shown."""

from .results import BlockResult


def block_remarks(block: BlockResult) -> list[str]:
    """What a reader of the block's row must know."""
    remarks = [f"{block.status.capitalize()}: {_cause(block)}"] if block.status_reason else []
    if block.covered:
        remarks.append(_control(block))
    elif block.origin_caution:
        remarks.append(block.origin_caution)
    elif block.verdict == "not assessable":
        remarks.append(f"Not assessable: {block.reasons['driven']}.")
    if block.verdict == "not driven" and block.smallest_uv is not None:
        remarks.append(f"A response under {block.smallest_uv:.1f} µV could have been missed.")
    if block.lamp_latency_ms is not None:
        remarks.append(f"The sync channel shows the flashes {block.lamp_latency_ms:+.1f} ms from the lamp's times.")
    return [*remarks, *block.notes]


def _control(block: BlockResult) -> str:
    if block.covered_signal is None:
        return f"A control with the lamp covered, which could not be tested: {block.reasons['covered_signal']}."
    return block.origin_caution or "A control with the lamp covered: no signal was found."


def _cause(block: BlockResult) -> str:
    """A stop's further sentences were advice for the moment."""
    reason = block.status_reason or ""
    return reason.split(". ")[0].rstrip(".") + "." if block.status == "stopped" else reason
