import numpy as np
import pytest
from scipy import signal

from photic.drivers.clocks import VirtualClock
from photic.drivers.eeg.simulated import SimulatedSubject
from tests.support.sessions import short, simulate


def eeg(seconds, every=1, flashes=(), **options):
    clock, chunks, flashes = VirtualClock(), [], list(flashes)
    subject = SimulatedSubject(clock, **options)
    for step in range(1, 32 * seconds + 1):
        clock.tick()
        while flashes and flashes[0] <= clock.now():
            subject.see_flash(flashes.pop(0))
        if step % every == 0:
            chunks.append(subject.read().samples)
    return np.concatenate(chunks, axis=1)


def test_the_seed_fixes_the_eeg_however_it_is_read():
    np.testing.assert_array_equal(eeg(4, seed=3), eeg(4, every=32, seed=3))
    assert not np.allclose(eeg(4, seed=3), eeg(4, seed=4))


def test_it_has_a_falling_spectrum_with_alpha_and_mains():
    freqs_hz, density = signal.welch(eeg(120, every=32)[1], 256, nperseg=256)
    at = dict(zip(freqs_hz, density, strict=True))
    assert at[2] > 2 * at[20] > 4 * at[70]
    assert at[10] > 4 * at[6]
    assert at[50] > 3 * at[45]


def test_it_answers_the_flashes_it_saw_late_and_growing():
    evoked = (eeg(12, flashes=2 + np.arange(60) / 10) - eeg(12))[1]
    first = np.flatnonzero(evoked)[0] / 256
    assert 2.05 < first < 2.1
    assert np.ptp(evoked[7 * 256 : 8 * 256]) > 1.5 * np.ptp(evoked[: int(2.4 * 256)])
    assert np.abs(evoked[9 * 256 :]).max() < 0.01


@pytest.mark.parametrize(
    ("preset", "driven"), [("none", [False, False]), ("alpha", [None, True]), ("theta", [True, None])]
)
def test_presets(tmp_path, preset, driven):
    blocks = simulate(short([6, 10], 8, 15), tmp_path / "s", f"sim:{preset}").run().blocks
    assert all(wanted in (None, block.driven) for wanted, block in zip(driven, blocks, strict=True))
    if preset == "theta":
        assert blocks[0].channels["Oz"].k_drive > 10 * blocks[1].channels["Oz"].k_drive
