# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs in live flowgraphs."""

import os
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ssbmd
from gnuradio import pdu as gr_pdu
from support import DATA, random_bytes
from support.radio import Link, impair
from support.streams import pdu, post, source, stored, tag, wait_until

BURSTS, CONTINUOUS = ssbmd.Transmission.bursts, ssbmd.Transmission.continuous
SHORT = "pas-short-1.00"
SHORT_SAMPLES = 2 * ssbmd.air_frame_symbols(SHORT)


def bursts_of(packets, mode=SHORT, frames=None, **options):
    """The bursts that a running transmitter makes of the packets."""
    sender, sink = ssbmd.modem_tx(mode, transmission=BURSTS, **options), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(sender, sink)
    for packet in packets:
        post(sender, "pdus", pdu(packet))
    top.start()
    wait_until(lambda: sender.frames_sent() >= (frames or 1), 20)
    post(sender, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    starts = [tag.offset for tag in sink.tags() if str(tag.key) == "tx_sob"]
    return np.split(np.array(sink.data()), starts[1:])


def pdus_in(samples, tags=(), **options):
    modem, debug, top = ssbmd.modem_rx(**options), blocks.message_debug(), gr.top_block()
    top.connect(source(samples, tags), modem)
    top.msg_connect(modem, "pdus", debug, "store")
    top.run()
    return [(about, data.tobytes()) for about, data in stored(debug)], modem.statistics()


def test_text_is_sent_as_utf_8():
    with Link(timeout_ms=5) as link:
        post(link.tx, "pdus", pmt.intern("grüße"))
        post(link.tx, "pdus", pmt.cons(pmt.intern("key"), pmt.intern("edit box")))
        assert link.packets(2) == ["grüße".encode(), b"edit box"]


def test_a_packet_leaves_in_one_burst_without_waiting():
    assert len(bursts_of([bytes(1500)], frames=2, timeout_ms=1e6)) == 1


def test_a_packet_that_would_not_end_within_a_burst_waits_for_the_next():
    packets = [random_bytes(6000, seed) for seed in range(5)]
    got = [[data for _, data in pdus_in(burst)[0]] for burst in bursts_of(packets)]
    assert got == [packets[:2], packets[2:4], packets[4:]]


@pytest.mark.parametrize(("other_id", "other_size"), [(2, 1500), (1, 60)])
def test_another_station_between_the_frames_of_a_packet(other_id, other_size):
    ours, theirs = random_bytes(20000, 1), random_bytes(other_size, 2)
    first, second = bursts_of([ours], stream_id=1)
    (between,) = bursts_of([theirs], stream_id=other_id, timeout_ms=1)
    received, totals = pdus_in(np.concatenate([first, between, second]))
    assert [data for _, data in received] == [theirs, ours]
    assert totals["frames_missing"] == 0 or other_id == 1


def test_two_stations_that_cannot_be_told_apart_are_not_mixed():
    a, b = (bursts_of([random_bytes(20000, seed)]) for seed in (1, 2))
    assert pdus_in(np.concatenate([a[0], b[0], a[1], b[1]]))[0] == []


def test_a_packet_says_how_strong_it_was_and_when_it_came():
    (burst,) = bursts_of([b"packet"], timeout_ms=1)
    samples = impair(np.concatenate([np.zeros(9000), burst, 3 * burst]), es_n0_db=12)
    time_tag = tag(1000, "rx_time", 0)
    time_tag.value = pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(0.75))
    for tags, options in (([tag(0, "rx_rate", 1e4)], {}), ([], {"sample_rate": 1e4})):
        (weak, _), (strong, _) = pdus_in(samples, [*tags, time_tag], **options)[0]
        assert (weak["mode"], strong["sample"] - weak["sample"]) == (SHORT, len(burst))
        assert [weak["snr_db"], strong["snr_db"]] == pytest.approx([12, 21.5], abs=0.6)
        assert strong["level_db"] == pytest.approx(20 * np.log10(0.6), abs=0.3)
        whole, fraction = weak["rx_time"]
        assert (whole, fraction) == (1_700_000_001, pytest.approx((weak["sample"] - 3500) / 1e4))
    assert "rx_time" not in pdus_in(samples)[0][0][0]


@pytest.mark.parametrize(
    ("mode", "sps", "size"), [("pas-1.00", 4, 100), ("pas-0.50", 2, 30000), (SHORT, 100.5, 9000)]
)
def test_a_tagged_stream_block_behind_the_transmitter(mode, sps, size):
    sender = ssbmd.modem_tx(mode, sps, transmission=BURSTS, timeout_ms=1, padding=4096)
    stock, debug = (
        gr_pdu.tagged_stream_to_pdu(gr.types.complex_t, "packet_len"),
        blocks.message_debug(),
    )
    top = gr.top_block()
    top.connect(sender, stock)
    top.msg_connect(stock, "pdus", debug, "store")
    post(sender, "pdus", pdu(bytes(size)))
    top.start()
    try:
        wait_until(debug.num_messages, 20)
    finally:
        top.stop()
        top.wait()
    assert pmt.length(pmt.cdr(debug.get_message(0))) > sps * ssbmd.air_frame_symbols(mode)


def test_a_tagged_stream_block_behind_the_receiver():
    packet, debug = random_bytes(ssbmd.MAX_PDU_BYTES), blocks.message_debug()
    link, stock = Link(timeout_ms=1), gr_pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    link._top.connect(link.rx, stock)
    link._top.msg_connect(stock, "pdus", debug, "store")
    with link:
        link.send(packet)
        wait_until(debug.num_messages, 30)
    assert stored(debug)[0][1].tobytes() == packet


class Valve(gr.sync_block):
    """Stands for a radio: it passes only as many samples as it has been allowed."""

    def __init__(self):
        super().__init__("valve", [np.complex64], [np.complex64])
        self.allowed = 0

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.allowed - self.nitems_read(0))
        outputs[0][:count] = inputs[0][:count]
        time.sleep(0.001)
        return count

    def allow(self, samples):
        self.allowed += samples
        wait_until(lambda: self.nitems_read(0) == self.allowed)


@pytest.mark.parametrize("mode", ["pas-short-5.00", SHORT, "ss-bmd"])
def test_idle_frames_delay_a_packet_by_at_most_three_frames(mode):
    frame, valve = 2 * ssbmd.air_frame_symbols(mode), Valve()
    with Link(valve, mode=mode, transmission=CONTINUOUS) as link:
        valve.allow(5 * frame + 10)
        time.sleep(0.2)  # for the transmitter to run as far ahead as it will
        link.send(b"ping")
        wait_until(lambda: link.tx.statistics()["backlog_bytes"])
        valve.allow(3 * frame + 200)
        wait_until(link.arrived, 20)


@pytest.mark.parametrize("transmission", ssbmd.Transmission.__members__.values())
def test_a_limit_on_the_delay_drops_and_counts(transmission):
    valve = Valve()
    with Link(valve, mode=SHORT, transmission=transmission, max_delay_ms=300) as link:
        link.send(*[bytes(900)] * 100)
        wait_until(lambda: link.tx.statistics()["backlog_ms"] > 350)
        time.sleep(0.35)  # on a busy machine the last one came much later than the first
        valve.allowed = 10**9
        wait_until(lambda: link.arrived() + link.tx.pdus_dropped() == 100)
        late = link.tx.pdus_dropped()
        link.send(b"fresh")
        assert link.packets(101 - late)[-1] == b"fresh"
    assert late >= 80


def test_a_backlog_is_shown_and_warned_of(capfd):
    valve, debug = Valve(), blocks.message_debug()
    link = Link(valve, mode=SHORT, transmission=CONTINUOUS)
    link._top.msg_connect(link.tx, "stats", debug, "store")
    with link:
        link.send(*[bytes(900)] * 20)
        wait_until(lambda: link.tx.statistics()["backlog_ms"] > 1200)
        valve.allow(30 * SHORT_SAMPLES)
        assert len(link.packets(20)) == 20
    assert max(entry["backlog_bytes"] for entry in stored(debug)) > 15 * 900
    assert "set max_delay_ms" in "".join(capfd.readouterr())


def test_a_mode_message_never_opens_a_file(scratch):
    os.mkfifo("pipe.json")
    custom = ssbmd.Mode(DATA / "mode-v1-ess.json")
    with Link(timeout_ms=5, modes=[custom]) as link:
        for name in ("pipe.json", str(DATA / "mode-v1-arithmetic.json")):
            post(link.tx, "mode", pmt.intern(name))
        link.send(b"alive")
        assert (link.packets(1), link.tx.mode().name) == ([b"alive"], "ss-bmd")
        post(link.tx, "mode", pmt.intern(custom.name))
        wait_until(lambda: link.tx.mode() == custom)
