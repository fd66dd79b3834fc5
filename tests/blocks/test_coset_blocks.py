# SPDX-License-Identifier: GPL-3.0-or-later
"""Coset modes in flowgraphs."""

import numpy as np
import pytest
from gnuradio import blocks, gr, ssbmd
from support import frames, random_bytes, variance
from support.radio import Link
from support.streams import pdu, post, source, stored, stream, tag

MODE = ssbmd.Mode("coset-short-2.00")
SNR_DB = MODE.threshold_db + 1
FRAME_BYTES = MODE.data_bits // 8


@pytest.mark.parametrize(("threads", "quantizer_bits"), [(1, 0), (3, 0), (2, 7)])
def test_the_receiver_is_the_codec_and_marks_a_failed_frame(threads, quantizer_bits):
    bits, samples = frames(MODE, 30, SNR_DB)
    samples[7] = samples[7, ::-1]
    receiver = ssbmd.receiver(MODE, SNR_DB, quantizer_bits=quantizer_bits, threads=threads)
    debug = blocks.message_debug()
    result = stream(
        samples,
        receiver,
        tags=[tag(2 * MODE.symbols, "mark", 1)],
        messages=[(receiver, "stats", debug, "store")],
    )
    expected = ssbmd.Codec(MODE, quantizer_bits=quantizer_bits).decode(samples, variance(SNR_DB))
    good = np.arange(30) != 7
    assert result.reports("ok") == good.tolist()
    assert result.reports("iterations") == expected.iterations.tolist()
    assert np.array_equal(np.unpackbits(result.data).reshape(30, -1)[good], bits[good])
    assert result.tags("mark") == [(2 * FRAME_BYTES, 1)]
    assert [entry["index"] for entry in stored(debug)] == list(range(30))
    assert (stored(debug)[-1]["frames_ok"], stored(debug)[-1]["frames_failed"]) == (29, 1)


@pytest.mark.parametrize("complex", [False, True])
def test_the_variance_input_erases(complex):
    bits, samples = frames(MODE, 12, SNR_DB)
    if complex:
        samples = (samples * np.float32(0.5**0.5)).view(np.complex64)
    variances = np.full(samples.shape, variance(SNR_DB), np.float32)
    samples[:, 99], variances[:, 99], variances[5] = 9, np.inf, np.inf
    receiver = ssbmd.receiver(MODE, complex=complex, threads=2, variance_input=True)
    sink, top = blocks.vector_sink_b(), gr.top_block()
    top.connect(source(samples), receiver, sink)
    top.connect(source(variances), (receiver, 1))
    top.run()
    right = (np.unpackbits(np.array(sink.data(), np.uint8)).reshape(12, -1) == bits).all(axis=1)
    assert right.tolist() == [frame != 5 for frame in range(12)]


def test_the_transmitter_is_the_codec():
    data = random_bytes(3 * FRAME_BYTES)
    bits = np.unpackbits(np.frombuffer(data, np.uint8)).reshape(3, -1)
    result = stream(data, ssbmd.transmitter(MODE))
    assert np.array_equal(result.data, ssbmd.Codec(MODE).encode(bits).ravel())
    assert len(result.all_tags) == 3


def test_the_setters_reach_the_decoder():
    receiver = ssbmd.receiver(MODE, 40)
    receiver.set_snr_db(SNR_DB)
    receiver.set_max_iterations(2)
    result = stream(frames(MODE, 1, SNR_DB)[1], receiver)
    assert result.reports("iterations") == [2]
    assert result.reports("snr_db") == pytest.approx([SNR_DB])


@pytest.mark.parametrize("block", [ssbmd.matcher, ssbmd.dematcher, ssbmd.ask_mapper])
def test_the_blocks_that_cannot_carry_it_say_why(block):
    with pytest.raises(ValueError, match="uncoded bits"):
        block(MODE)


def test_packets_beyond_the_longest_segment():
    sizes = [16383, 16384, 100, 20232, 20233, 70000, 1]
    packets = [random_bytes(size, seed) for seed, size in enumerate(sizes)]
    with Link(mode="coset-5.00", timeout_ms=5) as link:
        for packet in packets:
            post(link.tx, "pdus", pdu(packet))
        assert link.packets(len(packets)) == packets
