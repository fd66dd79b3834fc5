# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx` calls a file whole only if it is the file that was sent."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ssbmd
from support import command, random_bytes
from support.radio import CAPACITY, FRAME_SAMPLES, transmit
from support.streams import stream

FILES = [random_bytes(3 * CAPACITY + 100, seed) for seed in (1, 2)]


def only(frames, data, digest):
    """A transmission in which the other frames have faded away."""
    samples = transmit(data, digest=digest)
    for frame in set(range(len(samples) // FRAME_SAMPLES)) - set(frames):
        samples[frame * FRAME_SAMPLES + 50 : (frame + 1) * FRAME_SAMPLES] = 0
    return samples


def rx(*transmissions, status, output="out"):
    np.concatenate(transmissions).tofile("r.cf32")
    return command("rx", "r.cf32", "--output", output, status=status, text=False)


@pytest.mark.parametrize("size", [0, 1, CAPACITY - 41, CAPACITY - 40, CAPACITY, CAPACITY + 1])
def test_the_last_frame_has_the_length_and_the_digest(size):
    data, sender, modem = random_bytes(size), ssbmd.modem_tx(digest=True), ssbmd.modem_rx()
    assert stream(data, sender, modem).data.tobytes() == data
    (end,) = modem.take_stream_ends()
    assert (end.size, end.digest, end.unbroken) == (size, hashlib.sha256(data).digest(), True)
    assert sender.frames_sent() == 1 + (size > CAPACITY - 41)


@pytest.mark.parametrize("output", ["out", "-"])
@pytest.mark.parametrize("digest", [False, True])
@pytest.mark.parametrize(
    "frames", [([0, 2, 3], [1]), ([0, 1], [2, 3])], ids=["gap", "head and tail"]
)
def test_pieces_of_two_files_with_one_id_are_no_success(scratch, frames, digest, output):
    pieces = [only(*case, digest) for case in zip(frames, FILES, strict=True)]
    message = rx(*pieces, status=1, output=output).stderr.decode()
    assert "two files" in message or (output == "-" and "missing: bytes" in message)


@pytest.mark.parametrize("digest", [False, True])
def test_a_whole_file_after_pieces_of_a_longer_one(scratch, digest):
    pieces = only([0, 1, 3], FILES[0], digest), transmit(FILES[1][:9000], digest=digest)
    rx(*pieces, status=0)
    assert Path("out").read_bytes() == FILES[1][:9000]
    rx(*pieces, status=1, output="-")  # what has gone down a pipe cannot be taken back


@pytest.mark.parametrize("digest", [False, True])
def test_the_first_whole_file_stays(scratch, digest):
    rx(*(transmit(data, digest=digest) for data in FILES), status=0)
    assert Path("out").read_bytes() == FILES[0]


def test_bursts_with_pauses_are_one_transmission(scratch):
    data = random_bytes(40 * CAPACITY)
    rx(transmit(data, transmission=ssbmd.Transmission.bursts, padding=50000), status=0)
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize("name", ["in", "-"])
def test_repeats_serve_a_receiver_that_starts_late(scratch, name):
    Path("in").write_bytes(FILES[0])
    command("tx", name, "--output", "r.cf32", "--repeat", 2, input=FILES[0], text=False)
    samples = np.fromfile("r.cf32", np.complex64)
    assert len(samples) // FRAME_SAMPLES == 8
    late = samples[int(1.5 * FRAME_SAMPLES) : int(6.5 * FRAME_SAMPLES)]
    assert b"match the sender's digest" in rx(late, status=0).stderr
    assert Path("out").read_bytes() == FILES[0]
