"""Where a signal came from: the lamp, the eye, the covered-lamp controls, and the latency that speaks for the brain."""

from collections.abc import Iterable, Sequence

from ..analysis.results import BlockResult, Origin, ProfilePoint, Results
from ..analysis.summary import nominal_hz
from .lists import by_remark, rates, trains

MARK = "†"  # beside a size that is not the brain's alone
_ALONE: dict[Origin | None, str] = {"lamp": "lamp's signal", "eye": "eye's signal"}
_BESIDE: dict[Origin | None, str] = {"brain and lamp": "the lamp's pick-up", "brain and eye": "the eye's response"}
_CONTROLS = {True: "covered: signal", False: "covered: none found", None: "covered: not assessable"}
Judged = BlockResult | ProfilePoint


def explained_by(judged: Judged) -> str | None:
    """What stands in place of a verdict, where the lamp or the eye explains the signal."""
    return _ALONE.get(judged.origin)


def train_verdict(block: BlockResult) -> str:
    """In a word or two. A control has none about driving."""
    if block.verdict == "excluded":
        return block.verdict
    return _CONTROLS[block.covered_signal] if block.covered else explained_by(block) or block.verdict


def size_caution(judged: Judged | None) -> str | None:
    """The end of a sentence about a measure that is not the brain's alone."""
    return f"includes {_BESIDE[judged.origin]}" if judged and judged.origin in _BESIDE else None


def marked(cell: str, judged: Judged | None) -> str:
    """A cell with a number, with `MARK` if `mark_legend` applies to it."""
    return cell + MARK if size_caution(judged) and any(map(str.isdigit, cell)) else cell


def mark_legend(everything: Iterable[Judged]) -> str:
    """Empty if nothing is marked."""
    sources = dict.fromkeys(_BESIDE[judged.origin] for judged in everything if judged.origin in _BESIDE)
    return f"{MARK} Includes {' or '.join(sources)}, so the brain's own size is not known." if sources else ""


def origin_lines(profile: Sequence[ProfilePoint]) -> list[str]:
    """The rates at which the signal is not the brain's alone, with the cause and what to do."""
    groups: dict[tuple[bool, str], list[float]] = {}
    for point in profile:
        if point.origin:
            groups.setdefault((bool(point.driven), point.origin_caution or ""), []).append(point.frequency_hz)
    lines = []
    for (has_brain, caution), rates_hz in sorted(groups.items()):
        lead = "Two sources at" if has_brain else "No verdict, for or against, at"
        lines.append(f"{lead} {rates(rates_hz)}. {caution}".strip())
    return lines


def is_told_with_its_rate(block: BlockResult, profile: Sequence[ProfilePoint]) -> bool:
    """Whether `origin_lines` gives the caution of this train."""
    rate_hz = nominal_hz(block.frequency_hz)
    return block.origin is not None and any(p.origin for p in profile if p.frequency_hz == rate_hz)


def control_lines(results: Results) -> list[str]:
    """The covered-lamp controls, those with a signal first."""
    controls = [block for block in results.blocks if block.covered and block.verdict != "excluded"]
    controls.sort(key=lambda block: not block.covered_signal)
    return [
        f"With the lamp covered ({trains(group)}, {rates(block.frequency_hz for block in group)}), {outcome}"
        for outcome, group in by_remark((block, _control_outcome(block, results)) for block in controls).items()
    ]


def _control_outcome(block: BlockResult, results: Results) -> str:
    if block.covered_signal is None:
        reason = block.reasons.get("covered_signal")
        return f"the EEG could not be assessed: {reason}." if reason else "the EEG could not be assessed."
    if not block.covered_signal:
        return "no signal in time with the flashes was found."
    doubt = "a signal was found, which puts this session's driving in doubt."
    is_told = any(point.origin_caution == block.origin_caution for point in results.resonance_profile)
    return doubt if is_told or not block.origin_caution else f"{doubt} {block.origin_caution}"


def latency_lines(results: Results) -> list[str]:
    """Its absence is explained only where there is driving to time."""
    if latency := results.latency:
        low_ms, high_ms = latency.interval_ms
        delay = "is allowed for" if latency.delay_known else "is unknown, and is part of that"
        return [
            f"The response's latency was {latency.ms:z.0f} ms (95 % interval {low_ms:z.0f} to {high_ms:z.0f}). "
            f"The amplifier's delay {delay}."
        ]
    if "latency" in results.reasons and any(point.driven for point in results.resonance_profile):
        return [f"No latency is given: {results.reasons['latency']}."]
    return []
