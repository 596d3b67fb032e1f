"""What every lamp must do. Each test runs on the firmware and on the simulated lamp, through pyserial."""

import random

import numpy as np
import pytest

from photic.drivers.lamp import wire
from photic.drivers.lamp.lamp import Flash, TrainEnd
from photic.protocols.model import Light

WHITE = Light()


def flashes(events):
    return [event.host_s for event in events if isinstance(event, Flash)]


def endings(events):
    return [event.reason for event in events if isinstance(event, TrainEnd)]


def lit(bench, frequency_hz=20):
    """A driver one second into a long train, and what it has reported."""
    lamp = bench.connect()
    lamp.start(WHITE, frequency_hz, 100 * frequency_hz)
    events = bench.run(1, lamp)
    assert len(bench.rises) >= frequency_hz - 1
    return lamp, events


def test_it_is_dark_at_power_up_and_takes_no_train_before_hello(bench):
    for ticket in (0, 1):
        assert bench.ask("TRAIN", 5 + ticket, ticket, 10_000, 5, 5000, 100, 1)[-2:] == ["idle", "ticket"]
    bench.run(1)
    assert not bench.rises


def test_it_identifies_itself_and_its_limits(bench):
    info = bench.connect().info
    assert (info.min_hz, info.max_hz, info.max_duty_percent, info.max_train_s) == (0.5, 60, 50, 122)
    assert info.outputs == {"white", "red", "green", "xenon"}
    assert "lamp" in info.name


@pytest.mark.parametrize(("frequency_hz", "count"), [(0.5, 3), (7.3, 20), (60, 240)])
def test_every_flash_is_given_and_reported_at_its_time(bench, frequency_hz, count):
    lamp = bench.connect()
    bench.run(1, lamp)
    lamp.start(WHITE, frequency_hz, count)
    events = bench.run(count / frequency_hz + 1, lamp)
    assert (len(bench.rises), endings(events)) == (count, [None])
    late_s = np.subtract(bench.rises, flashes(events))
    assert np.ptp(late_s) < 0.0005
    assert np.abs(late_s).max() < 0.004


def test_stop_ends_the_train_and_latches_until_armed(bench):
    lamp, events = lit(bench)
    lamp.stop()
    stopped_s = bench.now()
    events += bench.run(0.5, lamp)
    lamp.start(WHITE, 20, 5)
    events += bench.run(0.5, lamp)
    assert bench.rises[-1] < stopped_s + 0.005
    assert (len(flashes(events)), endings(events)) == (len(bench.rises), ["The lamp was told to stop."] * 2)
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    assert len(flashes(bench.run(1, lamp))) == 5


def test_a_train_may_follow_a_stop_at_once(bench):
    lamp = bench.connect()
    lamp.stop()
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    assert endings(bench.run(1, lamp)) == [None]


def test_it_goes_dark_without_keep_alives_and_stays_dark_when_they_return(bench):
    lamp, _ = lit(bench, 60)
    silent_s = bench.now()
    bench.run(1)
    assert "fell silent" in endings(bench.run(1, lamp))[0]
    assert silent_s + 0.15 < bench.rises[-1] < silent_s + 0.3


def test_the_button_latches_until_it_is_released_and_cleared(bench):
    lamp, _ = lit(bench)
    bench.set_button(True)
    pressed_s = bench.now()
    assert "stop button" in endings(bench.run(0.2, lamp))[0]
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    bench.run(0.5, lamp)
    bench.set_button(False)
    bench.run(0.5, lamp)
    assert "stop button" in lamp.fault
    assert bench.rises[-1] < pressed_s + 0.005
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    assert len(flashes(bench.run(1, lamp))) == 5


def test_a_reset_leaves_it_dark_and_is_reported(bench):
    lamp, _ = lit(bench)
    bench.reset()
    reset_s = bench.now()
    bench.inject(next(data for data in bench.sent if b"TRAIN" in data))
    assert "restarted" in endings(bench.run(1, lamp))[0]
    assert bench.rises[-1] <= reset_s


def test_replaying_everything_ever_sent_starts_no_second_train(bench):
    lamp = bench.connect()
    lamp.start(WHITE, 20, 5)
    bench.run(0.5, lamp)
    for data in list(bench.sent):
        bench.inject(data)
        bench.run(0.03)
    assert len(bench.rises) == 5


def test_a_train_that_arrives_after_a_later_stop_is_void(bench):
    ticket = bench.ask("HELLO", 1)[2]
    bench.ask("STOP", 3)
    assert bench.ask("TRAIN", 2, ticket, 10_000, 5, 5000, 100, 1)[-1] == "ticket"
    assert not bench.rises


def test_it_enforces_its_own_limits(bench):
    ticket = bench.ask("HELLO", 1)[2]
    orders = [
        (499, 5, 5000, 100, 1), (60_001, 5, 5000, 100, 1), (0, 5, 5000, 100, 1),  # rate
        (60_000, 5, 8400, 100, 1), (1000, 5, 100_001, 100, 1), (1000, 5, 99, 100, 1),  # duty and pulse
        (10_000, 1221, 5000, 100, 1), (10_000, 0, 5000, 100, 1), (10_000, 2**32 - 1, 5000, 100, 1),  # length
        (10_000, 5, 5000, 0, 1), (10_000, 5, 5000, 356, 1), (10_000, 5, 5000, 100, 9), (10_000, 5, 5000, 100, 257),
    ]  # fmt: skip
    for sequence, order in enumerate(orders, 2):
        answer = bench.ask("TRAIN", sequence, ticket, *order)
        assert answer[-2:] == ["idle", "limits"], order
        ticket = answer[2]
    assert not bench.rises


@pytest.mark.parametrize(
    "damage", [b"x", b"$STOP 9*0000\n", b"$STO$", wire.frame("DANCE", 9), wire.frame("ALIVE", 2**32), b"$" + b"9" * 99]
)
def test_any_damaged_command_ends_the_train(bench, damage):
    lamp, _ = lit(bench)
    bench.inject(damage)
    damaged_s = bench.now()
    assert "damaged" in endings(bench.run(0.5, lamp))[0]
    assert bench.rises[-1] < damaged_s + 0.02


def test_lost_flash_reports_are_made_good_from_the_count(bench):
    lamp = bench.connect()
    bench.to_host = lambda data: b"".join(
        line for line in data.splitlines(True) if b"FLASH" not in line or len(bench.rises) % 3 == 1
    )
    bench.run(0.5, lamp)
    lamp.start(WHITE, 10, 12)
    np.testing.assert_allclose(flashes(bench.run(2, lamp)), bench.rises, atol=0.004)


def test_a_lamp_that_stops_answering_is_told_to_stop(bench):
    lamp, _ = lit(bench)
    bench.to_host = lambda data: b""
    mute_s = bench.now()
    assert "stopped answering" in endings(bench.run(2, lamp))[0]
    assert bench.rises[-1] < mute_s + 0.7


def held_back(bench):
    """The lamp's answers wait until the function that this returns is called."""
    waiting = bytearray()
    bench.to_host = lambda data: waiting.extend(data) or b""

    def release():
        bench.to_host = lambda data: (bytes(waiting) + data, waiting.clear())[0]

    return release


def assert_lights_once_armed(bench, lamp):
    given = len(bench.rises)
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    assert endings(bench.run(1, lamp)) == [None] and len(bench.rises) == given + 5


def test_a_lamp_that_answers_late_goes_dark_and_needs_no_reconnecting(bench):
    lamp, _ = lit(bench)
    release, mute_s = held_back(bench), bench.now()
    bench.run(0.8, lamp)
    assert lamp.has_failed
    release()
    bench.run(0.5, lamp)
    assert not lamp.has_failed and "answers again" in lamp.fault
    lamp.start(WHITE, 20, 5)
    bench.run(0.5, lamp)
    assert bench.rises[-1] < mute_s + 0.6
    assert_lights_once_armed(bench, lamp)


def test_a_host_that_was_held_up_does_not_blame_the_lamp(bench):
    lamp, events = lit(bench)
    release = held_back(bench)
    events += bench.run(0.1, lamp)
    held_s = bench.now()
    bench.run(0.8)
    events += lamp.poll()
    release()
    events += bench.run(0.5, lamp)
    assert "computer fell silent" in the_end(events).reason and lamp.fault is None
    assert len(flashes(events)) == len(bench.rises) and bench.rises[-1] < held_s + 0.3
    assert_lights_once_armed(bench, lamp)


def test_a_train_that_a_held_up_host_had_not_yet_sent_is_not_given(bench):
    lamp = bench.connect()
    lamp.arm()
    lamp.start(WHITE, 20, 5)
    bench.run(1.2)
    assert "computer fell silent" in the_end(bench.run(0.5, lamp)).reason
    assert lamp.fault is None and not bench.rises
    assert_lights_once_armed(bench, lamp)


def test_a_host_that_is_held_up_again_and_again_still_notices_a_mute_lamp(bench):
    lamp, _ = lit(bench)
    held_back(bench)
    for _ in range(5):
        lamp.poll()
        bench.run(0.3)
    assert "stopped answering" in lamp.fault


def test_flash_times_are_right_after_a_late_greeting_and_a_long_silence(bench):
    bench.to_lamp = lambda data: b""
    tick = bench.tick

    def tick_with_late_greeting():  # as at a lamp that is slow to start
        if 0.1 < bench.now() < 0.108:
            bench.inject(b"".join(bench.sent))
        tick()

    bench.tick = tick_with_late_greeting
    lamp = bench.connect()
    assert bench.now() < 0.2
    bench.tick, bench.to_lamp = tick, lambda data: data
    bench.run(8)
    bench.run(1, lamp)
    lamp.start(WHITE, 10, 50)
    np.testing.assert_allclose(flashes(bench.run(6, lamp)), bench.rises, atol=0.004, rtol=0)


def without_flash_reports():
    pending = bytearray()

    def damage(data):
        *lines, rest = (pending + data).split(b"\n")
        pending[:] = rest
        return b"".join(line + b"\n" for line in lines if b"FLASH" not in line)

    return damage


def the_end(events):
    (end,) = (event for event in events if isinstance(event, TrainEnd))
    return end


@pytest.mark.parametrize("loss", ["every reply", "flash reports", "every reply, then a stop", "a restart"])
def test_flashes_that_were_given_but_not_reported_are_owned_up_to(bench, loss):
    lamp = bench.connect()
    bench.to_host = without_flash_reports() if loss == "flash reports" else lambda data: b""
    lamp.start(WHITE, 20, 10)
    events = bench.run(0.2, lamp)
    if loss == "every reply, then a stop":
        lamp.stop()
    elif loss == "a restart":
        bench.reset()
        bench.to_host = lambda data: data
    events += bench.run(2, lamp)
    assert len(bench.rises) > len(flashes(events))
    assert the_end(events).unreported


def test_a_stop_whose_answer_is_the_first_to_get_through_owns_up_too(bench):
    lamp = bench.connect()
    bench.to_host = lambda data: b""
    lamp.start(WHITE, 20, 100)
    events = bench.run(0.2, lamp)
    lamp.stop()
    events += bench.run(0.1, lamp)
    bench.to_host = lambda data: data
    events += bench.run(1, lamp)
    assert bench.rises and not flashes(events) and not lamp.has_failed
    assert the_end(events).unreported


@pytest.mark.parametrize("after_s", [0, 0.5])
def test_a_clean_stop_leaves_nothing_unreported_even_before_the_first_flash(bench, after_s):
    lamp = bench.connect()
    lamp.start(WHITE, 20, 100)
    events = bench.run(after_s, lamp)
    lamp.stop()
    events += bench.run(1, lamp)
    assert len(flashes(events)) == len(bench.rises) == 20 * after_s
    assert not the_end(events).unreported


def mangler(generator, chance):
    history = []

    def mangle(data):
        history.append(data)
        if generator.random() > chance:
            return data
        at = generator.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 1 << generator.randrange(8)]) + data[at + 1 :]
        junk = generator.randbytes(generator.randrange(1, 40))
        return generator.choice(
            [flipped, data[:at], data[at:], b"", data + data, data + generator.choice(history), junk + data]
        )

    return mangle


@pytest.mark.parametrize("seed", range(12))
def test_corrupt_cut_repeated_and_random_bytes_give_no_unordered_flash_and_no_hang(bench, seed):
    generator, lamp = random.Random(seed), bench.connect()
    chances = [(0.3, 0), (0, 0.3), (0.05, 0.05)][seed % 3]
    bench.to_lamp, bench.to_host = (mangler(generator, chance) for chance in chances)
    for _ in range(6):
        before, count = len(bench.rises), generator.randrange(1, 15)
        lamp.arm()
        lamp.start(WHITE, 30, count)
        events = bench.run(generator.choice([0.1, 1.6]), lamp)
        lamp.stop()
        stopped_s = bench.now()
        events += bench.run(1.2, lamp)
        assert len(flashes(events)) <= len(bench.rises) - before <= count
        assert the_end(events).unreported or len(flashes(events)) == len(bench.rises) - before
        assert not bench.rises or bench.rises[-1] < stopped_s + 0.3
