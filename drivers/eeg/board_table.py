"""What is known of each BrainFlow board beyond its description, from BrainFlow's source and the makers' manuals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...protocols.errors import InputError
from ..channel_kinds import ChannelKind
from ..channels import MICROVOLTS, Channel

_MADE_UP = ("synthetic", "-1", "playback_file", "-3")  # by name and by number


def spelt_plainly(board: str) -> str:
    """A board's name as we write it, or its number."""
    name = board.strip().lower()
    return name if name.lstrip("-").isdecimal() else name.replace("-", "_").removesuffix("_board")


def is_made_up(spec: str) -> bool:
    """Whether `BOARD[,key=value...]` gives EEG that is not from a person now. It does not load BrainFlow."""
    name, *options = spec.split(",")
    pairs = (option.partition("=") for option in options)
    relayed = [value for key, _, value in pairs if key.strip().lower() == "master_board"]
    return any(spelt_plainly(board) in _MADE_UP for board in (name, *relayed))


@dataclass(frozen=True)
class Counter:
    """A packet counter. One that wraps later, or never, is read modulo `modulus` all the same."""

    step: int = 1  # what it adds each time
    modulus: int = 256
    is_certain: bool = False  # if not, it is gone by only once the stream has borne it out
    samples: int = 1  # how many share each value

    @property
    def period(self) -> int:
        return self.modulus // self.step * self.samples


@dataclass(frozen=True)
class Mode:
    """Inputs that stay empty until the board is told to fill them."""

    labels: tuple[str, ...]
    on: str
    off: str
    confirmation: str = ""  # a pattern in the answer to `on`, where the board gives one


@dataclass(frozen=True)
class Board:
    needs: tuple[str, ...] = ()  # options without which it cannot be opened
    offers: tuple[str, ...] = ()  # options to ask for, though it can find itself
    unit: str = MICROVOLTS  # of its EEG, EMG, EOG and ECG rows
    counter: Counter | None = None  # without one, gaps come from the timestamps
    has_own_clock: bool = False  # its stamps are the device's time, not that of arrival
    mode: Mode | None = None
    rate_command: str | None = None  # followed by the rate in Hz
    impedance_command: str | None = None  # a pattern of the commands that drive a current through the electrodes
    others: tuple[Channel, ...] = ()  # what its "other" rows are, where that is known
    others_are_clocks: bool = False  # no sample holds such numbers, so they are left out
    emg_name: str = "EMG"
    is_cyton: bool = False  # its commands decide its channels and their sign
    has_daisy: bool = False
    firmwares: tuple[str, ...] = ()  # what `other_info` may be, and first what it is unless given


_PORT, _ADDRESS = ("serial_port",), ("ip_address", "ip_port")
_ANALOG = Mode(labels=("Analog 1", "Analog 2", "Analog 3"), on="/2", off="/0")
_LEAD_OFF = r"z.(1.|.1)Z"
# Firmware before version 3 has no modes, gives no answer, and takes the 2 as "switch channel 2 off".
_CYTON = Board(
    needs=_PORT, mode=replace(_ANALOG, confirmation="success|analog"), impedance_command=_LEAD_OFF, is_cyton=True
)
_CYTON_WIFI = Board(offers=_ADDRESS, mode=_ANALOG, impedance_command=_LEAD_OFF, is_cyton=True)
# Its firmwares pack samples differently, and BrainFlow takes every one for version 3 unless told otherwise.
_GANGLION = Board(impedance_command="^z$", firmwares=("fw:auto", "fw:2", "fw:3"))
_ANT = Board(
    unit="V",
    counter=Counter(modulus=1024),
    rate_command="sampling_rate:",
    impedance_command="impedance_mode:1",
    others=(Channel("Other 1", "", auxiliary=True, stated_kind=ChannelKind.TRIGGER),),
    emg_name="Bipolar",
)
_MUSE_COUNTER = Counter(modulus=2**16, samples=12)
_MUSE = Board(
    counter=_MUSE_COUNTER,
    mode=Mode(labels=("AUX",), on="p50", off="p21"),
    others=(Channel("AUX", stated_kind=ChannelKind.OTHER),),  # it is EEG once it is given a site
)


def _each(names: str, board: Board) -> dict[str, Board]:
    return dict.fromkeys(names.split(), board)


BOARDS: Mapping[str, Board] = {
    "synthetic": Board(counter=Counter(is_certain=True)),
    "playback_file": Board(needs=("file", "master_board")),
    "streaming": Board(needs=(*_ADDRESS, "master_board")),
    "cyton": replace(_CYTON, counter=Counter(is_certain=True)),
    "cyton_daisy": replace(_CYTON, counter=Counter(step=2, is_certain=True), has_daisy=True),
    "cyton_wifi": _CYTON_WIFI,
    "cyton_daisy_wifi": replace(_CYTON_WIFI, has_daisy=True),
    "ganglion": replace(_GANGLION, needs=_PORT),  # its counter repeats
    "ganglion_native": _GANGLION,
    "ganglion_wifi": Board(offers=_ADDRESS, impedance_command="^z$"),
    "galea": Board(others_are_clocks=True),
    **{f"ant_neuro_ee_{n}": _ANT for n in (211, 212, 213, 214, 215, 221, 222, 223, 224, 225, 410, 411, 430, 511)},
    **_each("muse_2 muse_s", _MUSE),
    **_each("muse_2_bled muse_s_bled", replace(_MUSE, needs=_PORT)),
    "muse_2016": Board(counter=_MUSE_COUNTER),
    "muse_2016_bled": Board(needs=_PORT, counter=_MUSE_COUNTER),
    "brainbit_bled": Board(needs=_PORT),
    **_each("freeeeg32 freeeeg128 ironbci_32", Board(needs=_PORT, counter=Counter())),
    **_each("neuropawn_knight neuropawn_knight_board_imu", Board(needs=_PORT, counter=Counter())),
    **_each("unicorn enophone", Board(counter=Counter())),
    **_each("crown notion_1 notion_2", Board(has_own_clock=True)),
    # Nothing is known of these but their descriptions.
    **_each(
        "aavaa_v3 biolistener brainalive brainbit callibri_ecg callibri_eeg callibri_emg emotibit explore_4_chan "
        "explore_8_chan explore_plus_8_chan explore_plus_32_chan gforce_dual gforce_pro muse_s_athena "
        "ntl_wifi ob3000_24_channels ob5000_8_channels pieeg shimmer3 synchroni_octo_8_channels "
        "synchroni_pento_8_channels synchroni_trio_3_channels synchroni_uno_1_channels",
        Board(),
    ),
}


def known_of(name: str) -> Board:
    """A board that is newer than the table is taken as its description has it."""
    return BOARDS.get(name) or Board(needs=_PORT if name.endswith("_bled") else ())


def signal_rows(name: str, layout: Mapping[str, Any]) -> dict[int, Channel]:
    """{row of the board's data: its channel, in the board's unit}, in the order of recording.

    An input that the description lists under several kinds is EEG.
    """
    board, eeg = known_of(name), layout.get("eeg_channels", [])
    if not eeg:
        raise InputError(f"The {name} board has no EEG channels. Choose another board.")
    names = [*filter(None, layout.get("eeg_names", "").split(",")), *[""] * len(eeg)]
    rows = {row: Channel(names[index] or str(index + 1), board.unit) for index, row in enumerate(eeg)}

    def unclaimed(kind: str) -> list[tuple[int, int]]:
        return list(enumerate((row for row in layout.get(f"{kind}_channels", []) if row not in rows), 1))

    def add_sensors(kind: str, title: str, full_scale: float | None = None) -> None:
        for number, row in unclaimed(kind):
            rows[row] = Channel(f"{title} {number}", "", auxiliary=True, full_scale=full_scale)

    add_sensors("accel", "Accel", 2048.0)
    add_sensors("gyro", "Gyro", 8192.0)
    add_sensors("analog", "Analog")
    if not board.others_are_clocks:
        rows |= dict(zip(layout.get("other_channels", []), board.others, strict=False))
        add_sensors("other", "Other")
    for kind, title in ((ChannelKind.EMG, board.emg_name), (ChannelKind.EOG, "EOG"), (ChannelKind.ECG, "ECG")):
        for number, row in unclaimed(kind.value):
            rows[row] = Channel(f"{title} {number}", board.unit, stated_kind=kind)
    for kind in ("EDA", "PPG", "Temperature", "Magnetometer", "Rotation"):
        add_sensors(kind.lower(), kind)
    return rows
