"""The sync channel's pulses."""

import numpy as np
import pytest

from photic.app.analysis.blocks.excerpt import synchronised
from photic.app.analysis.study import Block, Study, regular_flashes
from tests.support import signals


@pytest.mark.parametrize("code", [1, 2, 64])
@pytest.mark.parametrize("after", [(-1, 0, -1), (0, 0, 0), (0, -1, -1)])
def test_brain_products_code_and_release_are_one_flash(code, after):
    channel = np.full(2560, -1.0)
    for start in 514 + 32 * np.arange(40):
        channel[start : start + 4] = code, *after
    block = Block(8, 2, 5, regular_flashes(2, 5, 8))
    study = Study(signals.recording(channel[None]), {}, (block,), sync_channel=0)
    assert synchronised(study, block)[1] == pytest.approx(1.5 / 256)
