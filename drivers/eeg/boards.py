"""EEG from any BrainFlow board."""

import contextlib
import difflib
import time
import warnings
from typing import Any

import numpy as np

from ...dsp.arrays import Floats
from ...protocols.errors import InputError
from ..channels import Channel, uv_per_unit, with_unit
from ..clocks import Clock
from ..errors import DeviceError
from ..options import number_option, split_options
from ..ports import open_port
from .source import Chunk, StreamInfo

_TEXT_OPTIONS = ("serial_port", "mac_address", "ip_address", "serial_number", "other_info", "file")
_NUMBER_OPTIONS = ("ip_port", "ip_protocol", "timeout")
# What the packet counter adds per sample; it wraps at 256. Other boards' gaps come from timestamps.
COUNTER_STEPS = {"cyton": 1, "cyton_daisy": 2, "synthetic": 1}
_NEEDS = {
    "playback_file": ("file", "master_board"),
    "streaming": ("ip_address", "ip_port", "master_board"),
    **dict.fromkeys(("cyton_wifi", "cyton_daisy_wifi", "ganglion_wifi"), ("ip_address", "ip_port")),
    **dict.fromkeys(("cyton", "cyton_daisy", "ganglion", "freeeeg32", "freeeeg128"), ("serial_port",)),
    **dict.fromkeys(("neuropawn_knight", "ironbci_32"), ("serial_port",)),
}


def load_brainflow() -> Any:
    """BrainFlow's `board_shim` module. Raises DeviceError where its native library does not load."""
    try:
        from brainflow import board_shim

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # from pkg_resources
            board_shim.BoardShim.disable_board_logger()  # the first native call
    except (ImportError, OSError) as error:
        raise DeviceError(
            f"BrainFlow does not load ({error}). Run `pip install --force-reinstall brainflow 'setuptools<82'`, "
            "or use another source."
        ) from error
    return board_shim


def board_ids() -> dict[str, int]:
    """{our name for a board: BrainFlow's number for it}."""
    boards = {board.name.lower().removesuffix("_board"): board.value for board in load_brainflow().BoardIds}
    return {name: number for name, number in sorted(boards.items()) if name != "no"}


def layouts_like(n_rows: int, timestamp_row: int, rate_hz: float) -> dict[str, dict[str, Any]]:
    """The boards whose data has this shape and, within 10 %, this rate; OpenBCI's first."""
    shim, found = load_brainflow(), {}
    for name, number in sorted(board_ids().items(), key=lambda board: (board[1] < 0, board[1])):
        with contextlib.suppress(shim.BrainFlowError, KeyError):
            layout = shim.BoardShim.get_board_descr(number)
            if (layout["num_rows"], layout["timestamp_channel"]) == (n_rows, timestamp_row) and layout["eeg_channels"]:
                if abs(rate_hz / layout["sampling_rate"] - 1) < 0.1:
                    found[name] = layout
    return found


def options_needed(board: str) -> tuple[str, ...]:
    """The options to ask the user for. Bluetooth and network boards find themselves."""
    return _NEEDS.get(board, ("serial_port",) if board.endswith("_bled") else ())


def board_named(text: str) -> str:
    """Our name for the board that the user gave by its name or its number."""
    ids = board_ids()
    name = text.strip().lower().replace("-", "_").removesuffix("_board")
    for known, number in ids.items():
        if name == known or text.strip() == str(number):
            return known
    close = difflib.get_close_matches(name, ids, n=6, cutoff=0.5) or ids
    raise InputError(f"BrainFlow has no board {text!r}. Choose one of: {', '.join(close)}.")


class OpenBoard:
    """A connected board, which streams between `start` and `stop`. Every method but `close` may raise DeviceError."""

    def __init__(self, name: str, options: dict[str, str]) -> None:
        shim = load_brainflow()
        self.name = name
        self.layout_name = board_named(options.get("master_board", name))  # for playback, the board that recorded
        self.layout: dict[str, Any] = shim.BoardShim.get_board_descr(board_ids()[self.layout_name])
        if "serial_port" in options:
            open_port(options["serial_port"], 115200).close()  # BrainFlow's own error names no cause
        self._error = shim.BrainFlowError
        self._board = shim.BoardShim(board_ids()[name], _parameters(shim, options, board_ids()[self.layout_name]))
        try:
            self._board.prepare_session()
        except self._error as error:
            self.close()
            raise self._no_answer(error) from error

    @property
    def is_open(self) -> bool:
        return self._board.is_prepared()

    def configure(self, command: str) -> str:
        """Send one of the board's own commands. Returns its answer, which is empty while it streams."""
        try:
            return self._board.config_board(command)
        except UnicodeDecodeError:  # the last packets of a stream came before the answer
            return ""
        except self._error as error:
            raise DeviceError(f"The {self.name} board refuses the setting {command!r} ({error}).") from error

    def start(self, rate_hz: float | None = None) -> None:
        """Begin to stream, into a buffer of a minute at this rate or at the board's usual one."""
        try:
            self._board.start_stream(round(60 * (rate_hz or self.layout["sampling_rate"])))
        except self._error as error:
            raise self._no_answer(error) from error

    def read_rows(self) -> Floats:
        """(all of the layout's rows, n): what has arrived since the last call."""
        try:
            return self._board.get_board_data()
        except self._error as error:
            raise DeviceError(f"The amplifier has failed ({error}). Check it, then reconnect.") from error

    def stop(self) -> None:
        with contextlib.suppress(self._error):  # it fails once unplugged, and when not streaming
            self._board.stop_stream()

    def close(self) -> None:
        self.stop()
        with contextlib.suppress(self._error):
            self._board.release_session()

    def _no_answer(self, error: Exception) -> DeviceError:
        return DeviceError(
            f"The {self.name} board does not answer ({error}). Check that it is on, in range and not in use."
        )


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """The board's name and options from `BOARD[,key=value...]`, with or without `brainflow:` before it."""
    if spec.lower().startswith("brainflow:"):
        spec = spec.partition(":")[2]
    name, options = split_options(spec, (*_TEXT_OPTIONS, *_NUMBER_OPTIONS, "master_board"))
    name = board_named(name)
    required = () if name.endswith("_wifi") else options_needed(name)
    if missing := [key for key in required if not options.get(key)]:
        example = "".join(f",{key}=..." for key in required)
        raise InputError(f"The {name} board needs {' and '.join(missing)}: brainflow:{name}{example}")
    return name, options


def open_board(spec: str) -> OpenBoard:
    """Connect, without sending any setting or starting the stream."""
    return OpenBoard(*parse_spec(spec))


class BrainFlowSource:
    def __init__(self, spec: str, clock: Clock, *, unit: str | None, rate_hz: float | None) -> None:
        self._clock, self._board = clock, open_board(spec)
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self.close)
            name, self._layout = self._board.name, self._board.layout
            self._rows, channels = _channels(self._layout, name)
            stated = with_unit(channels, unit)
            self._gains = np.array([uv_per_unit(channel.unit) or 1.0 for channel in stated])[:, None]
            self._counter_step = COUNTER_STEPS.get(self._board.layout_name)
            named = "eeg_names" in self._layout
            self.info = StreamInfo(
                name=f"BrainFlow {name}",
                rate_hz=rate_hz or float(self._layout["sampling_rate"]),
                channels=channels,
                simulated=name in ("synthetic", "playback_file"),
                counter_period=256 // self._counter_step if self._counter_step else None,
                warnings=("Channel names are the board's defaults; check them against the cap.",) * named,
            )
            self._board.start(self.info.rate_hz)
            on_failure.pop_all()
        self._wall_lead_s, self._read_s = time.time() - clock.now(), clock.now()

    def read(self) -> Chunk | None:
        data = self._board.read_rows()
        if not data.shape[1]:
            return None
        # The stamps are the wall clock at arrival. Only their age is used, and not across a step of it.
        wall_s, now_s = time.time(), self._clock.now()
        stepped = abs(wall_s - now_s - self._wall_lead_s) > 0.001
        ages_s = wall_s - data[self._layout["timestamp_channel"]]
        ages_s[(ages_s < 0) | (ages_s > now_s - self._read_s + 0.05) | stepped] = 0.0
        self._wall_lead_s, self._read_s = wall_s - now_s, now_s
        counter = data[self._layout["package_num_channel"]].astype(int)
        return Chunk(
            data[self._rows] * self._gains,
            now_s - ages_s,
            counter // self._counter_step if self._counter_step else None,
        )

    def close(self) -> None:
        self._board.close()


def _parameters(shim: Any, options: dict[str, str], master_id: int) -> Any:
    parameters = shim.BrainFlowInputParams()
    for key, value in options.items():
        if key in _NUMBER_OPTIONS:
            setattr(parameters, key, int(number_option(options, key, 0, 65535) or 0))
        else:
            setattr(parameters, key, master_id if key == "master_board" else value)
    return parameters


def _channels(layout: dict[str, Any], board: str) -> tuple[list[int], tuple[Channel, ...]]:
    eeg = layout.get("eeg_channels", [])
    if not eeg:
        raise InputError(f"The {board} board has no EEG channels. Choose another board.")
    names = [*filter(None, layout.get("eeg_names", "").split(",")), *[""] * len(eeg)]
    by_row = {row: Channel(names[index] or str(index + 1)) for index, row in enumerate(eeg)}
    for kind, full_scale in (("accel", 2048.0), ("gyro", 8192.0), ("analog", None), ("other", None)):
        for number, row in enumerate(layout.get(f"{kind}_channels", []), 1):
            by_row.setdefault(row, Channel(f"{kind.title()} {number}", "", auxiliary=True, full_scale=full_scale))
    return list(by_row), tuple(by_row.values())
