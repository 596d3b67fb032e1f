import os
import signal
import time

import numpy as np
import pytest

from photic.app.live.devices import open_lamp
from photic.drivers.clocks import RealClock
from photic.drivers.errors import DeviceError
from photic.drivers.lamp.lamp import Flash, TrainEnd
from photic.protocols.model import Light
from tests.support.ptys import PtyDevice
from tests.support.sessions import wait_for


class Box(PtyDevice):
    def serve(self, data, now_s):
        if data == b"_c1":
            self.send(b"_xid0")

    @property
    def bytes(self):
        return b"".join(data for _, data in self.received)


def until_end(lamp):
    events = []
    wait_for(lambda: events.extend(lamp.poll()) or (events and isinstance(events[-1], TrainEnd)))
    return [event.host_s for event in events if isinstance(event, Flash)], events[-1].reason


@pytest.mark.parametrize(
    ("model", "opening", "pulse", "closing"),
    [
        ("mmbts", b"", b"\x01", b""),
        ("biosemi", b"", b"\x01", b""),
        ("triggerbox", b"\x00", b"\x01\x00", b"\x00"),
        ("cedrus", b"_c1mp\x05\x00\x00\x00", b"mh\x01\x00", b""),
        ("generic,code=200", b"", b"\xc8", b""),
    ],
)
def test_each_model_gets_its_own_bytes_once_for_each_flash_reported(model, opening, pulse, closing):
    name, comma, options = model.partition(",")
    with Box() as box:
        lamp = open_lamp(f"trigger:{name}:{box.port}{comma}{options}", RealClock())
        lamp.start(Light(), 20, 10)
        flashes_s, reason = until_end(lamp)
        wait_for(lambda: box.bytes == opening + pulse * len(flashes_s))
        lamp.close()
        wait_for(lambda: box.bytes == opening + pulse * len(flashes_s) + closing)
    assert flashes_s and reason is None


def test_late_pulses_are_dropped_and_the_rest_keep_their_deadlines():
    with Box() as box:
        lamp = open_lamp(f"trigger:biosemi:{box.port}", RealClock())
        lamp.start(Light(), 50, 50)
        wait_for(lambda: box.bytes)
        os.kill(lamp._link._process.pid, signal.SIGSTOP)
        time.sleep(0.1)
        os.kill(lamp._link._process.pid, signal.SIGCONT)
        flashes_s, _ = until_end(lamp)
        lamp.close()
        wait_for(lambda: len(box.bytes) == len(flashes_s))
    assert len(flashes_s) <= 46
    assert np.diff(flashes_s).min() > 0.012


def test_pulses_cease_and_the_line_is_lowered_when_the_host_falls_silent():
    with Box() as box:
        lamp = open_lamp(f"trigger:triggerbox:{box.port}", RealClock())
        lamp.start(Light(), 50, 5000)
        time.sleep(1)
        assert "fell silent" in until_end(lamp)[1]
        assert 0 < box.bytes.count(1) <= 13
        assert box.bytes.endswith(b"\x00")
        lamp.close()


def test_a_device_that_is_no_cedrus_is_never_fired():
    with PtyDevice() as device:
        with pytest.raises(DeviceError, match="does not answer as a Cedrus"):
            open_lamp(f"trigger:cedrus:{device.port}", RealClock())
        assert [data for _, data in device.received] == [b"_c1"]
