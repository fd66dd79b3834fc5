# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import pytest
from gnuradio import blocks, gr, pdu, ssbmd
from support import random_bytes, resident_megabytes
from support.streams import source, wait_until


def transceiver():
    channel, receiver = ssbmd.awgn_channel(15), ssbmd.receiver("pas-short-1.00", threads=2)

    def adjust(cycle):
        channel.set_snr_db(14 + cycle % 5)
        receiver.set_snr_db(None if cycle % 2 else 14)
        receiver.set_max_iterations(10 + cycle % 9)

    return [ssbmd.transmitter("pas-short-1.00"), channel, receiver], adjust


def modem():
    sender, receiver = ssbmd.modem_tx(), ssbmd.modem_rx(threads=2)
    modes = itertools.cycle(["ss-bmd", "pas-short-2.00", "pas-4.00"])

    def adjust(cycle):
        sender.set_mode(next(modes))
        sender.set_level(0.1 + cycle % 2 / 10)
        assert receiver.statistics()["frames_good"] >= 0

    return [sender, receiver], adjust


@pytest.mark.parametrize("build", [transceiver, modem])
def test_200_cycles_of_start_lock_unlock_and_stop(build):
    chain, adjust = build()
    sink = blocks.null_sink(1)
    top = gr.top_block()
    top.connect(source(random_bytes(9973), repeat=True), *chain, sink)
    for cycle in range(200):
        top.start()
        adjust(cycle)
        top.lock()
        top.unlock()
        target = sink.nitems_read(0) + 1
        wait_until(lambda target=target: sink.nitems_read(0) >= target)
        adjust(cycle + 1)
        top.stop()
        top.wait()
        if cycle == 99:
            settled = resident_megabytes()
    assert resident_megabytes() < settled + 20


def test_a_flowgraph_can_run_again():
    data = random_bytes(7000)
    start, sink, receiver = source(data), blocks.vector_sink_b(), ssbmd.modem_rx()
    top = gr.top_block()
    top.connect(start, ssbmd.modem_tx(), receiver, sink)
    for _ in range(2):
        start.rewind()
        top.run()
    assert bytes(sink.data()) == 2 * data
    assert receiver.stream_size(0) == receiver.stream_size(1) == 7000


@pytest.mark.parametrize("make", [lambda: ssbmd.ask_mapper("ss-bmd"), ssbmd.modem_tx])
def test_a_second_run_has_the_buffers_of_the_first(make):
    block = make()
    item_size = block.output_signature().sizeof_stream_item(0)
    stalled = blocks.interleave(item_size)  # its other input never comes
    top = gr.top_block()
    top.connect(source([0], repeat=True), block, stalled, blocks.null_sink(item_size))
    top.connect(
        pdu.pdu_to_tagged_stream(gr.types.byte_t),
        blocks.stream_to_vector(1, item_size),
        (stalled, 1),
    )
    for _ in range(2):
        top.start()
        try:
            wait_until(lambda: block.nitems_written(0) >= 0.75 * block.min_output_buffer(0))
        finally:
            top.stop()
            top.wait()
