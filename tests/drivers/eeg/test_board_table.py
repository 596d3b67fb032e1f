"""The table of boards against BrainFlow's descriptions. No board is opened."""

import pytest

from photic.drivers.channel_kinds import ChannelKind
from photic.drivers.channels import kind_of
from photic.drivers.eeg.board_settings import needs_mode, settings_for
from photic.drivers.eeg.board_table import BOARDS, signal_rows
from photic.drivers.eeg.boards import board_ids, load_brainflow
from photic.drivers.eeg.source import MAX_SAMPLES_PER_S
from photic.protocols.errors import InputError

NO_SIGNALS = ("resistance_channels",)


def layout_of(name):
    return load_brainflow().BoardShim.get_board_descr(board_ids()[name])


def eeg_boards():
    names = set(board_ids()) - {"playback_file", "streaming"}
    return {name: layout_of(name) for name in sorted(names) if layout_of(name).get("eeg_channels")}


def settings(name, given=(), rate_hz=None):
    layout = layout_of(name)
    n_channels = len(signal_rows(name, layout))
    return settings_for(BOARDS[name], given, usual_hz=layout["sampling_rate"], n_channels=n_channels, rate_hz=rate_hz)


def test_the_table_has_brainflows_boards_and_no_others():
    assert set(BOARDS) == set(board_ids())


def test_every_signal_row_of_every_board_is_recorded_as_its_kind():
    for name, layout in eeg_boards().items():
        rows, board = signal_rows(name, layout), BOARDS[name]
        unrecorded = (*NO_SIGNALS, *["other_channels"] * board.others_are_clocks)
        described = {
            row for key in layout if key.endswith("_channels") and key not in unrecorded for row in layout[key]
        }
        assert set(rows) == described, name
        assert len({channel.label for channel in rows.values()}) == len(rows), name
        for kind in (ChannelKind.EMG, ChannelKind.EOG, ChannelKind.ECG):
            for row in set(layout.get(f"{kind.value}_channels", [])) - set(layout["eeg_channels"]):
                assert kind_of(rows[row]) is kind and rows[row].uv_per_unit, name
        assert not board.counter or layout["package_num_channel"] not in rows, name
        assert not board.mode or set(board.mode.labels) <= {channel.label for channel in rows.values()}, name
        assert not name.endswith("_bled") or "serial_port" in board.needs, name
        assert settings(name).rate_hz * len(rows) <= MAX_SAMPLES_PER_S, name


def test_an_ant_amplifier_is_set_to_a_rate_that_can_be_recorded():
    assert settings("ant_neuro_ee_225").commands == ("sampling_rate:2000",)
    assert settings("ant_neuro_ee_430").commands == ("sampling_rate:512",)
    assert settings("ant_neuro_ee_225", rate_hz=500).commands == ("sampling_rate:500",)
    own = settings("ant_neuro_ee_225", ["reference_range:0.15", "sampling_rate:1024"])
    assert (own.commands, own.rate_hz) == (("sampling_rate:1024", "reference_range:0.15"), 1024)
    with pytest.raises(InputError, match="contradicts"):
        settings("ant_neuro_ee_225", ["sampling_rate:1024"], rate_hz=500)
    with pytest.raises(InputError, match="125 to 2945 Hz"):
        settings("ant_neuro_ee_225", rate_hz=4000)


@pytest.mark.parametrize(("used", "needed"), [("AUX", True), ("aux", True), ("5", True), ("TP9", False)])
def test_the_muses_preset_follows_the_use_of_its_fifth_electrode(used, needed):
    channels = list(signal_rows("muse_2", layout_of("muse_2")).values())
    assert needs_mode(BOARDS["muse_2"], channels, [used]) is needed
