"""The firmware's timing, from the edges of its simulated pins."""

import signal
import subprocess
import sys
from subprocess import PIPE

import numpy as np
import pytest

from photic.protocols.model import Light
from tests.support.lamps import BUILT_IN_RATES_HZ, rate_error_and_jitter_s


@pytest.mark.parametrize("frequency_hz", BUILT_IN_RATES_HZ)
def test_count_rate_and_jitter(firmware, frequency_hz):
    rate_error, jitter_s = rate_error_and_jitter_s(firmware, frequency_hz)
    assert rate_error < 1e-4
    assert jitter_s < 20e-6
    assert firmware.dark_since_s < firmware.rises[-1] + 0.01


@pytest.mark.parametrize(
    ("colour", "pins", "pulse_ms", "percent"),
    [("white", 1, 0.1, 100), ("red+green", 6, 32.768, 25), ("green", 4, 50, 1), ("xenon", 8, 1, 100)],
)
def test_colour_pulse_width_intensity_and_sync(firmware, colour, pins, pulse_ms, percent):
    lamp = firmware.connect()
    lamp.start(Light(colour=colour, pulse_ms=pulse_ms, intensity_percent=percent, energy_j=0.1), 9.5, 40)
    firmware.run(5, lamp)
    times_s, levels, duties = np.array(firmware.edges).T
    for mask, width_ms in ((15, pulse_ms), (16, 8)):
        changes_s = times_s[np.diff(levels.astype(int) & mask, prepend=0) != 0]
        np.testing.assert_allclose(1000 * (changes_s[1::2] - changes_s[::2]), [width_ms] * 40, atol=0.03)
    assert set(levels.astype(int) & 15) == {0, pins}
    assert duties[0] / 256 == pytest.approx(percent / 100, abs=0.003)


def in_mid_pulse(firmware):
    lamp = firmware.connect()
    lamp.start(Light(pulse_ms=100), 5, 500)
    while len(firmware.rises) < 3:
        firmware.run(0.001, lamp)
    firmware.run(0.02, lamp)
    assert firmware.edges[-1][1]
    return lamp


@pytest.mark.parametrize(("cause", "limit_s"), [("stop", 0.005), ("button", 0.005), ("reset", 0.001), ("hang", 0.07)])
def test_the_output_falls_in_the_middle_of_a_pulse(firmware, cause, limit_s):
    lamp = in_mid_pulse(firmware)
    caused_s = firmware.now()
    {"stop": lamp.stop, "button": lambda: firmware.set_button(True), "reset": firmware.reset, "hang": firmware.hang}[
        cause
    ]()
    firmware.run(1, lamp)
    assert firmware.dark_since_s - caused_s < limit_s


def test_the_pull_up_makes_a_button_that_is_not_connected_count_as_pressed(firmware):
    firmware.set_button(True)
    firmware.reset()
    firmware.run(0.05)
    ticket = firmware.ask("HELLO", 1)[2]
    assert firmware.ask("TRAIN", 2, ticket, 10_000, 5, 5000, 100, 1)[-2:] == ["button", "busy"]
    firmware.run(0.2)
    assert not firmware.rises


HOST = """
import sys
from photic.app.live.devices import open_lamp
from photic.drivers.clocks import VirtualClock
from photic.protocols.model import Light
class InStep(VirtualClock):
    STEP_S = 0.008
    def tick(self):
        print(flush=True)
        input()
        super().tick()
clock = InStep()
lamp = open_lamp("serial:" + sys.argv[1], clock)
lamp.start(Light(), 60, 6000)
while True:
    lamp.poll()
    clock.tick()
"""


def test_the_output_is_low_within_300_ms_of_kill_9_of_the_host(firmware):
    with subprocess.Popen([sys.executable, "-c", HOST, firmware.port], bufsize=0, stdin=PIPE, stdout=PIPE) as host:
        while len(firmware.rises) < 30 and host.poll() is None:
            host.stdout.readline()  # it has polled, and the two clocks keep step
            firmware.tick()
            host.stdin.write(b"\n")
        host.stdout.readline()
        host.kill()
    killed_s = firmware.now()
    firmware.run(2)
    assert host.returncode == -signal.SIGKILL
    assert killed_s < firmware.dark_since_s < killed_s + 0.3


def test_one_command_builds_the_firmware(board, cli, tmp_path):
    assert cli("firmware", "build", "--out", tmp_path / "lamp.hex")[0] == 0
    assert (tmp_path / "lamp.hex").read_bytes() == board[1].with_suffix(".hex").read_bytes()
