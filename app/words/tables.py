"""The table of rates and the table of trains, for the report and the terminal."""

from collections.abc import Sequence
from typing import TypedDict

from ..analysis.results import BlockResult, ProfilePoint, Results
from ..analysis.summary import nominal_hz
from ..store.folder import Session
from . import columns, response_timing, single_train
from .columns import Term
from .driving import rate_verdict
from .lists import by_remark, trains
from .numbers import NONE, p_value, percent, size
from .photosensitivity import eye_condition

_EYES = Term("Eyes")
_COUNT = Term("Trains driven", "of those that could be assessed, each judged alone")
_LEFT, _RIGHT = Term("Left (O1) µV"), Term("Right (O2) µV")
_MISSED = Term("Could be missed µV", "a response under this size; one of this size is found 9 times in 10")
_RATE_COLUMNS = (columns.RATE, _EYES, columns.VERDICT, columns.RESPONSE, _LEFT, _RIGHT, _MISSED, _COUNT, columns.CHANCE)
_MORE_TRAIN_COLUMNS = (columns.CHANCE_OF_ALL, columns.ASYMMETRY, columns.ARTEFACT)
_Row = dict[Term, str]


class Table(TypedDict):
    """As the template takes one."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    legend: str


def table(head: Sequence[str], rows: Sequence[Sequence[str]], legend: str = "") -> Table:
    return {"head": head, "rows": rows, "legend": legend}


def rates_table(results: Results) -> Table:
    """A row for each rate that was given, or for each of its eye conditions. Empty columns are left out."""
    points = {point.frequency_hz: point for point in results.resonance_profile}
    rows: list[_Row] = []
    for rate_hz in sorted({nominal_hz(block.frequency_hz) for block in results.blocks}):
        given = [block for block in results.blocks if nominal_hz(block.frequency_hz) == rate_hz]
        point = points.get(rate_hz)
        for eyes in dict.fromkeys(block.eyes for block in given):
            group = [block for block in given if block.eyes == eyes]
            part = next((part for part in point.by_eyes if part.eyes == eyes), point) if point else None
            is_tested = any(block.p_value is not None for block in group)
            cells = _measured(part) if part and is_tested else {columns.VERDICT: _why_untested(group)}
            rows.append({columns.RATE: f"{rate_hz:g}", _EYES: eyes or "", **cells})
    shown = [term for term in _RATE_COLUMNS if any(row.get(term) for row in rows)]
    if _MISSED in shown and _findings_give_the_size(results, rows):
        shown.remove(_MISSED)
    explained = [term for term in shown if term.meaning and term is not columns.RATE]
    intervals = " In brackets: 95 % intervals." if columns.RESPONSE in shown else ""
    cells = [[row.get(term, "") for term in shown] for row in rows]
    return table(columns.headings(shown), cells, columns.legend(explained) + intervals)


def _findings_give_the_size(results: Results, rows: Sequence[_Row]) -> bool:
    """They give the smallest response of every rate if it is one number, and otherwise only the range."""
    told = {_size(point.smallest_uv, None) for point in results.resonance_profile if point.driven is False}
    return len(told) == 1 and told == {row[_MISSED] for row in rows if _MISSED in row}


def _why_untested(blocks: Sequence[BlockResult]) -> str:
    return ", ".join(dict.fromkeys(block.verdict for block in blocks))


def _measured(point: ProfilePoint) -> _Row:
    """Without driving there is no response to give a size to."""
    row = {
        columns.VERDICT: rate_verdict(point),
        _COUNT: f"{point.n_driven} of {point.n_blocks}",
        columns.CHANCE: p_value(point.p_value),
    }
    if not point.driven:
        return row | {_MISSED: _size(point.smallest_uv, None)}
    return row | {
        columns.RESPONSE: _size(point.response_uv, point.response_interval_uv),
        _LEFT: _size(point.left_uv, point.left_interval_uv),
        _RIGHT: _size(point.right_uv, point.right_interval_uv),
    }


def _size(size_uv: float | None, interval_uv: tuple[float, float] | None) -> str:
    if size_uv is None:
        return ""
    return size(size_uv) + (f" [{size(interval_uv[0])}, {size(interval_uv[1])}]" if interval_uv else "")


def trains_table(results: Results, *, is_wide: bool) -> Table:
    """The legend explains what that of the rates does not. A terminal has no room for the wide table."""
    shown = list(columns.TRAIN_COLUMNS)
    if is_wide:
        shown.insert(shown.index(columns.CHANCE) + 1, columns.CHANCE_OF_ALL)
        shown[shown.index(columns.SITE) : shown.index(columns.SITE)] = [columns.ASYMMETRY, columns.ARTEFACT]
    rows = [[row[term] for term in shown] for row in map(_train_row, results.blocks)]
    known = {columns.TRAIN.heading, columns.RATE.heading, columns.LENGTH.heading, *rates_table(results)["head"]}
    legend = [columns.legend(term for term in shown if term.heading not in known)]
    if any(cell.startswith("(") for row in rows for cell in row):
        legend.append(single_train.BRACKETS)
    if any(NONE in row for row in rows):
        legend.append(f"A dash ({NONE}) is a value that cannot be computed.")
    return table(columns.headings(shown), rows, " ".join(legend))


def _train_row(block: BlockResult) -> _Row:
    more = (p_value(block.p_corrected), percent(block.asymmetry, "+"), percent(block.artefact_share))
    return dict(
        zip((*columns.TRAIN_COLUMNS, *_MORE_TRAIN_COLUMNS), (*single_train.block_row(block), *more), strict=True)
    )


def train_notes(session: Session, results: Results) -> list[str]:
    """What the findings do not say of single trains, and the reason for each dash. Trains share a line."""
    remarks = ((block, remark) for block in results.blocks for remark in _remarks(session, block))
    lines = [f"{trains(group).capitalize()}: {remark}" for remark, group in by_remark(remarks).items()]
    return [*_eye_conditions(results), *_lamp_latency(results), *lines]


def _remarks(session: Session, block: BlockResult) -> list[str]:
    told = session.study.blocks[block.number - 1].notes
    remarks = [
        *(note for note in block.notes if note not in told),
        *response_timing.evoked_lines(block),
        *single_train.missing_values(block, single_train.leading_site(block)),
    ]
    if block.driven and block.asymmetry is None:
        remarks.append(f"No right − left value: {block.reasons['asymmetry']}.")
    return [*remarks, *response_timing.locked_absences(block)]


def _eye_conditions(results: Results) -> list[str]:
    groups = by_remark((block, eye_condition(block.eyes or "not recorded")) for block in results.blocks)
    line = " ".join(f"{eyes.capitalize()}: {trains(group)}." for eyes, group in groups.items())
    return [line] if len(groups) > 1 else []


def _lamp_latency(results: Results) -> list[str]:
    if not (latencies_ms := sorted(b.lamp_latency_ms for b in results.blocks if b.lamp_latency_ms is not None)):
        return []
    span = " to ".join(dict.fromkeys(f"{latency_ms:+.1f}" for latency_ms in (latencies_ms[0], latencies_ms[-1])))
    return [f"The sync channel shows the flashes {span} ms from the lamp's times."]
