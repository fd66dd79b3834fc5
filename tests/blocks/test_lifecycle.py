# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, ssbmd
from support import random_bytes, resident_megabytes
from support.radio import CAPACITY, payload, receive
from support.streams import source, stream, wait_until

# A counter, so that any piece can be checked wherever it starts.
PERIOD = 251
COUNTER = bytes(range(PERIOD))
MODE = ssbmd.Mode("pas-short-1.00")


def counts_up(piece):
    return len(piece) > 1 and np.all(np.diff(np.array(piece, int)) % PERIOD == 1)


def transceiver():
    channel, receiver = ssbmd.awgn_channel(15), ssbmd.receiver(MODE, threads=2)

    def adjust(cycle):
        channel.set_snr_db(14 + cycle % 5)
        receiver.set_snr_db(None if cycle % 2 else 14)
        receiver.set_max_iterations(10 + cycle % 9)

    return [ssbmd.transmitter(MODE), channel, receiver], adjust


def modem():
    sender, receiver = ssbmd.modem_tx(), ssbmd.modem_rx(threads=2)
    modes = itertools.cycle(["ss-bmd", "pas-short-2.00", "pas-4.00"])

    def adjust(cycle):
        sender.set_mode(next(modes))
        sender.set_level(0.1 + cycle % 2 / 10)

    return [sender, receiver], adjust


class Checker(gr.sync_block):
    """Keeps the first bytes of each run."""

    SIZE = 3000

    def __init__(self):
        super().__init__("checker", [np.uint8], None)
        self.kept = []

    def work(self, inputs, _outputs):
        start = self.nitems_read(0)
        self.kept = self.kept[:start] + inputs[0][: max(0, self.SIZE - start)].tolist()
        return len(inputs[0])

    def check(self):
        wait_until(lambda: self.nitems_read(0) >= self.SIZE)
        assert counts_up(self.kept)


@pytest.mark.parametrize("build", [transceiver, modem])
def test_the_data_is_right_through_200_cycles_of_start_lock_unlock_and_stop(build):
    chain, adjust = build()
    sink = Checker()
    top = gr.top_block()
    top.connect(source(COUNTER, repeat=True), *chain, sink)
    try:
        for cycle in range(200):
            top.start()
            adjust(cycle)
            sink.check()
            top.lock()
            top.unlock()
            adjust(cycle + 1)
            sink.check()
            top.stop()
            top.wait()
            if cycle == 99:
                settled = resident_megabytes()
    finally:
        top.stop()
        top.wait()
    assert resident_megabytes() < settled + 20


def test_bursts_keep_their_tags_and_a_broken_stream_gets_a_new_id():
    sink, head, top = blocks.vector_sink_c(), blocks.head(8, 100001), gr.top_block()
    sender = ssbmd.modem_tx(transmission=ssbmd.Transmission.bursts)
    top.connect(source(COUNTER, repeat=True), sender, head, sink)
    for run in range(2):
        top.run()
        assert [tag.offset for tag in sink.tags() if str(tag.key) == "tx_sob"] == [0]
        pieces = stream(np.array(sink.data()), ssbmd.modem_rx()).tags("ssbmd_data")
        assert pieces[0] == (0, {"stream_id": run, "offset": 0, "last": False})
        sink.reset()
        head.reset()


def test_the_receiver_loses_no_sample_after_an_unlock():
    """GNU Radio does not put back a block's history then."""
    samples = stream(payload(1), ssbmd.modem_tx()).data
    feeder, sink, top = pdu.pdu_to_tagged_stream(gr.types.complex_t), Checker(), gr.top_block()
    top.connect(feeder, ssbmd.modem_rx(), sink)
    top.start()
    try:
        top.lock()
        top.unlock()
        feeder._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(samples)))
        wait_until(lambda: sink.nitems_read(0) == CAPACITY, 20)
    finally:
        top.stop()
        top.wait()
    assert bytes(sink.kept) == payload(1)[: sink.SIZE]
    assert receive(samples).data == payload(1)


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
