# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of Fig. 3 behind a channel that loses or adds symbols."""

import numpy as np
import pytest
from gnuradio import ssbmd
from support import FRAME_BYTES, noisy, random_bytes
from support.streams import stream, tag

DATA = random_bytes(6 * FRAME_BYTES)


def through(edit, move_tag=lambda offset: offset, complex=False, chunk=None):
    sent = stream(DATA, ssbmd.transmitter(complex=complex))
    symbols = noisy(edit(sent.data).view(np.float32), 17).view(sent.data.dtype)
    tags = [
        tag(move_tag(offset), "ssbmd_start", value)
        for offset, value in sent.tags("ssbmd_start")
        if move_tag(offset) >= 0
    ]
    result = stream(symbols, ssbmd.receiver(snr_db=14, complex=complex), tags=tags, chunk=chunk)
    assert not result.tags("ssbmd_start")
    frames = [frame.tobytes() for frame in result.data.reshape(-1, FRAME_BYTES)]
    right = [frame == DATA[i * FRAME_BYTES :][:FRAME_BYTES] for i, frame in enumerate(frames)]
    assert right == result.reports("ok")
    return right


@pytest.mark.parametrize("chunk", [None, 999])
@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("lost", [1, 100, 3001, 9000])
def test_lost_symbols_cost_two_frames_and_shift_none(lost, complex, chunk):
    cut = 22000 // (1 + complex)
    right = through(
        lambda x: np.delete(x, slice(cut, cut + lost)),
        lambda offset: offset - lost * (offset > cut),
        complex,
        chunk,
    )
    assert right == [True, False, False, True, True, True]


@pytest.mark.parametrize("added", [1, 100, 9000])
def test_added_symbols_cost_their_frame(added):
    right = through(
        lambda x: np.insert(x, 25000, np.ones(added)),
        lambda offset: offset + added * (offset > 25000),
    )
    assert right == [True, False, True, True, True, True]


@pytest.mark.parametrize("delay", [33, 5000])
def test_tags_that_a_filter_has_left_behind_do_no_harm(delay):
    assert through(lambda x: x, lambda offset: offset - delay) == [True] * 6
