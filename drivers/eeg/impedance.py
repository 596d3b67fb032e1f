"""Electrode impedance from the BrainFlow boards that can give it. The board is opened for this alone."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...dsp.arrays import Floats
from ...dsp.tone import tone_amplitude
from ...protocols.errors import InputError
from ..errors import DeviceError
from .board_table import known_of
from .boards import OpenBoard, board_named, open_board, parse_spec
from .cyton import CHANNEL_LETTERS

OnProgress = Callable[[int, int], None]  # called often, with done and total; it may raise to cancel
Kohms = dict[str, float | None]  # by the channel's label; None where there is no reading

_CYTONS = ("cyton", "cyton_daisy")
_CURRENT_NA, _CURRENT_HZ, _SERIES_KOHM = 6.0, 31.25, 2.2
_COUNTER_HZ, _COUNTER_PERIOD = 250.0, 256  # with a Daisy too, whose counter goes in twos
_DAISY_GAIN = math.cos(math.pi * _CURRENT_HZ / _COUNTER_HZ)  # with a Daisy, each value is the mean of two samples
_RAILED_UV = 0.98 * 187_500
_SETTLE_S, _LISTEN_S, _ROWS_S = 0.6, 1.0, 4.0
_CANNOT = (
    "Photic cannot measure impedance with this source, only with a Cyton, Ganglion, BrainBit or ANT board through "
    "BrainFlow (but not brainbit_bled). Use the amplifier's own program."
)


@dataclass(frozen=True)
class _RowMode:
    """How a board is made to fill its resistance rows."""

    on: str
    off: str
    kohm_per_unit: float = 0.001
    streams_first: bool = False


_ROW_MODES = {  # by how the board's name begins
    "ganglion": _RowMode(on="z", off="Z", kohm_per_unit=0.5),  # it measures two electrodes in series
    "brainbit": _RowMode(on="CommandStartResist", off="CommandStopResist", streams_first=True),
    "ant_neuro": _RowMode(on="impedance_mode:1", off="impedance_mode:0"),
}


def measure_impedances(spec: str, on_progress: OnProgress = lambda *_: None) -> Kohms:
    """In kΩ. Raises InputError for a source that cannot. However it ends, the test current is switched off."""
    if not spec.lower().startswith("brainflow:"):
        raise InputError(_CANNOT)
    name, options = parse_spec(spec)
    recorded_by = board_named(options.get("master_board", name))
    mode = next((mode for start, mode in _ROW_MODES.items() if recorded_by.startswith(start)), None)
    if name == "brainbit_bled" or (name not in _CYTONS and mode is None):  # that driver refuses every command
        raise InputError(_CANNOT)
    with contextlib.closing(open_board(spec)) as board:
        kohms = _from_rows(board, mode, on_progress) if mode else _by_lead_off(board, on_progress)
    return {label: None if kohm is None else round(kohm, 1) for label, kohm in kohms.items()}


def _labels(board: OpenBoard) -> list[str]:
    names = [*filter(None, board.layout.get("eeg_names", "").split(","))]
    return [names[n] if n < len(names) else str(n + 1) for n in range(len(board.layout.get("eeg_channels", [])))]


def _gather(board: OpenBoard, length_s: float, tell: Callable[[], None]) -> Floats:
    parts, until_s = [], time.perf_counter() + length_s
    while time.perf_counter() < until_s:
        tell()
        time.sleep(0.05)
        parts.append(board.read_rows())
    return np.concatenate(parts, axis=1)


@contextlib.contextmanager
def _switched(board: OpenBoard, *, on: str, off: str) -> Iterator[None]:
    try:
        board.configure(on)
        yield
    finally:
        board.configure(off)


def _by_lead_off(board: OpenBoard, on_progress: OnProgress) -> Kohms:
    """One channel at a time, on its N pin: that is where the electrode is while SRB2 is the reference."""
    labels, kohms = _labels(board), Kohms()

    def listen() -> list[float | None]:
        def tell() -> None:
            on_progress(len(kohms), len(labels) + 1)

        _gather(board, _SETTLE_S, tell)
        return _tones_uv(board, _gather(board, _LISTEN_S, tell))

    uv_per_kohm = _CURRENT_NA * (_DAISY_GAIN if known_of(board.name).has_daisy else 1.0)
    board.start()
    for number, (label, letter) in enumerate(zip(labels, CHANNEL_LETTERS, strict=False)):
        with _switched(board, on=f"z{letter}01Z", off=f"z{letter}00Z"):
            tone_uv = listen()[number]
        kohms[label] = None if tone_uv is None else max(0.0, tone_uv / uv_per_kohm - _SERIES_KOHM)
    if any(listen()):  # a board that streams confirms no command
        raise DeviceError("The Cyton's test current is still on. Switch the board off and on before any session.")
    return kohms


def _tones_uv(board: OpenBoard, rows: Floats) -> list[float | None]:
    """Each channel's amplitude at the current's frequency; None if it is railed or shows no current."""
    if rows.shape[1] < 0.4 * _LISTEN_S * board.layout["sampling_rate"]:
        raise DeviceError("The Cyton sends too few samples to measure impedance. Check its battery and its dongle.")
    times_s = np.cumsum(np.diff(rows[board.layout["package_num_channel"]], prepend=0) % _COUNTER_PERIOD) / _COUNTER_HZ
    least_uv = 0.5 * _CURRENT_NA * _SERIES_KOHM  # the series resistor alone gives twice this
    tones_uv = [
        tone_amplitude(samples, times_s, _CURRENT_HZ) if np.abs(samples).max() < _RAILED_UV else None
        for samples in rows[board.layout["eeg_channels"]]
    ]
    return [tone_uv if tone_uv and tone_uv > least_uv else None for tone_uv in tones_uv]


def _from_rows(board: OpenBoard, mode: _RowMode, on_progress: OnProgress) -> Kohms:
    is_relayed = board.name != board.layout_name  # a playback takes no board's commands
    if mode.streams_first:
        board.start()
    with contextlib.nullcontext() if is_relayed else _switched(board, on=mode.on, off=mode.off):
        if not mode.streams_first:
            board.start()
        rows = _gather(board, _ROWS_S, lambda: on_progress(0, 0))
    kohms = Kohms()
    # Rows beyond the EEG channels' are of the reference and the like, in an order that BrainFlow does not state.
    for label, row in zip(_labels(board), board.layout.get("resistance_channels", []), strict=False):
        readings = rows[row][np.isfinite(rows[row]) & (rows[row] > 0)]  # a row is 0 between its readings
        kohms[label] = float(np.median(readings)) * mode.kohm_per_unit if len(readings) else None
    if not any(kohms.values()):
        raise DeviceError(f"The {board.name} board reported no impedance. Use the amplifier's own program.")
    return kohms
